import pytest

import ted_dsl
from tests.small_specs import two_hours

ENGINES = pytest.mark.parametrize("engine", ["fast", "lp"])
COOLER = "cooler fans { capacity = 6 MW, cost_per_heat = 2 CNY/MWh }"


@ENGINES
def test_a_cooler_lets_a_plant_make_more_power_and_says_what_it_dumps(tmp_path, engine):
    # In the calm hour, 1 MW more heat brings 0.8 MW of power for 29 CNY, and saves 32 CNY.
    result = ted_dsl.solve(two_hours(tmp_path, extra=COOLER), engine=engine)
    assert result.schedule()["baseline.fans.heat_mw"].tolist() == pytest.approx([6, 0])
    assert result.to_dict()["baseline"]["heat_dumped_mwh"] == pytest.approx(6000)
    assert result.baseline.operating_cost == pytest.approx(1000 * (6630 - 6 * (32 - 29 - 2)))
    assert not result.warnings


@ENGINES
def test_no_heat_is_dumped_just_to_use_free_wind(tmp_path, engine):
    changes = {"fans.cost_per_heat": "0", "town.heat": "55 MW", "hill.power": "200 MW"}
    result = ted_dsl.solve(two_hours(tmp_path, changes, COOLER), engine=engine)
    assert result.retrofitted.heat_dumped_mwh == pytest.approx(0, abs=1e-3)


@ENGINES
def test_the_reluctance_to_dump_does_not_outweigh_a_small_saving(tmp_path, engine):
    result = ted_dsl.solve(
        two_hours(tmp_path, {"fans.cost_per_heat": "2.999 CNY/MWh"}, COOLER), engine=engine
    )
    assert result.baseline.operating_cost == pytest.approx(1000 * (6630 - 6 * 0.001), abs=0.01)


@pytest.mark.parametrize("command", [ted_dsl.check, ted_dsl.solve])
def test_too_much_heat_is_explained_with_the_cooler_counted(tmp_path, command):
    with pytest.raises(ted_dsl.InfeasibleError, match=r"(?s)4.0 MW over.*6.0 MW can be dumped"):
        command(two_hours(tmp_path, {"town.heat": "40 MW"}, COOLER))

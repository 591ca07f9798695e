import numpy as np
import pytest

import ted_dsl
from tests.small_specs import FREE_SIZES, TWO_HOURS, two_hours, write

ENGINES = ["lp", "fast"]


@pytest.mark.parametrize("engine", ENGINES)
def test_two_hours_match_the_sums_done_on_paper(tmp_path, engine):
    result = ted_dsl.solve(two_hours(tmp_path), engine=engine)
    assert result.baseline.operating_cost == pytest.approx(66.3 * 100 * 1000)
    assert result.retrofitted.fuel["coal"] == pytest.approx(57.3 * 1000)
    assert (result.investment, result.annual_profit) == pytest.approx((2.2e6, 768_000))
    assert result.retrofitted.curtailment_rate == pytest.approx(0.36)
    # The tank begins empty, and has one signed flow.
    assert result.schedule()["retrofitted.retrofit.storage_flow_mw"].tolist() == pytest.approx(
        [-10, 10]
    )


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("step", [0.25, 1, 2])
def test_losses_do_not_depend_on_the_step(tmp_path, engine, step):
    def only_in(position, value):
        return f"by_step({[value * (n == position) for n in range(int(4 / step) + 1)]} MW)"

    changes = {
        "season.step": f"{step} h",
        "season.length": f"{4 + step} h",
        "town.power": "0",
        "town.heat": only_in(4 / step, 900),
        "hill.power": only_in(0, 900),
        "unit.corner_heat": "[0, 900] MW",
        "unit.corner_power": "[0, 0] MW",
        "retrofit.boiler_power": "900 MW",
        "retrofit.storage_power": "900 MW",
        "retrofit.storage_energy": "100 MWh",
        "retrofit.storage_loss": "10 %/h",
    }
    schedule = ted_dsl.solve(two_hours(tmp_path, changes), engine=engine).schedule()
    assert step * schedule["retrofitted.retrofit.storage_flow_mw"].iloc[-1] == pytest.approx(65.61)


def test_a_ramp_scales_with_the_step_and_the_first_step_is_free(tmp_path):
    changes = {"season.step": "15 min", "season.length": "30 min", "old.power_ramp": "60 MW/h"}
    schedule = ted_dsl.solve(two_hours(tmp_path, changes)).schedule()
    assert schedule["baseline.old.power_mw"].tolist() == pytest.approx([28, 13])


def test_yearly_figures_carry_the_step_and_per_year(tmp_path):
    changes = {"season.step": "30 min", "season.length": "1 h", "season.per_year": "10"}
    baseline = ted_dsl.solve(two_hours(tmp_path, changes)).baseline
    assert (baseline.fuel["coal"], baseline.wind_used_mwh) == pytest.approx((66.3 * 5, 20 * 5))


def test_block_order_and_units_change_nothing(tmp_path):
    first, rest = TWO_HOURS.split("condensing")
    other = f"condensing{rest}{first}".replace("100 MW,", "360 GJ/h,").replace(
        "100 CNY/t", "0.1 CNY/kg"
    )
    profit = ted_dsl.solve(ted_dsl.load(write(tmp_path, other))).annual_profit
    assert profit == pytest.approx(768_000)


def test_the_fast_engine_is_refused_by_the_key_in_its_way(tmp_path):
    study = two_hours(tmp_path, {"old.power_ramp": "199 MW/h"})
    assert ted_dsl.solve(study).engine == "lp"
    with pytest.raises(ted_dsl.TedError, match=r"old\.power_ramp"):
        ted_dsl.solve(study, engine="fast")
    assert ted_dsl.solve(two_hours(tmp_path, {"old.power_ramp": "200 MW/h"})).engine == "fast"


@pytest.mark.parametrize("optimizer", ["exact", "ipcg"])
def test_a_step_constraint_can_force_a_size(tmp_path, optimizer):
    dear = FREE_SIZES | {"quote.boiler_power": "5000 CNY/kW"}
    study = two_hours(tmp_path, dear, "constraint duty { retrofit.boiler_input >= 7 MW }")
    result = ted_dsl.solve(study, optimizer=optimizer)
    assert result.sizes["retrofit"].boiler_power == pytest.approx(7, rel=1e-3)


def test_a_step_constraint_may_name_a_size(tmp_path):
    rule = "constraint reserve { retrofit.level <= 50 % * retrofit.storage_energy }"
    result = ted_dsl.solve(two_hours(tmp_path, FREE_SIZES, rule))
    level = result.schedule()["retrofitted.retrofit.level_mwh"]
    assert np.max(level) == pytest.approx(result.sizes["retrofit"].storage_energy / 2, rel=1e-4)
    assert np.max(level) > 1

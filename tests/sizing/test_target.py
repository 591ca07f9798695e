"""A limit on the curtailment rate."""

import pytest

import ted_dsl
from ted_dsl.report.text.wording import decision
from tests.small_specs import FUXIN, write

# The CHP plant's power is 0.5 MW a MW of heat, so hour 1 curtails 30 of its 50 MW of wind, and
# hour 2 none of its 10. A MW of electric boiler takes 1.5 MW of that wind, and saves 4 EUR.
# A MW from the dear boiler takes 0.5 MW, and costs 6 EUR more.
TOWN = """
season { start = 2022-01-10, length = 2 h }
economics { discount_rate = 0 %, lifetime = 1 year }
fuel coal { price = 10 EUR/t }
demand town { power = by_step([70, 60] MW), heat = 100 MW }
chp unit {
  fuel = coal, corner_heat = [0, 100] MW, corner_power = [0, 50] MW
  fuel_per_power = 0.8 t/MWh, fuel_per_heat = 0
}
heat_boiler dear { fuel = coal, heat = 0 .. 20 MW, fuel_per_heat = 1 t/MWh }
wind hill using series { power = by_step([50, 10] MW) }
let limit = 25 %
constraint policy { curtailment_rate <= limit }
"""
TED = """
prices quote using turnkey {
  boiler_power = 10 EUR/MW, storage_power = 0, storage_energy = 0, fixed_om = 0
}
ted retrofit {
  boiler_power = 0 .. 12 MW, storage_power = 0, storage_energy = 0, boiler_efficiency = 100 %
}
"""


def load(folder, text, **overrides):
    return ted_dsl.load(write(folder, text), overrides=overrides)


@pytest.mark.parametrize("engine", ["fast", "lp"])
@pytest.mark.parametrize(
    ("limit", "boiler", "profit", "last_mwh_cost"),
    [("60 %", 0, 0, 0), ("25 %", 10, -60, 4), ("10 %", 12, -72 - 6 * 12, 12)],
)
def test_the_target_is_met_by_the_cheapest_means(
    tmp_path, engine, limit, boiler, profit, last_mwh_cost
):
    result = ted_dsl.solve(load(tmp_path, TOWN + TED, limit=limit), engine=engine)
    data = result.to_dict()
    assert result.sizes["retrofit"].boiler_power == pytest.approx(boiler, abs=1e-4)
    assert data["annual_profit"] == pytest.approx(profit, abs=1e-3)
    assert data["curtailment_target"]["last_mwh_cost"] == pytest.approx(last_mwh_cost)
    assert data["baseline"]["curtailment_rate"] == pytest.approx(0.5)
    rate = 1 - result.schedule()["retrofitted.hill.power_mw"].sum() / 60
    assert rate == pytest.approx(min(data["curtailment_target"]["rate"], 0.5))


def test_with_nothing_to_size_the_plants_run_otherwise(tmp_path):
    result = ted_dsl.solve(load(tmp_path, TOWN, limit="40 %"))
    assert result.annual_income == pytest.approx(-72)
    assert "the last MWh saved costs 12 EUR. Keeping it costs 72 EUR a year" in decision(result)[1]


@pytest.mark.parametrize("command", [ted_dsl.check, ted_dsl.solve])
@pytest.mark.parametrize(
    ("text", "best"),
    [
        (TOWN, "33.33 %"),
        (TOWN + TED, "3.33 %"),
        (TOWN + TED + "constraint bank { investment <= 40 EUR }", "23.33 %"),
    ],
)
def test_a_target_out_of_reach_gives_the_best_rate(tmp_path, command, text, best):
    with pytest.raises(ted_dsl.InfeasibleError, match=f"best rate that can be reached is {best}"):
        command(load(tmp_path, text, limit="1 %"))


@pytest.mark.parametrize(("exponent", "profit", "last_mwh_cost"), [(1, -60, 4), (0.5, -60, 2 / 3)])
def test_curved_costs_meet_the_target_too(tmp_path, exponent, profit, last_mwh_cost):
    keys = f"reference_power = 10 MW, reference_energy = 1 MWh, exponent = {exponent}"
    result = ted_dsl.solve(load(tmp_path, TOWN + TED.replace("turnkey {", f"power_law {{ {keys}")))
    assert result.annual_profit == pytest.approx(profit, rel=1e-3)
    assert result.curtailment_target.last_mwh_cost == pytest.approx(last_mwh_cost, rel=1e-2)


def test_the_last_mwh_costs_what_a_slightly_looser_target_gives_back(tmp_path):
    text = f'include "{FUXIN.as_posix()}"\nconstraint policy {{ curtailment_rate <= limit }}\n'
    tight, middle, loose = (
        ted_dsl.solve(load(tmp_path, f"{text}let limit = {rate} %"), samples=4)
        for rate in (5.7, 6, 6.3)
    )
    slope = (loose.annual_profit - tight.annual_profit) / (
        tight.wind_saved_mwh - loose.wind_saved_mwh
    )
    assert middle.curtailment_target.last_mwh_cost == pytest.approx(slope, rel=0.03)
    assert middle.retrofitted.curtailment_rate == pytest.approx(0.06, abs=1e-5)
    assert 0 < abs(middle.curtailment_target.fresh_rate - 0.06) < 0.03


NEAR_TIE = f"""
season {{ start = 2022-01-10, length = 20 h, per_year = 100 }}
economics {{ discount_rate = 0 %, lifetime = 20 year }}
fuel coal {{ price = 100 CNY/t }}
demand town {{ power = 0 MW }}
condensing old {{  # its curve calls for an interior-point method, whose credit is the larger
  fuel = coal, power = 0 .. 9 MW, fuel_per_power = 0.3 t/MWh, fuel_per_power_squared = 0.01 t/h/MW^2
}}
wind hill using series {{ power = 10 MW }}
market grid {{
  price = by_step({[-200] * 19 + [-199.95]} CNY/MWh), import_limit = 0 MW, export_limit = 10 MW
}}
constraint policy {{ curtailment_rate <= 50 % }}
"""
DEAR_PUMP = "heat_pump spare { power = 0 .. 1 MW, cop = 3, price = 1e9 CNY/MW }"


@pytest.mark.parametrize("extra", ["", DEAR_PUMP], ids=["dispatch", "sizing"])
def test_the_credit_that_breaks_ties_does_not_hide_a_slightly_cheaper_hour(tmp_path, extra):
    result = ted_dsl.solve(ted_dsl.load(write(tmp_path, NEAR_TIE + extra)))
    assert result.retrofitted.operating_cost == pytest.approx(
        100 * 10 * (199.95 + 9 * 200), rel=1e-6
    )
    if extra:
        assert result.search.optimum.bound == pytest.approx(result.annual_profit, rel=1e-6)

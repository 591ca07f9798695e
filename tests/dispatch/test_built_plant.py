"""Boiler costs, efficiencies, limits that vary, batteries, heat sources, reserves and fees."""

import numpy as np
import pytest

import ted_dsl
from ted_dsl.report.text.wording import conclusion
from tests.small_specs import GAS_TOWN, write

TOWN = (
    GAS_TOWN
    + """
demand town { heat = 10 MW }
heat_boiler old { fuel = gas, heat = 0 .. 100 MW, fuel_per_heat = 1 MWh/MWh }
market spot { price = by_step([0, 50] EUR/MWh), import_limit = 100 MW, export_limit = 0 MW }
"""
)
BOILER = "ted e { existing = true, boiler_power = 30 MW, boiler_efficiency = 100 %"
TANK = "ted t { existing = true, storage_power = 20 MW, storage_energy = 20 MWh"
UP = 'reserve r { direction = "up", providers = [e], limit = 6 MW, price = 25 EUR/MW/h'
DOWN = UP.replace('"up"', '"down"')
GRID = (
    GAS_TOWN
    + """
demand town { power = by_step([10, 30] MW) }
condensing dear { fuel = gas, power = 0 .. 100 MW, fuel_per_power = 3 MWh/MWh }
"""
)
CHEAP = "condensing cheap { fuel = gas, fuel_per_power = 1 MWh/MWh"


def load(folder, text, **overrides):
    return ted_dsl.load(write(folder, text), overrides=overrides)


# Gas heat costs 30 EUR/MWh, so TOWN alone costs 600.
COSTS = {
    "a boiler alone": (TOWN + BOILER + "}", 300),
    "a levy": (TOWN + BOILER + ", boiler_cost = 7 EUR/MWh }", 370),
    "a derated boiler": (TOWN + BOILER + ", available = by_step([0.2, 1]) }", 420),
    "a boiler beside a tank": (TOWN + BOILER + ", boiler_cost = 1 EUR/MWh }\n" + TANK + "}", 20),
    # 10 MWh out take 12.5 from the level and 25 in, but only 20 can go in, of which 8 come out.
    "efficiencies": (
        TOWN + BOILER + "}\n" + TANK + ", charge_efficiency = 50 %, discharge_efficiency = 80 % }",
        60,
    ),
    "a heat pump rated in heat": (
        TOWN + "heat_pump p { existing = true, heat = 8 MW, cop = by_step([2, 4]), "
        "cost_per_power = 10 EUR/MWh }",
        4 * 10 + 2 * 60 + 4 * 30,
    ),
    "a heat source": (
        TOWN + "heat_source w { heat = by_step([2, 20] MW), multiple = 2, "
        "cost_per_heat = 5 EUR/MWh }",
        14 * 5 + 6 * 30,
    ),
    # In the dear hour 6 MW run at a loss of 20 each, to earn 25.
    "an upward reserve": (TOWN + BOILER + "}\n" + UP + "}", 300 - 150 - 30),
    # To hold 6 MW it draws only 3, and is paid 25 + 5 for each.
    "activation": (
        TOWN + BOILER + "}\n" + UP + ", activation = 50 %, activation_price = 10 EUR/MWh }",
        300 - 2 * 180 + 3 * 20,
    ),
    "a downward reserve": (TOWN + BOILER + "}\n" + DOWN + ", activation = 50 % }", 300 - 300 + 60),
    "a limit on what is held": (
        TOWN + BOILER + "}\n" + UP + "}\nconstraint c { r.held <= 1 MW }",
        300 - 25 - 5,
    ),
    "a fee on the peak": (
        TOWN.replace("= 0 MW }", "= 0 MW, peak_fee = 9 EUR/MW }") + BOILER + "}",
        390,
    ),
    "a fee that is too dear": (
        TOWN.replace("= 0 MW }", "= 0 MW, peak_fee = 31 EUR/MW }") + BOILER + "}",
        600,
    ),
    "a top that varies": (GRID + CHEAP + ", power = 0 MW .. by_step([100, 20] MW) }", 900 + 900),
    "a bottom that varies": (
        GRID.replace("0 .. 100 MW", "by_step([4, 0] MW) .. 100 MW")
        + CHEAP
        + ", power = 0 .. 50 MW }",
        360 + 36 * 30,
    ),
    "a fixed multiple": (
        GRID + CHEAP + ", power = 0 .. 10 MW, fuel_no_load = 1 MWh/h, multiple = 2 }",
        900 + 900 + 120,
    ),
    # 10 MW charge, of which 8 come back.
    "a battery": (
        GRID + CHEAP + ", power = 0 .. 20 MW }\nbattery b { existing = true, power = 50 MW, "
        "energy = 50 MWh, discharge_efficiency = 80 % }",
        40 * 30 + 2 * 90,
    ),
}


@pytest.mark.parametrize("engine", ["auto", "lp"])
@pytest.mark.parametrize("case", COSTS)
def test_the_cost_is_that_worked_out_by_hand(tmp_path, case, engine):
    text, cost = COSTS[case]
    study = load(tmp_path, text)
    ted_dsl.check(study, engine=engine)
    operation = ted_dsl.solve(study, engine=engine).baseline
    assert operation.operating_cost == pytest.approx(cost, abs=1e-4)
    assert sum(operation.cost_items.values()) == pytest.approx(cost, abs=1e-4)


def test_boilers_beside_one_tank_stay_on_the_fast_engine(tmp_path):
    assert ted_dsl.check(load(tmp_path, COSTS["a boiler beside a tank"][0])).engine == "fast"


@pytest.mark.parametrize(("period", "fees"), [("year", 10), ("month", 3 * (10 + 4))])
def test_a_yearly_fee_is_due_once_and_a_monthly_one_each_time(tmp_path, period, fees):
    text = f"""
    season {{ start = 2022-01-31T22:00, length = 4 h, timezone = "Asia/Shanghai", per_year = 3 }}
    demand town {{ power = by_step([10, 2, 3, 4] MW) }}
    market spot {{
      price = 0 EUR/MWh, import_limit = 50 MW, export_limit = 0 MW
      peak_fee = 1 EUR/MW, peak_period = "{period}"
    }}"""
    assert ted_dsl.solve(load(tmp_path, text)).baseline.cost_items["peak_fee"] == pytest.approx(
        fees
    )


@pytest.mark.parametrize(
    "region",
    [
        "corner_heat = [0, 20, 20, 0] MW, corner_power = [0 MW, 0 MW, top, top]",
        "corner_heat = [0, 20, 20, 0] MW, corner_power = [0, 0, 90, 90] MW, power = 0 MW .. top",
    ],
)
@pytest.mark.parametrize("engine", ["fast", "lp"])
def test_limits_may_differ_between_winters(tmp_path, region, engine):
    text = GRID + "let top = [by_step([5, 20] MW), by_step([10, 30] MW)]\n"
    text += f"chp c {{ fuel = gas, fuel_per_power = 1 MWh/MWh, fuel_per_heat = 0, {region} }}"
    result = ted_dsl.solve(load(tmp_path, text), engine=engine)
    assert result.baseline.operating_cost == pytest.approx((25 * 30 + 15 * 90 + 40 * 30) / 2)


@pytest.mark.parametrize("stops", ["", ", start_cost = 0 EUR"])
def test_a_plant_is_sized_for_the_baseline_though_its_largest_could_not_run(tmp_path, stops):
    text = GRID + CHEAP + f", power = 5 .. 10 MW, multiple = 0 .. 8, price = 100 EUR{stops} }}"
    study = load(tmp_path, text)
    ted_dsl.check(study)
    result = ted_dsl.solve(study)
    # A multiple above 2 cannot run in the first hour, and it is not worth stopping it there.
    assert result.baseline_sizes["cheap"].multiple == pytest.approx(2, abs=0.01)
    assert result.total_annual_cost == pytest.approx(30 * 30 + 10 * 90 + 20, rel=5e-3)
    assert "(20 MWe)" in " ".join(conclusion(result))


@pytest.mark.parametrize("kind", ["solar new {", "wind new using series {"])
def test_new_wind_or_solar_power_is_part_of_the_retrofit(tmp_path, kind):
    text = GRID + f"{kind} power = by_step([2, 1] MW), multiple = 0 .. 100, price = 1000 EUR }}"
    result = ted_dsl.solve(load(tmp_path, text))
    assert result.sizes["new"].multiple == pytest.approx(5)  # a further one would save only 90
    assert result.baseline.operating_cost == pytest.approx(3600)
    assert result.annual_profit == pytest.approx(15 * 90 - 500, rel=1e-4)
    assert result.to_dict()["details"]["new"] == {"power_mw": pytest.approx(10)}


@pytest.mark.parametrize("engine", ["fast", "lp"])
def test_a_profit_that_rests_on_lost_load_says_so(tmp_path, engine):
    text = TOWN + "heat_pump p { heat = 0 .. 50 MW, cop = 1, price = 600 EUR/MW }"
    short = {"old.heat": "0 .. 6 MW"}
    with pytest.raises(ted_dsl.TedError, match="unserved_heat_price"):
        ted_dsl.solve(load(tmp_path, text, **short), engine=engine)
    priced = short | {"economics.unserved_heat_price": "1e6 EUR/MWh"}
    result = ted_dsl.solve(load(tmp_path, text, **priced), engine=engine)
    found = result.to_dict()
    assert found["baseline"]["unserved_heat_mwh"] == pytest.approx(8)
    assert found["retrofitted"]["unserved_heat_mwh"] == pytest.approx(0, abs=1e-6)
    assert found["items"]["annual_income"]["unserved"] == pytest.approx(8e6)
    assert "total_annual_cost" in conclusion(result)[0]


def test_no_more_than_the_demand_goes_unserved(tmp_path):
    sold = "market m { price = 80 EUR/MWh, import_limit = 0 MW, export_limit = 100 MW }"
    study = load(tmp_path, GRID + sold, **{"economics.unserved_power_price": "20 EUR/MWh"})
    result = ted_dsl.solve(study)
    assert result.baseline.operating_cost == pytest.approx(40 * 20)
    assert np.allclose(result.schedule()["baseline.economics.unserved_power_mw"], [10, 30])


def test_a_tank_that_dumps_heat_draws_a_warning(tmp_path):
    text = TOWN + BOILER + "}\n" + TANK + ", charge_efficiency = 50 % }"
    for price, dumps in ((-100, True), (0, False)):
        result = ted_dsl.solve(load(tmp_path, text, **{"spot.price": f"{price} EUR/MWh"}))
        assert any("at once" in warning.message for warning in result.warnings) == dumps


@pytest.mark.parametrize(
    ("block", "words"),
    [
        (UP.replace("[e]", "[e, ee]") + "}", "there is no provider named ee"),
        (UP.replace("[e]", "[old]") + "}", "heat_boiler old cannot be one"),
        (UP.replace("[e]", "[e, e]") + "}", "providers names e twice"),
        (UP.replace("[e]", "[]") + "}", "the list for providers is empty"),
        (UP + ", activation = 8 }", "did you mean 8 %"),
        ("heat_pump p { power = 1 MW, heat = 1 MW, cop = 3, price = 0 }", "heat replaces power"),
        ("heat_pump p { cop = 3, price = 0 }", "needs power or heat"),
        ("solar s { power = 1 MW, multiple = 0 .. 2 }", "its multiple cannot be a range"),
        (CHEAP + ", power = [1, 2] MW }", "write a range as low .. high"),
        (CHEAP + ", power = 2 MW .. by_step([3, 1] MW) }", "reversed at 2022-01-10 01:00"),
        (CHEAP + ", power = 2 MW, available = 0.5 }", "600 MW * derate"),
        (
            CHEAP + ", power = 0 .. 2 MW, multiple = 0 .. 2, price = 0, "
            "fuel_per_power_squared = 1 MWh/h/MW^2 }",
            "quadratic fuel curve",
        ),
        (
            "chp c { fuel = gas, fuel_per_power = 0, fuel_per_heat = 0\n"
            "corner_heat = [0, 9, 9, 4, 0] MW\n"
            "corner_power = [0 MW, 0 MW, 9 MW, by_step([9, 1] MW), 9 MW] }",
            "in step 2, the operating region is not convex",
        ),
        ("prices q using turnkey {}\nted n { boiler_power = 0 .. 1 MW }", "q needs boiler_power"),
    ],
)
def test_a_bad_value_is_refused_at_its_place(tmp_path, block, words):
    with pytest.raises(ted_dsl.TedError) as raised:
        load(tmp_path, TOWN + BOILER + "}\n" + block)
    assert words in str(raised.value)
    assert raised.value.diagnostics[0].place.line > (TOWN + BOILER).count("\n") + 1


def test_a_tank_whose_flow_is_left_out_draws_a_warning(tmp_path):
    study = load(tmp_path, TOWN + "ted t { existing = true, storage_energy = 5 MWh }")
    assert any("storage_power is left at 0" in warning.message for warning in study.warnings)


def test_the_new_words_may_still_be_names(tmp_path):
    names = "let reserve = 1 MW\nlet multiple = 2\ndemand battery { heat = multiple * reserve }"
    assert ted_dsl.solve(load(tmp_path, TOWN + names)).baseline.operating_cost == pytest.approx(720)

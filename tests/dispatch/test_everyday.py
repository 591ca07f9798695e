"""Running costs, outages, tank levels, existing plant, solar and winters, worked out by hand."""

import pytest

import ted_dsl
from tests.small_specs import GAS_TOWN, OWNER, two_hours, write

ENGINES = pytest.mark.parametrize("engine", ["fast", "lp"])
# Gas is dear in the first hour and cheap in the second.
STORE = """
demand town { heat = 30 MW }
heat_boiler old { fuel = gas, heat = 0 .. 100 MW, fuel_per_heat = by_step([2, 1]) }
ted tank { existing = true, boiler_power = 0, storage_power = 25 MW, storage_energy = 20 MWh }
"""


def solve(folder, text, overrides=None, **options):
    study = ted_dsl.load(write(folder, GAS_TOWN + text), overrides=overrides)
    return ted_dsl.solve(study, **options)


@ENGINES
def test_running_costs_steer_the_dispatch_and_are_a_part_of_the_income(tmp_path, engine):
    # The pump saves 30 EUR of gas and 4 of upkeep a MWh, and at 10 EUR no longer pays in hour 2.
    costs = {"old.cost_per_heat": "4 EUR/MWh", "river.cost_per_heat": "10 EUR/MWh"}
    result = solve(tmp_path, OWNER, costs, engine=engine)
    assert result.schedule()["retrofitted.river.heat_mw"].tolist() == pytest.approx([16, 0])
    assert result.income_items["running_costs"] == pytest.approx(16 * (4 - 10))


@ENGINES
def test_a_bonus_on_power_and_a_carbon_price_may_be_series(tmp_path, engine):
    plant = """condensing engine { fuel = gas, power = 0 .. 10 MW, fuel_per_power = 2 MWh/MWh
      cost_per_power = by_step([-120, 0] EUR/MWh) }"""
    carbon = {"gas.emissions": "0.2 t/MWh", "economics.carbon_price": "by_step([0, 50] EUR/t)"}
    result = solve(tmp_path, OWNER + plant, carbon, engine=engine)
    assert result.schedule()["baseline.engine.power_mw"].tolist() == pytest.approx([10, 0])
    assert result.baseline.cost_items["carbon"] == pytest.approx(30 * 0.2 * 50)


@ENGINES
def test_a_plant_that_is_out_of_service_makes_and_burns_nothing(tmp_path, engine):
    second = """heat_boiler new { fuel = gas, heat = 20 .. 40 MW, fuel_per_heat = 0.9 MWh/MWh
      fuel_no_load = 1 MW, available = by_step([0, 1]) }"""
    baseline = solve(tmp_path, OWNER + second, engine=engine).baseline
    assert baseline.fuel["gas"] == pytest.approx(30 + 1 + 27)


def test_no_ramp_binds_into_or_out_of_an_outage(tmp_path):
    text = """demand town { heat = by_step([30, 30, 25, 40] MW) }
    heat_boiler old { fuel = gas, heat = 0 .. 100 MW, fuel_per_heat = 2 MWh/MWh }
    heat_boiler new { fuel = gas, heat = 20 .. 40 MW, fuel_per_heat = 1 MWh/MWh
      heat_ramp = 5 MW/h, available = by_step([1, 0, 1, 1]) }"""
    schedule = solve(tmp_path, text, {"season.length": "4 h"}).schedule()
    assert schedule["baseline.new.heat_mw"].tolist() == pytest.approx([30, 0, 25, 30])


@ENGINES
@pytest.mark.parametrize(
    ("keys", "levels", "cost"),
    [
        ({}, [0, 0], 2700),
        ({"start_level": "50 %"}, [0, 10], 2400),
        ({"start_level": "50 %", "end_level": "0 .. 100 %"}, [0, 0], 2100),
        ({"start_level": "50 %", "end_level": "75 .. 100 %"}, [0, 15], 2550),
        ({"cyclic": "true"}, [0, 20], 2100),
        ({"cyclic": "true", "storage_cost": "10 EUR/MWh"}, [0, 20], 2500),
        ({"cyclic": "true", "storage_loss": "20 %/h"}, [0, 20], 2700 - 16 * 60 + 20 * 30),
    ],
)
def test_a_tank_starts_and_ends_where_it_is_told(tmp_path, engine, keys, levels, cost):
    result = solve(tmp_path, STORE, {f"tank.{key}": x for key, x in keys.items()}, engine=engine)
    assert result.schedule()["baseline.tank.level_mwh"].tolist() == pytest.approx(levels)
    assert result.baseline.operating_cost == pytest.approx(cost)
    assert (result.sizes, result.investment) == ({}, 0)


def test_an_existing_tank_helps_the_baseline_and_its_constraints_bind_it(tmp_path):
    changes = {"tank.start_level": "100 %", "old.heat": "0 .. 40 MW"}
    changes["town.heat"] = "by_step([45, 10] MW)"
    result = solve(
        tmp_path, STORE + "constraint c { tank.heat <= tank.storage_power / 5 }", changes
    )
    assert result.schedule()["baseline.tank.heat_mw"].tolist() == pytest.approx([5, -5])


def test_an_existing_heat_pump_and_wind_need_no_fuel_price_or_economics(tmp_path):
    text = """season { start = 2022-01-10, length = 2 h }
    demand town { heat = 30 MW }
    solar roofs { power = by_step([20, 0] MW) }
    wind hill using series { power = 20 MW }
    heat_pump river { existing = true, power = 10 MW, cop = 3, cost_per_heat = 2 DKK/MWh }"""
    result = ted_dsl.solve(ted_dsl.load(write(tmp_path, text)))
    baseline = result.to_dict()["baseline"]
    assert (result.engine, result.currency) == ("fast", "DKK")
    assert baseline["operating_cost"] == pytest.approx(120)
    assert (baseline["solar_used_mwh"], baseline["wind_used_mwh"]) == pytest.approx((5, 15))
    assert baseline["curtailment_rate"] == pytest.approx(40 / 60)


@pytest.mark.parametrize("command", [ted_dsl.check, ted_dsl.solve])
@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"tank.end_level": "100 %", "tank.storage_power": "5 MW"}, r"keep tank.end_level \(100 %"),
        ({"town.heat": "130 MW"}, r"(?s)5.0 MW short.*25.0 MW can be moved by tanks.*its price"),
        ({"town.heat": "110 MW"}, r"00:00 .*10.0 MW short"),
        ({"old.available": "by_step([1, 0])"}, r"(?s)01:00 .*plants make at most 0.0 MW"),
    ],
)
def test_a_baseline_that_fails_says_why(tmp_path, command, changes, words):
    with pytest.raises(ted_dsl.InfeasibleError, match=words):
        command(ted_dsl.load(write(tmp_path, GAS_TOWN + STORE), overrides=changes))


@pytest.mark.parametrize("command", [ted_dsl.check, ted_dsl.solve])
def test_sizes_that_cannot_reach_the_end_level_are_refused_by_that_key(tmp_path, command):
    changes = {"retrofit.end_level": "100 %", "retrofit.storage_power": "1 MW"}
    with pytest.raises(ted_dsl.InfeasibleError, match=r"retrofit.end_level \(100 %\)"):
        command(two_hours(tmp_path, changes))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"tank.cyclic": "true", "tank.start_level": "5 %"}, "start_level cannot be given"),
        ({"tank.storage_power": "0 .. 5 MW"}, "stands already, so its storage_power cannot be a"),
        ({"tank.existing": "1"}, "takes true or false"),
        ({"old.available": "by_step([1, 0.5])"}, "whole number, and is 0.5 at 2022-01-10 01:00"),
        ({"old.fixed_om": "2 %/year"}, "fixed_om is a share of the price"),
    ],
)
def test_keys_that_contradict_each_other_are_refused(tmp_path, changes, words):
    with pytest.raises(ted_dsl.TedError, match=words):
        solve(tmp_path, STORE, changes)


@ENGINES
def test_each_winter_has_its_own_demand_prices_and_cop(tmp_path, engine):
    winters = {
        "town.heat": "[30, 12] MW",
        "gas.price": "[30, 60] EUR/MWh",
        "spot.price": "[by_step([-20, 70] EUR/MWh), 195 EUR/MWh]",
        "river.cop": "[by_step([2, 3]), 4]",
    }
    result = solve(tmp_path, OWNER, winters, engine=engine)
    incomes = [30 * 46 + 120 - 750, 2 * (12 * 60 - 3 * 200)]
    assert result.sample_profits + result.annual_cost == pytest.approx(incomes)
    assert result.schedule(1)["retrofitted.river.power_mw"].tolist() == pytest.approx([3, 3])
    assert sum(result.income_items.values()) == pytest.approx(result.annual_income)


def test_an_outage_takes_the_whole_of_a_long_step_that_it_touches(tmp_path):
    def steps_out(available):
        # In summer time, these steps start at odd hours.
        season = {"start": "2025-01-01", "length": "365 day", "step": "2 h", "per_year": "1"}
        changes = {f"season.{key}": value for key, value in season.items()}
        changes |= {"season.timezone": '"Europe/Copenhagen"', "old.available": available}
        text = GAS_TOWN + STORE.replace("by_step([2, 1])", "1")
        study = ted_dsl.load(write(tmp_path, text), overrides=changes)
        return (study.plants[0].available == 0).sum()

    assert steps_out("by_month([1, 1, 1, 1, 1, 1, 0, 1, 1, 1, 1, 1])") == 31 * 12 + 1
    an_hour_a_day = f"by_hour({[1] * 12 + [0] + [1] * 11})"
    with pytest.raises(ted_dsl.TedError, match=r"write if\(\.\.\. < 1, 0, 1\)"):
        steps_out(an_hour_a_day)
    assert steps_out(f"if({an_hour_a_day} < 1, 0, 1)") == 365

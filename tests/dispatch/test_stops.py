"""Stops, modes and pay for running low, on cases small enough to work out by hand."""

import subprocess
import sys

import pytest

import ted_dsl
from ted_dsl.dispatch.fast import commitment
from tests.small_specs import GAS_TOWN, TWO_HOURS, two_hours, write

ENGINES = pytest.mark.parametrize("engine", ["fast", "lp"])
# An hour of the engine at 10 MW costs 600 EUR, and of the market in its place 100 or 1,000.
ENGINE = """
demand town { power = 10 MW }
market spot { price = by_step(prices), import_limit = 10 MW, export_limit = 0 }
let prices = [100, 10, 10, 100, 10, 100] EUR/MWh
condensing engine { fuel = gas, power = 10 MW, fuel_per_power = 1.5 MWh/MWh, fuel_no_load = 5 MW
  start_cost = 100 EUR }
"""
SIX_HOURS = {"season.length": "6 h"}
BYPASS = """
mode bypass { plant = unit, corner_heat = [100, 120] MW, corner_power = [10, 20] MW
  fuel_per_heat = 0.2 t/MWh }
"""
TIERS = """
demand town { heat = 10 MW }
heat_boiler stove { fuel = gas, heat = 0 .. 20 MW, fuel_per_heat = 1 MWh/MWh }
condensing unit { fuel = gas, power = 250 .. 400 MW, fuel_per_power = 2 MWh/MWh }
market spot { price = 400 EUR/MWh, import_limit = 0, export_limit = 400 MW }
peak_regulation deep { market = spot, below = [350, 280] MW
  pay = [300 EUR/MWh * called, top * called] }
let called = by_step([1, 0])
let top = 700 EUR/MWh
"""


def solve(folder, text, overrides=None, **options):
    study = ted_dsl.load(write(folder, GAS_TOWN + text), overrides=overrides)
    return ted_dsl.solve(study, **options)


@ENGINES
@pytest.mark.parametrize(
    ("keys", "on", "starts"),
    [
        ({}, [1, 0, 0, 1, 0, 1], 2),
        ({"initially_on": False}, [1, 0, 0, 1, 0, 1], 3),
        ({"start_cost": "600 EUR"}, [1, 0, 0, 0, 0, 0], 0),
        ({"min_down": "121 min"}, [1, 0, 0, 0, 0, 1], 1),
        ({"min_up": "2 h", "start_cost": "0"}, [1, 0, 0, 0, 0, 1], 1),
        ({"available": "by_step([0, 1, 1, 1, 1, 1])", "min_down": "4 h"}, [0, 0, 0, 0, 0, 1], 1),
    ],
)
def test_a_plant_stops_where_that_pays_and_its_minimum_times_allow(
    tmp_path, engine, keys, on, starts
):
    changes = SIX_HOURS | {f"engine.{key}": value for key, value in keys.items()}
    result = solve(tmp_path, ENGINE, changes, engine=engine)
    assert result.schedule()["baseline.engine.on"].tolist() == on
    plant = result.to_dict()["baseline"]["plants"]["engine"]
    assert (plant["starts"], plant["hours_on"]) == (starts, sum(on))
    assert result.baseline.fuel["gas"] == pytest.approx(20 * sum(on))
    assert result.commitment.method == {"fast": "search", "lp": "milp"}[engine]
    assert result.commitment.proved  # for a plant that trades, the LP relaxation is exact


@ENGINES
def test_starts_are_weighted_by_per_year_and_not_by_the_step(tmp_path, engine):
    changes = {"season.length": "3 h", "season.step": "30 min", "season.per_year": "10"}
    baseline = solve(tmp_path, ENGINE, changes, engine=engine).baseline
    assert baseline.cost_items["starts"] == pytest.approx(10 * 2 * 100)
    assert baseline.operating_cost == pytest.approx(10 * (1.5 * 600 + 1.5 * 100 + 200))


def test_a_ramp_binds_only_while_the_plant_runs(tmp_path):
    changes = SIX_HOURS | {"engine.power": "5 .. 10 MW", "engine.power_ramp": "1 MW/h"}
    changes |= {"prices": "[200, 1, 200, 20, 200, 1] EUR/MWh", "engine.min_up": "3 h"}
    power = solve(tmp_path, ENGINE, changes).schedule()["baseline.engine.power_mw"]
    assert power.tolist() == pytest.approx([10, 0, 10, 9, 10, 0])


@ENGINES
def test_a_constraint_on_which_plants_run_needs_no_general_engine(tmp_path, engine):
    second = "condensing spare like engine { start_cost = 0, fuel_no_load = 6 MW }\n"
    text = f"{ENGINE}{second}constraint c {{ engine.on + spare.on >= by_step([0, 0, 1, 0, 0, 0]) }}"
    schedule = solve(tmp_path, text, SIX_HOURS, engine=engine).schedule()
    assert schedule["baseline.spare.on"].tolist() == [0, 0, 1, 1, 0, 1]


def test_a_total_of_hours_on_is_kept(tmp_path):
    text = ENGINE + "constraint permit { total(engine.on) <= 1 h }"
    assert solve(tmp_path, text, SIX_HOURS).schedule()["baseline.engine.on"].sum() == 1


@ENGINES
def test_a_mode_takes_the_keys_that_it_leaves_out_from_its_plant(tmp_path, engine):
    # In the windy hour the bypass burns 20 t for heat and 3 t for power, against 29 t.
    result = ted_dsl.solve(two_hours(tmp_path, extra=BYPASS), engine=engine)
    schedule = result.schedule()
    assert schedule["baseline.bypass.on"].tolist() == [0, 1]
    assert schedule["baseline.unit.power_mw"].tolist() == pytest.approx([72, 10])
    assert result.baseline.fuel["coal"] == pytest.approx(1000 * (37.3 + 23))
    assert result.to_dict()["baseline"]["modes"] == {"bypass": {"hours_on": 1000}}


def test_the_hint_on_a_dent_leads_to_a_region_with_that_dent(tmp_path):
    text = """demand town { heat = by_step([50, 100] MW) }
    market spot { price = 500 EUR/MWh, import_limit = 0, export_limit = 500 MW }
    chp unit { fuel = gas, fuel_per_power = 2 MWh/MWh, fuel_per_heat = 0.2 MWh/MWh\n"""
    dented = "corner_heat = [0, 100, 200, 100, 0] MW, corner_power = [50, 40, 150, 100, 200] MW }"
    with pytest.raises(ted_dsl.TedError, match="mode NAME"):
        solve(tmp_path, text + dented)
    parts = """corner_heat = [0, 100, 100, 0] MW, corner_power = [50, 40, 100, 200] MW }
    mode far { plant = unit, corner_heat = [100, 200, 100] MW, corner_power = [40, 150, 100] MW }"""
    power = solve(tmp_path, text + parts).schedule()["baseline.unit.power_mw"]
    assert power.tolist() == pytest.approx([150, 100])  # the hull would allow 187.5 and 175


@ENGINES
@pytest.mark.parametrize(("price", "built"), [(1e7, True), (1.3e7, False)])
def test_a_mode_with_a_price_is_bought_if_it_pays(tmp_path, engine, price, built):
    nothing = {
        f"retrofit.{key}": "0" for key in ("boiler_power", "storage_power", "storage_energy")
    }
    study = two_hours(tmp_path, nothing | {"bypass.price": f"{price} CNY"}, BYPASS)
    data = ted_dsl.solve(study, engine=engine).to_dict()
    assert data["sizes"]["bypass"] == {"built": built}
    assert data["baseline"]["operating_cost"] == pytest.approx(6_630_000)
    assert data["annual_profit"] == pytest.approx(built * (600_000 - price / 20), abs=1e-3)
    assert data["commitment"]["sizes_proved"] == (engine == "lp")


def test_a_budget_that_rules_a_mode_out_leaves_the_rest(tmp_path):
    rule = "constraint bank { investment <= 3e6 CNY }"
    study = two_hours(tmp_path, {"bypass.price": "1e6 CNY"}, BYPASS + rule)
    assert not ted_dsl.solve(study).sizes["bypass"].built


@ENGINES
@pytest.mark.parametrize(("top", "output", "pay"), [(700, 400, 0), (1000, 250, 51_000)])
def test_tiers_fill_in_order(tmp_path, engine, top, output, pay):
    # Falling from 400 to 250 MW gives up 150 * 340 = 51,000 EUR. The last 30 MW alone would pay.
    changes = {"top": f"{top} EUR/MWh", "spot.price": "399 EUR/MWh"}
    result = solve(tmp_path, TIERS, changes, engine=engine)
    assert result.schedule()["baseline.spot.export_mw"].tolist() == pytest.approx([output, 400])
    assert result.baseline.cost_items["peak_regulation"] == pytest.approx(-pay)


@ENGINES
def test_output_below_zero_earns_no_more_than_zero_does(tmp_path, engine):
    changes = {"unit.start_cost": "0", "spot.price": "70 EUR/MWh", "spot.import_limit": "50 MW"}
    baseline = solve(tmp_path, TIERS, changes | {"town.power": "20 MW"}, engine=engine).baseline
    assert baseline.cost_items["peak_regulation"] == pytest.approx(-70 * 300 - 280 * 700)
    assert baseline.import_mwh == pytest.approx(20)


@pytest.mark.parametrize("command", [ted_dsl.check, ted_dsl.solve])
@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"town.power": "25 MW"}, "00:00 .*5.0 MW short, for lack of capacity"),
        (
            {"town.power": "by_step([15, 5, 15, 5, 5, 5] MW)", "engine.min_down": "2 h"},
            "02:00 .*5.0 MW short, because of the limits of the equipment, minimum times",
        ),
    ],
)
def test_a_baseline_that_no_commitment_can_save_says_why(tmp_path, command, changes, words):
    with pytest.raises(ted_dsl.InfeasibleError, match=words):
        command(ted_dsl.load(write(tmp_path, GAS_TOWN + ENGINE), overrides=SIX_HOURS | changes))


def test_a_demand_between_two_plants_outputs_is_not_blamed_on_minimum_times(tmp_path):
    text = """demand town { heat = by_step([5, 15] MW) }
    heat_boiler small { fuel = gas, heat = 2 .. 10 MW, fuel_per_heat = 1 MWh/MWh
      start_cost = 0, min_up = 2 h }
    heat_boiler large like small { heat = 20 .. 30 MW }"""
    with pytest.raises(ted_dsl.InfeasibleError, match=r"01:00 .*a gap in the plants'") as raised:
        solve(tmp_path, text)
    assert "minimum times" not in str(raised.value)
    assert "lower a plant's minimum output" in str(raised.value)
    assert solve(tmp_path, text, {"large.heat": "15 .. 30 MW"}).baseline.fuel["gas"] == 20


@pytest.mark.parametrize("ends", ["cyclic = true", "start_level = 50 %"])
@pytest.mark.parametrize(
    ("heat", "words"), [("0", "10.0 MWh short, for lack"), ("9 MW", "8.0 MWh over, because of min")]
)
def test_a_season_that_plants_cannot_balance_is_not_blamed_on_a_tank(tmp_path, ends, heat, words):
    text = f"""demand town {{ heat = 5 MW }}
    heat_boiler old {{ fuel = gas, heat = {heat}, fuel_per_heat = 1 MWh/MWh }}
    ted tank {{ existing = true, boiler_power = 0, storage_power = 10 MW
      storage_energy = 100 MWh, {ends} }}"""
    with pytest.raises(ted_dsl.InfeasibleError, match=f"over the season .* {words}") as raised:
        solve(tmp_path, text)
    assert raised.value.diagnostics[0].place.line == 5  # the demand


def test_the_hint_on_a_minimum_output_leads_to_a_plant_that_stops(tmp_path):
    changes = SIX_HOURS | {"town.power": "5 MW"}
    with pytest.raises(ted_dsl.InfeasibleError, match="start_cost") as raised:
        solve(tmp_path, ENGINE.replace("start_cost = 100 EUR", ""), changes)
    assert "lower a minimum" not in str(raised.value)
    assert solve(tmp_path, ENGINE, changes).baseline.import_mwh == pytest.approx(30)


def test_where_the_search_finds_nothing_the_milp_decides(tmp_path, monkeypatch):
    monkeypatch.setattr(commitment.Search, "best", lambda *_: None)
    result = solve(tmp_path, ENGINE, SIX_HOURS, engine="fast")
    assert result.schedule()["baseline.engine.on"].tolist() == [1, 0, 0, 1, 0, 1]
    assert result.commitment.method == "milp"


def test_a_large_fleet_is_searched_a_few_plants_at_a_time(tmp_path):
    text = "demand town { power = by_step([35, 80, 15, 60, 95, 20] MW) }\n"
    for n in range(10):
        text += f"""condensing u{n} {{ fuel = gas, power = 5 .. 10 MW, fuel_no_load = {n % 3} MW
          fuel_per_power = {2 + n / 9} MWh/MWh, start_cost = {20 * (n % 4)} EUR }}\n"""
    fast, proved = (solve(tmp_path, text, SIX_HOURS, engine=each) for each in ("fast", "lp"))
    assert fast.commitment.method == "search"
    assert fast.baseline.operating_cost == pytest.approx(proved.baseline.operating_cost, rel=1e-3)


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        ("mode m { plant = old, heat = 5 MW }", "old has no heat, so its mode cannot"),
        ("mode m { plant = unit, fuel_per_heat = 0 }", "mode m needs a region"),
        ("mode m { plant = unit, corner_heat = [1, 2] MW }", "needs corner_power too"),
        ("mode m { plant = hill, power = 5 MW }", "no plant named hill"),
        ("mode m { plant = unit, power = 500 MW }", "leave nothing of the region of m"),
        (
            "fuel gas { price = 9 CNY/GJ }\nmode m { plant = old, power = 0, fuel = gas }",
            "needs fuel_per",
        ),
        ("condensing c like old { min_up = 2 h }", "min_up needs start_cost"),
        (
            "peak_regulation p { market = m, below = [1, 2] MW, pay = [0, 0] }",
            "below the one before",
        ),
        ("peak_regulation p { market = m, below = [2] MW, pay = [0, 0] }", "one pay for each tier"),
        (
            "peak_regulation p { market = m, below = [2] MW, pay = [0] }\nperk",
            "already has the peak",
        ),
    ],
)
def test_what_does_not_fit_is_refused_at_its_place(tmp_path, extra, words):
    extra = extra.replace("perk", "peak_regulation q like p {}")
    if "market" in extra:
        extra += "\nmarket m { price = 0, import_limit = 0, export_limit = 9 MW }"
    with pytest.raises(ted_dsl.TedError, match=words) as raised:
        two_hours(tmp_path, extra=extra)
    assert raised.value.diagnostics[0].place.line


def test_a_study_without_states_loads_none_of_their_code(tmp_path):
    script = f"""import sys, ted_dsl
ted_dsl.solve(ted_dsl.load({str(write(tmp_path, TWO_HOURS))!r}))
print(*sys.modules)"""
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    assert "ted_dsl.dispatch.fast.tank" in loaded
    assert not [name for name in ("fast.labels", "fast.outlook", "general.milp") if name in loaded]

"""Networks, markets, heat pumps and curves, on cases small enough to work out by hand."""

import os
import signal

import numpy as np
import pytest

import ted_dsl
from ted_dsl.dispatch.general import interior, piqp_pool
from tests.reference import reference_case
from tests.small_specs import FUXIN, GAS_TOWN, OWNER, TWO_TOWNS, write

ENGINES = pytest.mark.parametrize("engine", ["fast", "lp"])


def solve(folder, text, overrides=None, **options):
    return ted_dsl.solve(
        ted_dsl.load(write(folder, GAS_TOWN + text), overrides=overrides), **options
    )


def test_a_pipe_is_limited_and_loses_on_what_is_sent(tmp_path):
    result = solve(tmp_path, TWO_TOWNS)
    schedule = result.schedule()
    assert schedule["baseline.trunk.heat_mw"].tolist() == pytest.approx([30, 20])
    assert schedule["demand.west.heat_mw"].tolist() == [45, 18]
    assert result.baseline.operating_cost == pytest.approx(30 * (40 + 2 * 18 + 30))


@pytest.mark.parametrize(
    ("text", "overrides", "words"),
    [
        (TWO_TOWNS, {"b.heat": "by_step([45, 60] MW)"}, r"01:00 .*network west is 3.0 MW short"),
        (TWO_TOWNS, {"old.heat": "20 .. 30 MW"}, r"01:00 .*network west is 2.0 MW over"),
        (TWO_TOWNS.replace("pipe", "#"), {}, r"00:00 .*network west is 15.0 MW short"),
        (OWNER, {"town.power": "9 MW"}, r"(?s)grid is 1.0 MW short.*8.0 MW can be imported"),
    ],
)
@pytest.mark.parametrize("command", [ted_dsl.check, ted_dsl.solve])
def test_a_baseline_that_fails_names_its_balance(tmp_path, text, overrides, words, command):
    with pytest.raises(ted_dsl.InfeasibleError, match=words):
        command(ted_dsl.load(write(tmp_path, GAS_TOWN + text), overrides=overrides))


def test_heat_sent_round_in_a_circle_is_reported(tmp_path):
    back = "pipe back { from = west, to = east, capacity = 30 MW, loss = 10 % }"
    assert not solve(tmp_path, TWO_TOWNS + back).warnings
    (warning,) = solve(tmp_path, TWO_TOWNS + back, {"new.heat": "31.5 .. 100 MW"}).warnings
    assert "both ways at once" in warning.message


@ENGINES
def test_a_heat_pump_buys_at_spot_prices_and_is_priced_by_its_input(tmp_path, engine):
    # Hour 1: 8 MW bought at -15 save 16 MWh of gas. Hour 2: 10 MW at 75 save 30 MWh.
    data = solve(tmp_path, OWNER, engine=engine).to_dict()
    assert data["sizes"] == {"river": {"power_mw": 10}}
    parts = {key: value for key, value in data["items"]["annual_income"].items() if value}
    assert parts == pytest.approx({"fuel_on_heat": 30 * 46, "market": 120 - 750})
    assert (data["investment"], data["annual_cost"]) == pytest.approx((1000, 120))
    assert data["retrofitted"]["import_mwh"] == pytest.approx(18)


@ENGINES
def test_exports_earn_the_price_without_the_fee(tmp_path, engine):
    plant = "condensing engine { fuel = gas, power = 5 .. 60 MW, fuel_per_power = 2 MWh/MWh }"
    result = solve(tmp_path, OWNER + plant, engine=engine)
    assert result.schedule()["baseline.spot.export_mw"].tolist() == pytest.approx([5, 50])
    assert result.baseline.operating_cost == pytest.approx(30 * (60 + 110) + 100 - 3500)


@pytest.mark.parametrize(
    ("rule", "size", "inputs"),
    [
        ("river.power >= 20 MW", 20, [8, 10]),
        ("river.power <= by_step([2, 6] MW)", 2, [2, 2]),
        ("river.heat <= 12 MW", 6, [6, 4]),
        ("change(river.heat) >= 0 MW/h", 8, [8, 8]),
    ],
)
def test_a_heat_pumps_power_is_its_size_or_its_input(tmp_path, rule, size, inputs):
    sizes = {"river.power": "0 .. 50 MW", "river.price": "250 EUR/MW"}
    result = solve(tmp_path, f"{OWNER}constraint c {{ {rule} }}", sizes)
    assert result.sizes["river"].power == pytest.approx(size, abs=1e-3)
    assert result.schedule()["retrofitted.river.power_mw"].tolist() == pytest.approx(inputs, 1e-3)
    assert result.baseline.operating_cost == pytest.approx(1800)


def test_quadratic_curves_run_at_equal_marginal_cost(tmp_path):
    text = """demand town { power = 90 MW }
    condensing a { fuel = gas, power = 0 .. 100 MW, fuel_per_power = 2 MWh/MWh
      fuel_per_power_squared = 0.01 MWh/h/MW^2 }
    condensing b like a { fuel_per_power_squared = 72 MJ/h/MW^2 }"""
    result = solve(tmp_path, text, {"season.step": "30 min"})
    assert result.schedule()["baseline.a.power_mw"].tolist() == pytest.approx([60] * 4)
    assert result.baseline.fuel["gas"] == pytest.approx(2 * (180 + 36 + 18), rel=1e-8)
    with pytest.raises(ted_dsl.InfeasibleError, match=r"grid is 10\.0 MW short"):
        solve(tmp_path, text, {"town.power": "210 MW"})


def test_a_season_with_a_slight_curve_costs_what_the_fast_engine_finds():
    fixed = {f"retrofit.{key}_power": "90 MW" for key in ("boiler", "storage")}
    fixed |= {"retrofit.storage_energy": "900 MWh", "solve.samples": "1"}
    straight = ted_dsl.solve(ted_dsl.load(FUXIN, overrides=fixed))
    curve = {"jinshan.fuel_per_power_squared": "1e-14 t/h/MW^2"}
    curved = ted_dsl.solve(ted_dsl.load(FUXIN, overrides=fixed | curve))
    assert (straight.engine, curved.engine) == ("fast", "lp")
    assert curved.retrofitted.operating_cost == pytest.approx(
        straight.retrofitted.operating_cost, rel=1e-8
    )


def test_a_solver_process_that_dies_is_an_error_and_one_that_died_idle_is_replaced(monkeypatch):
    monkeypatch.setattr(piqp_pool, "_idle", [idle := piqp_pool._worker()])
    os.kill(idle.pid, signal.SIGTERM)
    idle.wait()
    with pytest.raises(ted_dsl.TedError, match=r"process ended on a program of 50,000 var"):
        piqp_pool.solve([np.zeros(1)], 0, 50_000)
    assert not piqp_pool._idle


@pytest.mark.parametrize("rounding", [0, 1e-13, -8e-11])
def test_a_curved_plant_whose_fixed_output_just_meets_demand_is_solved(tmp_path, rounding):
    text = f"""demand town {{ heat = {50 + rounding!r} MW }}
    heat_boiler only {{ fuel = gas, heat = 50 MW, fuel_per_heat = 1 MWh/MWh
      fuel_per_heat_squared = 0.01 MWh/h/MW^2 }}
    wind hill using series {{ power = 20 MW }}
    prices quote using turnkey {{ boiler_power = 0, storage_power = 0, storage_energy = 0
      fixed_om = 0 }}
    ted tank {{ boiler_power = 0, storage_power = 3 MW, storage_energy = 60 MWh }}"""
    result = solve(tmp_path, text, {"season.length": "29 h"})
    assert result.retrofitted.operating_cost == pytest.approx(29 * 30 * 75)


def test_where_the_interior_point_method_stalls_tangents_find_the_optimum(monkeypatch):
    monkeypatch.setattr(interior, "minimise", lambda matrices, tries: None)
    case = reference_case("guo1996")
    cost = ted_dsl.solve(ted_dsl.load(case.spec)).baseline.operating_cost
    assert cost == pytest.approx(case.expected["baseline"]["operating_cost"], rel=1e-6)

"""A huge top stands for no limit, and must give the answer of a range that is merely enough."""

from concurrent.futures import ThreadPoolExecutor

import highspy
import pytest

import ted_dsl
from ted_dsl.analysis.surface import surface
from ted_dsl.plugin.conformance.known_problem import KnownProblem
from ted_dsl.report.text.wording import decision
from ted_dsl_optimizers.exact import Exact
from tests.small_specs import FUXIN, write

TOWN = """
season { start = 2023-01-09, length = 6 h, per_year = 600 }
economics { discount_rate = 5 %, lifetime = 20 year }
fuel gas { price = 30 EUR/MWh }
demand town { heat = 40 MW, power = 60 MW }
chp plant {
  fuel = gas, corner_heat = [0, 60, 0] MW, corner_power = [10, 60, 90] MW
  fuel_per_power = 2.2 MWh/MWh, fuel_per_heat = 0.3 MWh/MWh
}
wind farm using series { power = by_step([0, 150, 60, 0, 30, 0] MW) }
prices quote using turnkey {
  boiler_power = 70 EUR/kW, storage_energy = 3 EUR/kWh, storage_power = 5 EUR/kW, fixed_om = 0
}
ted retrofit { boiler_power = 0 .. 1 MW, storage_power = 0 .. 1 MW, storage_energy = 0 .. 1 MWh }
"""
SECOND_NETWORK = """
network east {}
network west {}
demand village { network = west, heat = 5 MW }
heat_boiler old { network = west, fuel = gas, heat = 0 .. 9 MW, fuel_per_heat = 1.1 MWh/MWh }
pipe trunk { from = east, to = west, capacity = 4 MW }
"""
IN_THE_EAST = {f"{block}.network": "east" for block in ("town", "plant", "retrofit")}
FREE_TANK = {"quote.storage_energy": "0 EUR/kWh", "quote.storage_power": "0 EUR/kW"}
CASES = {
    "plain": ("", {}),
    "a budget": ("constraint bank { investment <= 1e6 EUR }", {}),
    "a least size": ("constraint big { retrofit.boiler_power >= 140 MW }", {}),
    "a size that a rule needs": ("constraint r { plant.heat <= 0.3 * retrofit.boiler_power }", {}),
    "a rule that large sizes break": (
        "constraint r { plant.heat >= 0.1 * retrofit.boiler_power }",
        {},
    ),
    "a limit on curtailment": ("constraint green { curtailment_rate <= 10 % }", {}),
    "a limit on curtailment and a rule": (
        "constraint green { curtailment_rate <= 10 %, plant.heat <= 0.3 * retrofit.boiler_power }",
        {},
    ),
    "a tank that costs nothing": ("", FREE_TANK),
    "two networks": (SECOND_NETWORK, IN_THE_EAST),
}


def tops(power, energy=None):
    ranges = {f"retrofit.{key}": f"0 .. {power} MW" for key in ("boiler_power", "storage_power")}
    return ranges | {"retrofit.storage_energy": f"0 .. {energy or power} MWh"}


def town(folder, overrides, extra=""):
    return ted_dsl.load(write(folder, TOWN + extra), overrides=overrides)


def assert_same_optimum(found, expected):
    gap = 2e-5 * abs(expected.annual_income)
    assert found.annual_profit == pytest.approx(expected.annual_profit, abs=gap)
    assert -gap / 100 <= found.search.optimum.bound - expected.annual_profit <= gap
    assert not found.warnings


@pytest.mark.parametrize("engine", ["auto", "lp"])
@pytest.mark.parametrize("case", CASES)
def test_exact_finds_and_bounds_the_optimum_under_a_huge_top(tmp_path, case, engine):
    extra, overrides = CASES[case]
    enough, huge = (town(tmp_path, overrides | top, extra) for top in (tops(160, 900), tops(1e15)))
    assert_same_optimum(ted_dsl.solve(huge, engine=engine), ted_dsl.solve(enough))
    assert ted_dsl.check(huge).optimizer == "exact"


@pytest.mark.parametrize("top", [1e13, 1e300])
def test_fuxin_loses_no_profit_to_a_huge_top(top):
    usual, huge = (ted_dsl.load(FUXIN, overrides=each) for each in ({}, tops(top)))
    assert_same_optimum(ted_dsl.solve(huge, samples=2), ted_dsl.solve(usual, samples=2))


@pytest.mark.parametrize("optimizer", ["ipcg", "differential_evolution"])
def test_searches_come_near_the_optimum_under_a_huge_top(tmp_path, optimizer):
    found = ted_dsl.solve(town(tmp_path, tops(1e15)), optimizer=optimizer)
    best = ted_dsl.solve(town(tmp_path, tops(160)))
    assert found.annual_profit == pytest.approx(best.annual_profit, rel=5e-3)


def test_a_huge_top_lets_a_size_grow_far_past_the_demand(tmp_path):
    rule = "constraint r { plant.heat <= 0.001 * retrofit.boiler_power }"
    result = ted_dsl.solve(town(tmp_path, tops(1e15) | {"farm.power": "0 MW"}, rule))
    assert result.sizes["retrofit"].boiler_power > 1e4


def test_a_limit_that_no_size_keeps_does_not_ask_for_larger_ones(tmp_path):
    no_tank = {"retrofit.storage_power": "0 MW", "retrofit.storage_energy": "0 MWh"}
    gale = tops(1e15) | no_tank | {"farm.power": "900 MW"}
    with pytest.raises(ted_dsl.InfeasibleError, match=r"best rate.*\n(.*\n)+  ease the limit"):
        ted_dsl.check(town(tmp_path, gale, "constraint green { curtailment_rate <= 1 % }"))


def test_the_surface_shows_sizes_of_the_regions_scale(tmp_path):
    result = ted_dsl.solve(town(tmp_path, tops(1e15) | {"quote.boiler_power": "1e6 EUR/kW"}))
    assert max(axis.max() for axis in surface(result).axes) < 1e5


def test_exact_never_advises_itself(tmp_path):
    # The general engine tries small designs on two samples, and only those two have wind.
    winters = {"farm.power": f"[100, 100{', 0' * 8}] MW", "quote.boiler_power": "2000 EUR/kW"}
    result = ted_dsl.solve(town(tmp_path, tops(100) | winters), engine="lp")
    assert decision(result)[1].endswith("Over all 10 samples it does not pay.")


def test_exact_runs_in_a_thread_whose_solver_has_a_pool_already():
    def after_a_pool():
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", 2)
        highs.run()
        return Exact().optimize(KnownProblem(2)).bound

    with ThreadPoolExecutor(1) as thread:
        bound = thread.submit(after_a_pool).result()
    assert bound == pytest.approx(KnownProblem(2).best_profit(), rel=1e-4)

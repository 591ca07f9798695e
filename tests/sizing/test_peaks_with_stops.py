"""Studies with stops whose best sizes lie on a narrow peak, or at the edge of what can be run."""

import attrs
import pytest

import ted_dsl
from ted_dsl.api.presenting import recast
from ted_dsl.samples.sampler import Sampler
from ted_dsl.simulation.options import Options
from ted_dsl.simulation.plan import make_plan, stages
from ted_dsl.simulation.plan.dispatch import Method
from ted_dsl.simulation.plan.extras import EXTRAS
from tests.benchmarks.sizing_grid import searched
from tests.reference import OWN_CASES
from tests.small_specs import FUXIN, write

FAULTS = OWN_CASES / "faults"
# The plant cannot stay on in the last hour, and a boiler must meet the rest of the second's 80 MW.
PEAK = """
season { start = 2022-01-10, length = 3 h, per_year = 1000 }
economics { discount_rate = 0 %, lifetime = 10 year }
fuel gas { price = 30 EUR/MWh }
market spot { price = 80 EUR/MWh, import_limit = 0, export_limit = 100 MW }
demand town { heat = by_step([40, 80, 5] MW), heat_uncertainty = 5 % }
chp engine { fuel = gas, corner_heat = [30, 50] MW, corner_power = [27, 45] MW
  fuel_per_power = 2.3 MWh/MWh, fuel_per_heat = 0, start_cost = 100 EUR }
heat_boiler backup { fuel = gas, heat = 0 .. 90 MW, fuel_per_heat = 1 MWh/MWh, price = 100 EUR/kW }
prices quote using turnkey { boiler_power = 0, storage_power = 0, storage_energy = 0, fixed_om = 0 }
ted none { boiler_power = 0, storage_power = 0, storage_energy = 0 }
solve { samples = 24 }
"""


@pytest.fixture
def as_a_whole_winter(monkeypatch):
    """With the fewer passes that a long season gets, which is both harder and quicker."""
    monkeypatch.setattr(stages, "_CHEAP_STEPS", 0)


def test_sizes_that_pay_only_together_are_found_in_any_range():
    result = searched(ted_dsl.load(FAULTS / "range_builds_nothing.ted", "s"))
    assert result.annual_profit == pytest.approx(6.19e6, rel=5e-3)
    assert result.sizes["retrofit"] == pytest.approx((148, 373, 2148), rel=0.02)


def test_they_are_found_for_the_net_present_value_too(as_a_whole_winter):
    result = searched(ted_dsl.load(FAULTS / "npv_builds_nothing.ted", "tiered_pay"))
    assert result.finance.npv == pytest.approx(28.6e6, rel=0.02)


def test_the_alternative_with_the_best_net_present_value_has_a_positive_one(
    monkeypatch, as_a_whole_winter
):
    no_budgets = attrs.evolve(EXTRAS[Method.SEARCH], budgets=0)
    monkeypatch.setitem(EXTRAS, Method.SEARCH, no_budgets)
    result = recast(searched(ted_dsl.load(FAULTS / "no_positive_npv.ted", "s")), ted_dsl.Result)
    assert result.alternatives["best_npv"].npv == pytest.approx(28.6e6, rel=0.02)


def test_a_boiler_is_sized_where_the_plants_cannot_all_stay_on(as_a_whole_winter):
    result = searched(ted_dsl.load(FAULTS / "sized_boiler_stops.ted", "s"))
    assert 0 < result.sizes["backup"].heat < result.baseline_sizes["backup"].heat < 90
    assert result.retrofitted.blocks["backup"]["heat_mwh"] > 0
    assert result.annual_profit > 0


def test_a_boiler_beside_a_cyclic_tank_reaches_the_proved_optimum():
    result = searched(ted_dsl.load(FAULTS / "cyclic_sized_boiler.ted"))
    assert result.annual_profit == pytest.approx(7.32e6, rel=5e-3)
    assert result.baseline_sizes["peak"].heat == pytest.approx(100.2, rel=5e-3)
    assert result.sizes["peak"].heat == 0


def test_both_boilers_just_meet_the_highest_peak_of_many_samples(tmp_path, as_a_whole_winter):
    study = ted_dsl.load(write(tmp_path, PEAK))
    result = searched(study)
    peaks = [sample.heat.max() for sample in map(Sampler(study), range(24))]
    assert max(peaks[:4]) < max(peaks) - 1  # the first stage's boiler is too small
    assert result.baseline_sizes["backup"].heat == pytest.approx(max(peaks) - 50, rel=1e-3)
    assert result.sizes["backup"] == result.baseline_sizes["backup"]
    assert result.annual_profit == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("samples", [1, 4, 200])
def test_the_exact_engine_only_confirms_the_fast_engines_own_search(samples):
    study = ted_dsl.load(FUXIN, "plants_stop", {"solve.samples": str(samples)})
    fast = make_plan(study, Options()).stages()
    exact, *stand_ins = make_plan(study, Options(engine="lp")).stages()
    assert (exact.samples, exact.relaxed, exact.passes) == (samples, False, 3)
    assert stand_ins == [stage._replace(relaxed=True) for stage in fast if stage.passes > 3]

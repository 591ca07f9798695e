"""Every figure of another design is that design's own, against the right baseline."""

import attrs
import numpy as np
import pytest

import ted_dsl
from ted_dsl.analysis.sample_mean import mean_of_all
from ted_dsl.analysis.selection import stratified
from ted_dsl.samples.weights import Weights
from ted_dsl.simulation.plan.dispatch import Method
from ted_dsl.simulation.plan.extras import EXTRAS
from tests.analysis.given_sizes import solved_at
from tests.reference import OWN_CASES
from tests.small_specs import FREE_SIZES, GAS_TOWN, OWNER, two_hours, write

FAULTS = OWN_CASES / "faults"
NOISY = FREE_SIZES | {"town.power_uncertainty": "8 %", "solve.samples": "150"}


@pytest.fixture
def few_samples(monkeypatch):
    counts = {"alternative_samples": 2, "what_if_samples": 2, "valuing_samples": 12}
    few = attrs.evolve(EXTRAS[Method.DYNAMIC_PROGRAM], **counts)
    monkeypatch.setitem(EXTRAS, Method.DYNAMIC_PROGRAM, few)


@pytest.fixture
def no_budgets(monkeypatch):
    """They would only add time."""
    for method, extras in EXTRAS.items():
        monkeypatch.setitem(EXTRAS, method, attrs.evolve(extras, budgets=0))


def test_no_alternative_beats_the_proved_optimum_of_unlike_winters(no_budgets):
    result = ted_dsl.solve(ted_dsl.load(FAULTS / "alternatives_two_winters.ted"), threads=1)
    found = result.alternatives
    assert result.annual_profit == pytest.approx(2.43e6, abs=5e3)
    assert found["tank_only"].annual_profit == pytest.approx(1.32e6, abs=5e3)
    assert max(each.annual_profit for each in found.values()) <= result.annual_profit
    assert {each.valued_samples for each in found.values()} == {5}


def test_an_alternative_that_builds_no_retrofit_earns_nothing(no_budgets):
    study = ted_dsl.load(FAULTS / "alternative_other_baseline.ted", "s")
    result = ted_dsl.solve(study, samples=10, threads=1, alternatives=True)
    found = result.alternatives["boiler_only"]
    assert not any(found.sizes["retrofit"])
    assert (found.investment, found.annual_profit) == (0, 0)
    assert found.sizes["peak"] == result.baseline_sizes["peak"]


def test_drawn_samples_value_a_design_to_within_the_error_that_it_states(tmp_path, few_samples):
    study = two_hours(tmp_path, NOISY)
    result = ted_dsl.solve(study, alternatives=True)
    data = result.to_dict()
    designs = [result.alternatives["boiler_only"], result.alternatives["tank_only"]]
    for design in designs:
        own = solved_at(study, design.sizes)
        assert abs(design.annual_profit - own.annual_profit) <= design.profit_error + 1e-3
        assert design.profit_error <= 0.02 * own.annual_income
        assert design.curtailment_rate == pytest.approx(own.retrofitted.curtailment_rate, abs=5e-3)
    counts = [design.valued_samples for design in designs]
    assert 12 <= min(counts) < 150
    assert data["alternatives"]["boiler_only"]["valued_samples"] == counts[0]
    table = result.tables["Alternatives"]
    assert table.loc["Samples that valued it", "Tank only"] == counts[1]
    assert "is an estimate, within" in table.attrs["note"]


def test_a_scenario_is_valued_on_its_own_samples_and_baseline(tmp_path, few_samples):
    scenario = "scenario calm { hill.power = by_step([0, 35] MW), coal.price = 300 CNY/t }"
    study = two_hours(tmp_path, NOISY, scenario)
    case = ted_dsl.solve(study).tables["Sizes in other cases"]["calm"]
    calm = ted_dsl.load(study.source, "calm", NOISY)
    own = solved_at(calm, {"retrofit": calm.teds[0].size_class(*case.iloc[:3])})
    assert case["Samples"] == 2
    assert 12 <= case["Samples that valued it"] < 150
    assert case["Profit"] == pytest.approx(own.annual_profit, abs=0.02 * own.annual_income)


def test_a_boiler_to_be_built_meets_the_demand_of_every_sample(tmp_path, few_samples):
    changes = {"old.price": "10 EUR/MW", "river.power": "0 .. 8 MW", "solve.samples": "30"}
    changes["town.heat_uncertainty"] = "10 %"
    study = ted_dsl.load(write(tmp_path, GAS_TOWN + OWNER), overrides=changes)
    result = ted_dsl.solve(study, alternatives=True)
    curve = result.to_dict()["budget_curve"]
    assert len(curve) == 4
    for point in curve:
        sizes = {name: result.sizes[name]._make(x.values()) for name, x in point["sizes"].items()}
        pump = solved_at(study, {"river": sizes["river"]})  # its boiler is sized on all samples
        assert point["valued_samples"] == 30
        assert sizes["old"].heat == pytest.approx(pump.sizes["old"].heat, rel=1e-3)
        assert point["annual_profit"] == pytest.approx(pump.annual_profit, rel=1e-3)


def test_a_limit_on_curtailment_is_kept_on_all_samples(tmp_path, few_samples):
    changes = NOISY | {"solve.samples": "20", "quote.boiler_power": "3000 CNY/kW"}
    study = two_hours(tmp_path, changes, "constraint green { curtailment_rate <= 55 % }")
    design = ted_dsl.solve(study).alternatives["boiler_only"]
    own = solved_at(study, design.sizes)
    assert design.valued_samples == 20
    assert design.curtailment_rate <= 0.55 + 1e-6
    assert design.annual_profit == pytest.approx(own.annual_profit, rel=1e-6)


def test_the_winters_that_size_a_design_span_the_list_and_weigh_as_their_groups():
    figures = np.array([1.0, 2.0, 30.0, 3.0, 10.0, 21.0])
    assert stratified(figures, 2, Weights.equal(6)) == {1: 3.0, 5: 3.0}


def test_the_stated_error_holds_and_pairing_narrows_it():
    rng, misses, ratios = np.random.default_rng(0), 0, []
    for _ in range(300):
        chosen = rng.normal(100, 30, 200)
        other = 0.5 * chosen + rng.normal(0, 3, 200)
        paired = mean_of_all(other[:12], [chosen], 200)
        misses += abs(paired.value - other.mean()) > paired.error
        ratios.append(paired.error / mean_of_all(other[:12], [], 200).error)
    assert misses <= 9
    assert np.median(ratios) < 0.3

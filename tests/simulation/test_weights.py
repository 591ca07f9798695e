"""A sample of weight 3 counts as that sample listed three times."""

import attrs
import numpy as np
import pytest

from ted_dsl.results.validation import Validation
from ted_dsl.samples.weights import Weights
from ted_dsl.simulation.options import Options
from ted_dsl.simulation.plan import make_plan
from ted_dsl.solving.solve import carry_out
from tests.small_specs import FREE_SIZES, two_hours

WINDY, CALM = "by_step([0, 100] MW)", "by_step([0, 30] MW)"
CURVE = {"old.fuel_per_power_squared": "1e-4 t/h/MW^2"}
TARGET = "constraint policy { curtailment_rate <= 45 % }"


def solved(folder, winters, weights, changes, extra, engine):
    changes = FREE_SIZES | changes | {"hill.power": f"[{', '.join(winters)}]"}
    plan = make_plan(two_hours(folder, changes, extra), Options(engine=engine, threads=1))
    plan = attrs.evolve(plan, weights=Weights(np.array(weights, float)))
    return carry_out(plan, plan.options.start_control(10))


@pytest.mark.parametrize(
    ("changes", "extra", "engine"),
    [
        ({}, "", "auto"),
        ({}, "", "lp"),
        ({}, TARGET, "auto"),
        (CURVE, "", "auto"),
        ({"unit.start_cost": "100 CNY"}, "", "lp"),
    ],
    ids=["fast", "lp", "target", "one program", "one milp"],
)
def test_a_weight_equals_repeating_the_sample(tmp_path, changes, extra, engine):
    weighted = solved(tmp_path, [WINDY, CALM], [3, 1], changes, extra, engine)
    repeated = solved(tmp_path, [WINDY] * 3 + [CALM], [1] * 4, changes, extra, engine)
    equal = solved(tmp_path, [WINDY, CALM], [1, 1], changes, extra, engine)
    assert weighted.annual_profit == pytest.approx(repeated.annual_profit, rel=1e-4)
    assert weighted.annual_profit != pytest.approx(equal.annual_profit, rel=1e-2)
    assert weighted.validation.annual_profit == pytest.approx(weighted.annual_profit)
    assert weighted.search.optimum.bound == pytest.approx(repeated.search.optimum.bound, rel=1e-4)
    assert weighted.baseline.cost_items == pytest.approx(repeated.baseline.cost_items)
    assert weighted.baseline.wind_used_mwh == pytest.approx(repeated.baseline.wind_used_mwh)


def test_a_sample_of_no_weight_leaves_the_spread_as_it_is():
    profits = np.arange(19.0)
    plain = Validation(profits)
    padded = Validation(np.append(profits, 1e3), weights=np.append(np.full(19, 5.0), 1e-15))
    assert padded.interval_95 == pytest.approx(plain.interval_95)
    assert [padded.exceeded(share) for share in (0.9, 0.5, 0.1)] == pytest.approx([1, 9, 17])

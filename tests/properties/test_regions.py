"""What must hold of networks, markets, targets and the choice between solvers."""

import re

import attrs
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import ted_dsl
from ted_dsl.sizing.problem import SizingProblem
from ted_dsl.study.blocks.demand import Demand
from ted_dsl.study.blocks.networks import Pipe
from ted_dsl.study.constraints import CURTAILMENT_RATE, Constraint
from tests.properties.fleets import SIDES, amounts, markets, noise, regions, replacing, studies
from tests.properties.schedule_check import checked_cost


def assert_same_profit(one, other):
    first, second = ted_dsl.solve(one), ted_dsl.solve(other)
    assert second.annual_profit == pytest.approx(first.annual_profit, abs=noise(first))
    cost = first.baseline.operating_cost
    assert second.baseline.operating_cost == pytest.approx(cost, rel=1e-7, abs=1e-3)


def unplaced(blocks):
    return tuple(attrs.evolve(b, network=None) if hasattr(b, "network") else b for b in blocks)


@given(st.integers(1, 2).flatmap(lambda teds: studies(teds=teds, split=True)))
def test_two_networks_joined_by_large_pipes_without_loss_are_one(study):
    grid, *homes = study.demands
    one = replacing(
        study,
        networks=(),
        demands=(Demand("city", power=grid.power, heat=sum(each.heat for each in homes)),),
        plants=unplaced(study.plants),
        teds=unplaced(study.teds),
    )
    pipes = (Pipe(f"to_{b}", source=a, target=b, capacity=1e5) for a, b in (SIDES, SIDES[::-1]))
    assert_same_profit(one, replacing(study, pipes=pipes))


@given(studies(), st.data())
def test_a_market_with_zero_limits_changes_nothing(study, data):
    zero = np.zeros(study.season.steps)
    closed = attrs.evolve(
        data.draw(markets("spot", len(zero))), import_limit=zero, export_limit=zero
    )
    assert_same_profit(study, replacing(study, markets=(closed,)))


@given(regions())
def test_one_program_for_sizes_and_dispatch_agrees_with_cutting_planes(study):
    whole = ted_dsl.solve(study)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(SizingProblem, "solve_whole", lambda *_: None)
        planes = ted_dsl.solve(study)
    assert whole.annual_profit == pytest.approx(planes.annual_profit, abs=noise(planes))
    assert planes.annual_profit <= whole.search.optimum.bound + noise(planes) / 10


def with_target(study, rate):
    rule = Constraint("policy", "a limit", {CURTAILMENT_RATE: 1.0}, -np.inf, rate)
    return attrs.evolve(study, curtailment_target=rule)


@given(studies() | regions(), amounts(0, 1))
def test_a_target_is_kept_at_a_cost_or_the_best_rate_that_the_error_gives_can_be(study, share):
    free = ted_dsl.solve(study)
    assume(free.retrofitted.curtailment_rate > 1e-3)
    rate = share * free.retrofitted.curtailment_rate
    try:
        result = ted_dsl.solve(with_target(study, rate))
    except ted_dsl.InfeasibleError as error:
        best = float(re.search(r"can be reached is ([\d.]+) %", str(error))[1]) / 100
        assert best > rate
        result = ted_dsl.solve(with_target(study, rate := best + 1e-4))
    assert result.retrofitted.curtailment_rate <= rate + 1e-6
    assert result.annual_profit <= free.annual_profit + noise(free)
    slack = noise(result) + 3e-5 * result.annual_cost
    assert result.annual_profit == pytest.approx(result.search.optimum.bound, abs=slack)
    assert result.curtailment_target.last_mwh_cost >= 0
    costs = [checked_cost(study, result.sizes, result.schedule(n)) for n in range(result.samples)]
    assert np.mean(costs) == pytest.approx(result.retrofitted.operating_cost, abs=slack)

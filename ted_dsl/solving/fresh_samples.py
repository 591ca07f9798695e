"""Checking the chosen sizes on samples that had no part in choosing them."""

from typing import NamedTuple

import numpy as np

from ted_dsl.dispatch.outcome import UNMET_DEMAND
from ted_dsl.errors import Diagnostic
from ted_dsl.results.validation import Validation, validation_of
from ted_dsl.results.warnings import fails_on_fresh, too_small_on_fresh
from ted_dsl.simulation.policy import Policy
from ted_dsl.simulation.purpose import Ending, Purpose
from ted_dsl.simulation.simulation import Simulation
from ted_dsl.study.sizes import Design

_FIRST, _SECOND = (
    Purpose.followed_by(passes, "Checking on fresh samples", ending=Ending.AT_DEADLINE)
    for passes in (1, 0)
)


class FreshCheck(NamedTuple):
    validation: Validation | None = None
    curtailment_rates: tuple[float, ...] = ()  # by period, where they have a limit
    warnings: tuple[Diagnostic, ...] = ()
    cut_short: bool = False


def check_on_fresh_samples(
    simulation: Simulation, sizes: Design, policy: Policy, annual_cost: float
) -> FreshCheck:
    """On as many as time allows."""
    plan = simulation.plan

    def check_on(samples: Simulation) -> FreshCheck:
        fresh = range(plan.samples, plan.samples + samples.plan.fresh_samples)
        return _check(simulation, fresh, sizes, policy, annual_cost)

    used, check = simulation.within_time(check_on)
    return check if used is simulation else check._replace(cut_short=True)


def _check(
    simulation: Simulation, fresh: range, sizes: Design, policy: Policy, annual_cost: float
) -> FreshCheck:
    plan = simulation.plan
    has_target = plan.traits.has_target
    if plan.dispatch.has_states:  # a MILP starts from the baseline's states
        before = simulation.run(None, fresh, _FIRST)
        after = simulation.operate(sizes, policy, fresh, _SECOND, totals=has_target)
    else:  # the longer pass goes first, so that drawing the samples hides behind it
        after = simulation.operate(sizes, policy, fresh, _FIRST, totals=has_target)
        before = simulation.run(None, fresh, _SECOND)
    cut_short = before.proof.cut_short or after.proof.cut_short
    can_run = np.isfinite(before.costs) & np.isfinite(after.costs)
    breaks_a_rule = after.violation and after.violation.constraints != (UNMET_DEMAND,)
    if breaks_a_rule or not can_run.any():
        return FreshCheck(warnings=(fails_on_fresh(after, can_run),), cut_short=cut_short)
    with_rates = after.periods if has_target and not after.violation else ()
    rates = (period.operation(simulation.system).curtailment_rate for period in with_rates)
    return FreshCheck(
        validation=validation_of(plan.study, before, after, annual_cost, fresh=True),
        curtailment_rates=tuple(rates),
        warnings=() if can_run.all() else (too_small_on_fresh(can_run),),
        cut_short=cut_short,
    )

"""How far heuristic stops and modes may be off: a proved bound, or else a second opinion."""

from typing import NamedTuple

import attrs
import numpy as np

from ted_dsl.dispatch.outcome import Outcome
from ted_dsl.results.commitment import NARROW_RANGE, SecondOpinion
from ted_dsl.simulation.purpose import Ending, Purpose
from ted_dsl.simulation.running.job import Task
from ted_dsl.simulation.simulation import OutOfTimeError, Simulation
from ted_dsl.study.parameter import Floats
from ted_dsl.study.sizes import Design

_BOUNDING = Purpose("Bounding the costs", ending=Ending.AT_DEADLINE)
_ASKING = Purpose("Asking the MILP for a second opinion", ending=Ending.AT_DEADLINE)
_CLOSED_GAP = 1e-5  # of the cost


class Assessed(NamedTuple):
    """The outcomes, with the gaps that are proved of them."""

    baseline: Outcome
    retrofitted: Outcome
    second_opinion: SecondOpinion | None = None


def assess(
    simulation: Simulation, sizes: Design, baseline: Outcome, retrofitted: Outcome
) -> Assessed:
    """As far as the plan affords. The outcomes must be without a price on curtailment."""
    assessed = Assessed(baseline, retrofitted)
    is_proved = baseline.proof.is_optimal and retrofitted.proof.is_optimal
    if is_proved or simulation.is_finishing or simulation.is_overdue:
        return assessed
    by_milp = baseline.proof.by_milp or retrofitted.proof.by_milp
    designs: list[Design | None] = [None, sizes] if sizes else [None]
    try:
        assessed = _with_bounds(simulation, designs, assessed)
        if _is_wide(assessed) and simulation.plan.assessment.second_opinion and not by_milp:
            assessed = assessed._replace(second_opinion=_ask(simulation, designs, assessed))
    except OutOfTimeError:
        pass  # the figures stand without it
    return assessed


def _with_bounds(simulation: Simulation, designs: list[Design | None], known: Assessed) -> Assessed:
    plan, outcomes = simulation.plan, known[:2]
    if not plan.assessment.bounds_if_narrow:
        return known
    costs = np.array([outcome.costs for outcome in outcomes[: len(designs)]])
    bounds = simulation.assess(Task.BOUND, designs, range(1), _BOUNDING)
    first_gaps = (costs[:, :1] - bounds).sum()
    if first_gaps > NARROW_RANGE * _money_at_stake(known) and not plan.assessment.bounds_always:
        return known
    others = simulation.assess(Task.BOUND, designs, range(1, plan.samples), _BOUNDING)
    gaps = np.maximum(costs - np.hstack([bounds, others]), 0.0)
    return Assessed(_with_gaps(known.baseline, gaps[0]), _with_gaps(known.retrofitted, gaps[-1]))


def _with_gaps(outcome: Outcome, gaps: Floats) -> Outcome:
    proof = outcome.proof
    gap = float(np.fmin(gaps @ outcome.weights, proof.gap))  # a MILP may have proved less
    is_closed = bool((gaps <= _CLOSED_GAP * np.abs(outcome.costs)).all())
    return attrs.evolve(
        outcome, proof=proof._replace(gap=gap, is_optimal=proof.is_optimal or is_closed)
    )


def _money_at_stake(assessed: Assessed) -> float:
    """The income; or where nothing is built, a small share of the cost."""
    baseline, retrofitted, _ = assessed
    return abs(baseline.cost - retrofitted.cost) or 0.01 * abs(baseline.cost)


def _is_wide(assessed: Assessed) -> bool:
    before, after = assessed.baseline.gap, assessed.retrofitted.gap
    if before is None or after is None:
        return True
    return before + after > NARROW_RANGE * _money_at_stake(assessed)


def _ask(
    simulation: Simulation, designs: list[Design | None], assessed: Assessed
) -> SecondOpinion | None:
    from ted_dsl.dispatch.general.local_search import sampled_windows  # loads SciPy

    number = next(n for n, own in enumerate(simulation.plan.by_period) if own.dispatch.has_states)
    simulation = simulation.by_period()[number]
    assessed = Assessed(assessed.baseline.periods[number], assessed.retrofitted.periods[number])
    if len(designs) == 1 or assessed.baseline.cost == assessed.retrofitted.cost:
        return None  # there is no income to move
    season = simulation.study.season
    steps = {step for window in sampled_windows(simulation.system) for step in window.states}
    (before,), (after,) = simulation.assess(Task.SECOND_OPINION, designs, range(1), _ASKING)
    # The sample's own income may be near zero, so the mean's share in these days is the measure.
    income = _money_at_stake(assessed) * len(steps) / season.steps
    return SecondOpinion(len(steps) * season.step / 24, float((after - before) / income))

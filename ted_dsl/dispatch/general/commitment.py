"""Unit commitment by MILP: which plants run, and in which mode, in each step of one sample."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ted_dsl.dispatch.effort import MOST_WHOLE_STATES, Clock, States
from ted_dsl.dispatch.general.matrices import Matrices, Minimum
from ted_dsl.dispatch.general.milp import solve_milp
from ted_dsl.dispatch.general.program import Program
from ted_dsl.dispatch.general.tangents import Tangents
from ted_dsl.dispatch.general.windows import in_windows
from ted_dsl.study.parameter import Floats

_MOST_ROUNDS = 30  # of new tangents


class Committed(NamedTuple):
    states: States
    minimum: Minimum  # with those states fixed
    gap: float  # by which its objective may lie above the optimum; NaN where nothing is proved


def commit(
    program: Program,
    matrices: Matrices,
    minimise: Callable[[Matrices], Minimum | None],
    clock: Clock,
    *,
    starts: Sequence[States],
    proposals: Sequence[States],
    offset: float,
) -> Committed | None:
    """The best states found, or None if there are proved to be none.

    Args:
        minimise: Solves the program that is left once the states are fixed.
        starts: States that may be good, from earlier solves.
        proposals: The fast engine's. A long season takes the best of them, if any can run.
        offset: The part of the cost that the objective leaves out.
    """
    tried: list[Committed] = []

    def attempt(states: States | None) -> Minimum | None:
        if states is None:
            return None
        minimum = minimise(matrices.with_states(states))
        if minimum is None:
            return None
        tried.append(Committed(states, minimum, np.nan))
        tried.sort(key=lambda committed: committed.minimum.objective)
        return minimum

    is_long = len(matrices.whole) > MOST_WHOLE_STATES
    for states in proposals:
        attempt(states)
    is_searched = bool(tried)
    for states in starts:
        attempt(states)
    if is_long and is_searched:
        return tried[0]
    if tried and clock.left <= 0:
        clock.cut_short = True
        return tried[0]
    tangents = Tangents(program, matrices)
    if is_long:
        windowed = in_windows(program, tangents.matrices(), clock)
        attempt(windowed)
        if tried or windowed is None:
            return tried[0] if tried else None
    bound = -np.inf
    for _ in range(_MOST_ROUNDS):
        start = tried[0].states if tried else None
        incumbent = solve_milp(tangents.matrices(), clock, start=start, offset=offset)
        if incumbent is None:
            break
        bound = max(bound, incumbent.bound)
        minimum = attempt(_states_of(matrices, incumbent.values))
        if not (program.system.curves and minimum) or clock.cut_short:
            break
        best = tried[0].minimum.objective
        if best - bound <= 1.5 * clock.effort.gap * abs(best + offset):
            break
        tangents.add_at(incumbent.values)
        tangents.add_at(minimum.values)
    if not tried:
        return None
    gap = max(tried[0].minimum.objective - bound, 0.0)
    return tried[0]._replace(gap=gap if np.isfinite(gap) else np.nan)


def _states_of(matrices: Matrices, values: Floats) -> States:
    return values[matrices.whole].round().astype(np.int8)

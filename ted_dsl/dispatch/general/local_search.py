"""Fix and optimise: the MILP of a few days at a time, while the rest of the season stays as it is.

No window can make a schedule worse, so the work may end at any time.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ted_dsl.dispatch.effort import Clock, States
from ted_dsl.dispatch.general.fixed_states import Dispatched, FixedStates
from ted_dsl.dispatch.general.matrices import Matrices
from ted_dsl.dispatch.general.milp import improve_milp
from ted_dsl.dispatch.schedule import Case
from ted_dsl.dispatch.system import System
from ted_dsl.study.parameter import Floats
from ted_dsl.study.season import Season

# Hours on each side of a miss in which the states may change, and then the flows, at each attempt.
_REACHES = ((2, 8), (9, 24), (36, 72))
_MISSES_WORTH_A_REPAIR = 0.01  # of the steps, where other states can run as they are
_WINDOW_HOURS, _OVERLAP_HOURS = 96, 24
_SAMPLED_HOURS, _SAMPLED_BINARIES = 48, 1100
_BINARIES_IN_ONE_WINDOW = 500


class Window(NamedTuple):
    flows: range  # the steps in which they may change
    states: range


def overlapping_windows(season: Season) -> list[Window]:
    """They cover the season."""
    length, overlap = (
        max(round(hours / season.step), 2) for hours in (_WINDOW_HOURS, _OVERLAP_HOURS)
    )
    length = max(length, overlap + 1)
    firsts = range(0, max(season.steps - overlap, 1), length - overlap)
    spans = (range(first, min(first + length, season.steps)) for first in firsts)
    return [Window(span, span) for span in spans]


def sampled_windows(system: System) -> list[Window]:
    """For a second opinion: a short season whole, or a few days from all over a long one."""
    season = system.season
    if season.steps * len(system.states) <= _BINARIES_IN_ONE_WINDOW:
        return [Window(range(season.steps), range(season.steps))]
    length = min(max(round(_SAMPLED_HOURS / season.step), 2), season.steps)
    count = min(max(_SAMPLED_BINARIES // (length * len(system.states)), 1), season.steps // length)
    middles = (np.arange(count) + 0.5) * season.steps / count
    firsts = np.clip(np.round(middles - length / 2), 0, season.steps - length).astype(int).tolist()
    return [Window(range(first, first + length), range(first, first + length)) for first in firsts]


class LocalSearch:
    """The schedule of one sample, as the values of all columns."""

    def __init__(self, fixed: FixedStates, case: Case, values: Floats, clock: Clock) -> None:
        self._fixed, self._case, self._clock = fixed, case, clock
        self._program = fixed.with_free_states
        self._matrices = fixed.priced(self._program, case)
        self.values = np.clip(values, self._matrices.lower, self._matrices.upper)

    @property
    def states(self) -> States:
        return self.values[self._matrices.whole].round().astype(np.int8)

    @property
    def objective(self) -> float:
        return float(np.sum(self._matrices.cost * self.values))

    def repair(self) -> bool:
        """Change the states near each step that is missed. Returns whether none is left."""
        step_hours = self._program.system.season.step
        for hours in _REACHES:
            missed = self._fixed.missed_steps(self.values)
            if not missed.any():
                return True
            if missed.all():  # a total, which any window may mend
                windows = overlapping_windows(self._program.system.season)
            else:
                windows = list(_around(missed, *(max(round(h / step_hours), 1) for h in hours)))
            for window in windows:
                if self._fixed.missed_steps(self.values)[window.states].any():
                    self._optimise(window, "mending")
        return not self._fixed.missed_steps(self.values).any()

    def improve(self, windows: Sequence[Window]) -> None:
        """Optimise these in turn, for as long as time lasts."""
        for window in windows:
            if self._clock.left <= 0:
                self._clock.cut_short = True
                return
            self._optimise(window, "improving")

    def _optimise(self, window: Window, verb: str) -> None:
        program, matrices, season = self._program, self._matrices, self._program.system.season
        by_run = np.zeros(program.shape, bool)
        by_run[:, window.flows] = True
        by_run[program.slack][program.is_slack_of_total, 0] = True
        is_free = by_run.ravel()
        step_of_state = matrices.whole % program.steps
        is_held = (step_of_state < window.states.start) | (step_of_state >= window.states.stop)
        is_free[matrices.whole[is_held]] = False
        rows = program.rows_touching(window.flows)
        start = self.values[is_free]
        part = _admitting(matrices.part(self.values, is_free, rows), start)
        label = f"{verb} day {window.states.start * season.step / 24 + 1:.0f} of {season.days}"
        self.values[is_free] = improve_milp(part, start, self._clock, label)
        self.values[matrices.whole] = self.values[matrices.whole].round()


def _admitting(part: Matrices, values: Floats) -> Matrices:
    """With room for the rounding in these values, which would else rule out every schedule."""
    reached = part.matrix @ values
    return part._replace(
        row_lower=np.minimum(part.row_lower, reached), row_upper=np.maximum(part.row_upper, reached)
    )


def _around(missed: NDArray[np.bool_], states_reach: int, flows_reach: int) -> Iterator[Window]:
    """A window round each cluster of missed steps. A long cluster gets several."""
    steps, last = len(missed), -1
    for first in np.flatnonzero(missed).tolist():
        if first > last:
            last = first + int(np.flatnonzero(missed[first : first + 2 * flows_reach])[-1])
            flows, states = (
                range(max(first - reach, 0), min(last + reach + 1, steps))
                for reach in (flows_reach, states_reach)
            )
            yield Window(flows, states)


def best_runnable(
    fixed: FixedStates, case: Case, proposals: Sequence[States], clock: Clock
) -> Dispatched | None:
    """The cheapest dispatch of these states that misses nothing, after repairs where need be."""
    dispatched = filter(None, (fixed.dispatch(case, states) for states in proposals))
    runnable: list[Dispatched] = []
    for candidate in sorted(dispatched, key=_objective):
        misses = candidate.missed_steps
        if not misses.any():
            runnable.append(candidate)
        elif not runnable or misses.mean() <= _MISSES_WORTH_A_REPAIR:
            runnable += filter(None, [_repaired(fixed, case, candidate, clock)])
    return min(runnable, key=_objective, default=None)


def _objective(dispatched: Dispatched) -> float:
    return dispatched.minimum.objective


def _repaired(
    fixed: FixedStates, case: Case, dispatched: Dispatched, clock: Clock
) -> Dispatched | None:
    search = LocalSearch(fixed, case, dispatched.minimum.values, clock)
    repaired = fixed.dispatch(case, search.states) if search.repair() else None
    return repaired if repaired and not repaired.missed_steps.any() else None


def improved(fixed: FixedStates, case: Case, dispatched: Dispatched, clock: Clock) -> Dispatched:
    """The dispatch after one sweep of the MILP through the season, or as much as time allows."""
    search = LocalSearch(fixed, case, dispatched.minimum.values, clock)
    search.improve(overlapping_windows(fixed.program.system.season))
    if np.array_equal(search.states, dispatched.states):
        return dispatched
    better = fixed.dispatch(case, search.states)
    if better is None or better.missed_steps.any():
        return dispatched
    return min(dispatched, better, key=_objective)

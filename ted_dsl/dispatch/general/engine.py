"""The general engine: one program a sample, with a MILP before it where plants have states."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ted_dsl.dispatch.effort import Clock, States
from ted_dsl.dispatch.general import interior
from ted_dsl.dispatch.general.banded.stencil import Stencil, stencil_of
from ted_dsl.dispatch.general.commitment import commit
from ted_dsl.dispatch.general.fixed_states import FixedStates
from ted_dsl.dispatch.general.highs import Basis, is_feasible, simplex
from ted_dsl.dispatch.general.infeasibility import explain
from ted_dsl.dispatch.general.local_search import (
    LocalSearch,
    best_runnable,
    improved,
    sampled_windows,
)
from ted_dsl.dispatch.general.matrices import Matrices, Minimum
from ted_dsl.dispatch.general.piqp_pool import room_for
from ted_dsl.dispatch.general.program import Program
from ted_dsl.dispatch.general.tangents import Tangents, minimise_by_tangents
from ted_dsl.dispatch.outcome import UNMET_DEMAND, UNPROVED, Proof, Solution, Violation
from ted_dsl.dispatch.rules import describe
from ted_dsl.dispatch.schedule import Case, Schedule
from ted_dsl.dispatch.system import System
from ted_dsl.errors import TedError
from ted_dsl.numerics.highs import OUT_OF_SCALE
from ted_dsl.study.constraints import Constraint
from ted_dsl.study.parameter import Floats
from ted_dsl.study.sizes import Size

_MOST_SIMPLEX_COLUMNS = 250_000  # beyond this, a cold simplex start is the slower
_ROOM = 1 + 1e-10  # for rounding
_TINY_ENERGY, _TINY_SIZE = 1e-3, 1e-2  # in MWh; in MW or any other unit
_ANY_MWH = 1e7  # by which a tank may miss its end while states are chosen, at a high price


def _tiny(size: Size) -> float:
    if size.is_option:
        return 0.0
    return _TINY_ENERGY if size.unit == "MWh" else _TINY_SIZE


class GeneralEngine:
    """Solves any study. It keeps no state, so an answer does not depend on who computes it.

    A baseline that cannot meet demand raises an error that gives the cause.
    """

    def __init__(self, system: System) -> None:
        self._system = system

    @cached_property
    def program(self) -> Program:
        system = self._system
        return Program(system, [*system.rules, *system.ends], elastic=system.soft_ends)

    @cached_property
    def _elastic(self) -> Program:
        system = self._system
        rules = [*system.rules, *(end for end in system.ends if end not in system.soft_ends)]
        elastic = [rule for rule in rules if not system.binds_baseline(rule)]
        if system.builds_boilers:
            elastic += system.balances.values()
        return Program(system, rules, elastic=elastic)

    @cached_property
    def _fixed_states(self) -> FixedStates:
        return FixedStates(self._system)

    @property
    def is_interior(self) -> bool:
        """Whether samples go to the interior-point method, which cannot start from a basis."""
        return bool(self._system.curves) or self.program.columns > _MOST_SIMPLEX_COLUMNS

    @cached_property
    def stencil(self) -> Stencil | None:
        """None unless the season is long, and the banded method applies to it."""
        program = self.program
        is_plain = not (program.elastic or self._system.states)
        return stencil_of(program) if is_plain and program.is_long_enough_to_band else None

    def solve(
        self, case: Case, basis: Basis | None, schedule: bool, clock: Clock, *, at_vertex: bool
    ) -> tuple[Solution | Violation, Basis | None]:
        """Dispatch one sample of a study without states.

        Between schedules of equal cost, an interior-point method gives a blend. `at_vertex` asks
        for one of them where the simplex method can give it.
        """
        is_banded = self.stencil and (self.is_interior or not at_vertex)
        if is_banded and (minimum := self._banded(self.program.at(case, most_slack=0.0))):
            return _solution_of(self.program, case, minimum, schedule), None
        solution, basis = self._dispatch(case, np.zeros(0, np.int8), basis, schedule)
        return solution or self._violation(case, clock), basis

    def interior_schedule(self, case: Case) -> Floats | None:
        """Values of the columns that keep well inside their limits, whatever they cost.

        None does not prove that there are none.
        """
        matrices = self.program.at(case, least_slack=True, most_slack=0.0)
        minimum = self._banded(matrices) if self.stencil else _interior(matrices, slice(1))
        return minimum.values if minimum else None

    def _banded(self, matrices: Matrices) -> Minimum | None:
        from ted_dsl.dispatch.general.banded.method import minimise  # loads LLVM

        with room_for(self.program.columns):
            return minimise(self.stencil, matrices) if self.stencil else None

    def solve_with_states(
        self,
        case: Case,
        starts: Sequence[States],
        proposals: Sequence[States],
        schedule: bool,
        clock: Clock,
    ) -> tuple[Solution | Violation, States | None]:
        """Choose one sample's states, as `commit` does, and dispatch it."""
        system, program = self._system, self.program
        matrices = program.at(case, most_slack=_ANY_MWH)
        matrices.cost.reshape(program.shape)[program.slack] = program.slack_price
        chosen = commit(
            program,
            matrices,
            lambda fixed: self._minimum(fixed, None, case.number)[0],
            clock,
            starts=starts,
            proposals=proposals,
            offset=system.unavoidable_cost(case) / program.cost_scale,
        )
        if chosen is None:
            return self._violation(case, clock), None
        solution = _solution_of(program, case, chosen.minimum, schedule)
        if program.elastic:
            solution = self._dispatch(case, chosen.states, None, schedule)[0] or solution
        gap = chosen.gap * program.cost_scale * system.season.yearly_weight
        is_bounded = bool(np.isfinite(gap))
        by_milp = is_bounded or not any(chosen.states is states for states in proposals)
        proof = Proof(gap, by_milp, clock.cut_short, is_bounded and not clock.cut_short)
        return solution._replace(proof=proof), chosen.states

    def solve_from(
        self, case: Case, proposals: Sequence[States], schedule: bool, improves: bool, clock: Clock
    ) -> tuple[Solution, States] | None:
        """Dispatch the best of these states, repaired if need be; None if that fails.

        If it `improves` them, the MILP then goes through the season once, a window at a time.
        """
        fixed = self._fixed_states
        best = best_runnable(fixed, case, proposals, clock)
        if best is None:
            return None
        if improves:
            best = improved(fixed, case, best, clock)
        proof = UNPROVED._replace(by_milp=improves, cut_short=clock.cut_short)
        solution = _solution_of(fixed.program, case, best.minimum, schedule)
        return solution._replace(proof=proof), best.states

    def lower_bound(self, case: Case) -> float:
        """On a sample's yearly cost: that with plants that may be partly on (the LP relaxation)."""
        relaxation = simplex(Tangents(self.program, self.program.at(case)).matrices())
        return _yearly_cost(self.program, case, relaxation[0].objective) if relaxation else -np.inf

    def saving_in_windows(self, case: Case, schedule: Schedule, clock: Clock) -> float:
        """By how much a year the MILP betters a schedule, in the few windows that it is given."""
        system, fixed = self._system, self._fixed_states
        values = fixed.program.values_of(schedule)
        if values is None:  # the fast engine does not give a cyclic tank's first level
            dispatched = fixed.dispatch(case, system.states_in(schedule))
            if dispatched is None:
                return 0.0
            values = dispatched.minimum.values
        search = LocalSearch(fixed, case, values, clock)
        before = search.objective
        search.improve(sampled_windows(system))
        return (before - search.objective) * fixed.program.cost_scale * system.season.yearly_weight

    def _dispatch(
        self, case: Case, states: States, basis: Basis | None, schedule: bool
    ) -> tuple[Solution | None, Basis | None]:
        most_slack, slack_slope = 0.0, 0 * case.sizes
        if self.program.elastic:
            if not (nearest := self._nearest_ends(case, states)):
                return None, basis
            most_slack, slack_slope = nearest
        matrices = self.program.at(case, most_slack=most_slack).with_states(states)
        minimum, basis = self._minimum(matrices, basis, case.number)
        if minimum is None:
            return None, basis
        return _solution_of(self.program, case, minimum, schedule, slack_slope), basis

    def _nearest_ends(self, case: Case, states: States) -> tuple[float, Floats] | None:
        """How far the constraints keep the tanks from their ends, and the slope of that."""
        program = self.program
        nearest = simplex(program.at(case, least_slack=True).with_states(states))
        if nearest is None:
            return None
        distance = nearest[0].objective * _ROOM
        if not case.is_baseline and not case.sizes.all():
            # At a size of zero any slope may come back, so it is taken from a tiny retrofit.
            tiny = list(map(_tiny, self._system.declared_sizes.values()))
            built = case._replace(sizes=np.where(case.sizes, case.sizes, tiny))
            nearest = simplex(program.at(built, least_slack=True).with_states(states)) or nearest
        return distance, program.slope(nearest[0], case.sample)

    def _minimum(
        self, matrices: Matrices, basis: Basis | None, number: int
    ) -> tuple[Minimum | None, Basis | None]:
        if (matrices.lower > matrices.upper).any():
            return None, basis
        if self.is_interior and (minimum := _interior(matrices, slice(1))):
            return minimum, None
        # Only the simplex method tells surely whether there is a schedule.
        if not self._system.curves:
            return simplex(matrices, basis) or (None, basis)
        if not is_feasible(matrices):
            return None, None
        minimum = _interior(matrices, slice(1, None))
        if minimum := minimum or minimise_by_tangents(self.program, matrices):
            return minimum, None
        raise TedError(f"the solver did not settle on sample {number}; {OUT_OF_SCALE}")

    def _violation(self, case: Case, clock: Clock) -> Violation:
        """With states, it is that of the relaxation, which may see nothing wrong."""
        # An idle retrofit runs as the baseline does, so only its rules or a boiler can be at fault.
        excused = not case.is_baseline or self._system.could_build_more(case)
        if excused and self._elastic.elastic:
            program = self._elastic
            minimum, _ = simplex(program.at(case, least_slack=True)) or (None, None)
            if minimum:
                slack = minimum.values.reshape(program.shape)[program.slack]
                missed = slack.reshape(len(program.elastic), -1).sum(axis=1)
                broken = [rule for rule, miss in zip(program.elastic, missed, strict=True) if miss]
                slope = program.slope(minimum, case.sample) if broken else np.zeros(len(case.sizes))
                return _naming(broken or program.elastic, minimum.objective, slope, case)
        raise explain(self._system, case, clock)


def _yearly_cost(program: Program, case: Case, objective: float) -> float:
    hourly = objective * program.cost_scale + program.system.unavoidable_cost(case)
    return float(program.system.season.yearly_weight * hourly)


def _solution_of(
    program: Program,
    case: Case,
    minimum: Minimum,
    schedule: bool,
    slack_slope: Floats | float = 0.0,
) -> Solution:
    slope = program.slope(minimum, case.sample) + minimum.row_duals[-1] * slack_slope
    return Solution(
        _yearly_cost(program, case, minimum.objective),
        program.system.season.yearly_weight * program.cost_scale * slope,
        program.schedule(minimum.values, case.sample) if schedule else None,
    )


def _naming(broken: Sequence[Constraint], amount: float, slope: Floats, case: Case) -> Violation:
    names = tuple({describe(rule) if rule.name else UNMET_DEMAND: None for rule in broken})
    place = next((rule.place for rule in broken if rule.place), None)
    return Violation(amount, slope, case.number, names, place)


def _interior(matrices: Matrices, tries: slice) -> Minimum | None:
    with room_for(len(matrices.cost)):
        return interior.minimise(matrices, tries)

"""The general engine: one program a sample, with a MILP before it where plants have states."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ted_dsl.dispatch.effort import Clock, States
from ted_dsl.dispatch.general import interior
from ted_dsl.dispatch.general.banded.stencil import Stencil, stencil_of
from ted_dsl.dispatch.general.commitment import commit
from ted_dsl.dispatch.general.highs import Basis, is_feasible, simplex
from ted_dsl.dispatch.general.infeasibility import explain
from ted_dsl.dispatch.general.matrices import Matrices, Minimum
from ted_dsl.dispatch.general.piqp_pool import room_for
from ted_dsl.dispatch.general.program import Program
from ted_dsl.dispatch.outcome import UNMET_DEMAND, Proof, Solution, Violation
from ted_dsl.dispatch.rules import describe
from ted_dsl.dispatch.schedule import Case
from ted_dsl.dispatch.system import System
from ted_dsl.errors import TedError
from ted_dsl.numerics.highs import OUT_OF_SCALE
from ted_dsl.study.constraints import Constraint
from ted_dsl.study.parameter import Floats
from ted_dsl.study.sizes import Size

_MOST_SIMPLEX_COLUMNS = 250_000  # beyond this, a cold simplex start is the slower
_LEAST_BANDED_STEPS = 700
_ROOM = 1 + 1e-10  # for rounding
_TINY_ENERGY, _TINY_SIZE = 1e-3, 1e-2  # in MWh; in MW or any other unit
# While states are chosen, a tank may miss its end by any amount, at 100 times the dearest output.
_ANY_MWH, _END_PRICE = 1e7, 1e4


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

    @property
    def is_interior(self) -> bool:
        """Whether samples go to the interior-point method, which cannot start from a basis."""
        return bool(self._system.curves) or self.program.columns > _MOST_SIMPLEX_COLUMNS

    @cached_property
    def stencil(self) -> Stencil | None:
        """None unless the season is long, and the banded method applies to it."""
        program = self.program
        is_plain = not (program.elastic or self._system.states)
        return stencil_of(program) if is_plain and program.steps >= _LEAST_BANDED_STEPS else None

    def solve(
        self, case: Case, basis: Basis | None, schedule: bool, clock: Clock, *, at_vertex: bool
    ) -> tuple[Solution | Violation, Basis | None]:
        """Dispatch one sample of a study without states.

        Between schedules of equal cost, an interior-point method gives a blend. `at_vertex` asks
        for one of them where the simplex method can give it.
        """
        is_banded = self.stencil and (self.is_interior or not at_vertex)
        if is_banded and (minimum := self._banded(self.program.at(case, most_slack=0.0))):
            return self._solution(case, minimum, 0 * case.sizes, schedule), None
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
        searched: States | None,
        schedule: bool,
        clock: Clock,
    ) -> tuple[Solution | Violation, States | None]:
        """Choose one sample's states, as `commit` does, and dispatch it."""
        system, program = self._system, self.program
        matrices = program.at(case, most_slack=_ANY_MWH)
        matrices.cost.reshape(program.shape)[program.slack] = _END_PRICE
        chosen = commit(
            program,
            matrices,
            lambda fixed: self._minimum(fixed, None, case.number)[0],
            clock,
            starts=starts,
            searched=searched,
            offset=system.unavoidable_cost(case) / program.cost_scale,
        )
        if chosen is None:
            return self._violation(case, clock), None
        solution = self._solution(case, chosen.minimum, 0 * case.sizes, schedule)
        if program.elastic:
            solution = self._dispatch(case, chosen.states, None, schedule)[0] or solution
        gap = chosen.gap * program.cost_scale * system.season.yearly_weight
        proof = Proof(gap, chosen.states is not searched or np.isfinite(gap), clock.cut_short)
        return solution._replace(proof=proof), chosen.states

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
        return self._solution(case, minimum, slack_slope, schedule), basis

    def _solution(
        self, case: Case, minimum: Minimum, slack_slope: Floats, schedule: bool
    ) -> Solution:
        program, weight = self.program, self._system.season.yearly_weight
        cost = minimum.objective * program.cost_scale + self._system.unavoidable_cost(case)
        slope = program.slope(minimum) + minimum.row_duals[-1] * slack_slope
        planned = program.schedule(minimum.values, case.sample) if schedule else None
        return Solution(weight * cost, weight * program.cost_scale * slope, planned)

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
        return distance, program.slope(nearest[0])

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
        if minimum := _interior(matrices, slice(1, None)):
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
                slope = program.slope(minimum) if broken else np.zeros(len(case.sizes))
                return _naming(broken or program.elastic, minimum.objective, slope, case)
        raise explain(self._system, case, clock)


def _naming(broken: Sequence[Constraint], amount: float, slope: Floats, case: Case) -> Violation:
    names = tuple({describe(rule) if rule.name else UNMET_DEMAND: None for rule in broken})
    place = next((rule.place for rule in broken if rule.place), None)
    return Violation(amount, slope, case.number, names, place)


def _interior(matrices: Matrices, tries: slice) -> Minimum | None:
    with room_for(len(matrices.cost)):
        return interior.minimise(matrices, tries)

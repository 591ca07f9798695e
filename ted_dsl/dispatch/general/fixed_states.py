"""The linear program that is left of a long season once its states are fixed.

Without the rows on minimum times, each step is tied only to the one before, so the banded method
applies. Demand and the spec's constraints may be missed at a high price. There is then always an
answer, and its slack shows where the states must change.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ted_dsl.dispatch.effort import States
from ted_dsl.dispatch.equipment.base import FLOW
from ted_dsl.dispatch.general.banded.stencil import Stencil, stencil_of
from ted_dsl.dispatch.general.highs import simplex
from ted_dsl.dispatch.general.matrices import Matrices, Minimum
from ted_dsl.dispatch.general.piqp_pool import room_for
from ted_dsl.dispatch.general.program import Program
from ted_dsl.dispatch.rules import is_on_states, scale_of
from ted_dsl.dispatch.schedule import Case, Key, Schedule
from ted_dsl.dispatch.system import System
from ted_dsl.study.constraints import Constraint

_NEGLIGIBLE_MW = 1e-6


class Dispatched(NamedTuple):
    states: States
    minimum: Minimum
    missed_steps: NDArray[np.bool_]  # a total that is missed counts in every step


class FixedStates:
    """`program` and `with_free_states` have the same columns."""

    def __init__(self, system: System) -> None:
        self._system = system
        self._rules = [*system.rules, *system.ends]
        on_flows = [
            rule for rule in system.study.step_constraints if not is_on_states(system, rule)
        ]
        self._elastic = [*system.balances.values(), *on_flows]
        self._limits: list[tuple[Key, Constraint]] = []  # equations that only bound one flow
        kept = []
        for equation in system.equations:
            flows = self._flows_in(equation)
            is_on_sizes = any(term.is_size for term in equation.terms)
            if len(flows) > 1 or (flows and (equation.first_step or is_on_sizes)):
                kept.append(equation)
            elif flows:
                self._limits.append((flows[0], equation))
        self.program = Program(system, self._rules, elastic=self._elastic, equations=kept)
        scales = [scale_of(system, rule) for rule in self.program.elastic]
        self._slack_scales = np.repeat(scales, 2)[:, None]  # of a MW, for each run of slack

    @cached_property
    def with_free_states(self) -> Program:
        return Program(self._system, self._rules, elastic=self._elastic)

    def dispatch(self, case: Case, states: States) -> Dispatched | None:
        """None where these states break a rule that has no slack, such as a ramp between modes."""
        matrices = self._fixed(case, states)
        if (matrices.lower > matrices.upper).any():
            return None
        minimum = self._banded(matrices)
        if minimum is None:
            if (solved := simplex(matrices)) is None:
                return None
            minimum, _ = solved
        return Dispatched(states, minimum, self.missed_steps(minimum.values))

    def missed_steps(self, values: NDArray[np.float64]) -> NDArray[np.bool_]:
        program = self.program
        slack = values.reshape(program.shape)[program.slack] / self._slack_scales
        is_total = program.is_slack_of_total
        misses_a_total = (slack[is_total, 0] > _NEGLIGIBLE_MW * program.steps).any()
        return (slack[~is_total] > _NEGLIGIBLE_MW).any(axis=0) | misses_a_total

    def priced(self, program: Program, case: Case) -> Matrices:
        """One of the two programs for a sample, with its slack priced and bounded."""
        matrices = program.at(case)
        prices = program.slack_price / self._slack_scales
        matrices.cost.reshape(program.shape)[program.slack] = prices
        upper = matrices.upper.reshape(program.shape)
        peak_demand = max(case.sample.power.max(), case.sample.heat.max())
        most_mw = peak_demand + upper[: len(program.keys)].max(axis=1).sum()
        steps = np.where(program.is_slack_of_total, program.steps, 1)
        most_slack = most_mw * steps[:, None] * self._slack_scales
        upper[program.slack] = np.minimum(upper[program.slack], most_slack)
        return matrices

    def _flows_in(self, equation: Constraint) -> list[Key]:
        system = self._system
        keys = (key for term in equation.terms if not term.is_size for key in system.parts_of(term))
        return [key for key in keys if system.variables[key].role == FLOW]

    def _fixed(self, case: Case, states: States) -> Matrices:
        program, matrices = self.program, self.priced(self.program, case)
        schedule = self._schedule_of(states, case)
        lower, upper = matrices.lower, matrices.upper
        for key in program.keys:
            if self._system.variables[key].role != FLOW:
                columns = program.columns_of(key)
                lower[columns] = np.maximum(lower[columns], schedule[key])
                upper[columns] = np.minimum(upper[columns], schedule[key])
        for flow, equation in self._limits:
            terms = {term[:2]: coefficient for term, coefficient in equation.terms.items()}
            of_flow = terms.pop(flow)
            of_states = sum(coefficient * schedule[key] for key, coefficient in terms.items())
            one_end = (equation.lower - of_states) / of_flow
            other_end = (equation.upper - of_states) / of_flow
            columns = program.columns_of(flow)
            lower[columns] = np.maximum(lower[columns], np.minimum(one_end, other_end))
            upper[columns] = np.minimum(upper[columns], np.maximum(one_end, other_end))
        return matrices.relaxed()

    def _schedule_of(self, states: States, case: Case) -> Schedule:
        """The states with the starts and stops that follow from them, and no flow."""
        system = self._system
        no_flow = dict.fromkeys(self.program.keys, np.zeros(system.season.steps))
        rows = states.reshape(len(system.states), -1).astype(float)
        return system.completed(no_flow | dict(zip(system.states, rows, strict=True)), case.sample)

    @cached_property
    def _stencil(self) -> Stencil | None:
        return stencil_of(self.program) if self.program.is_long_enough_to_band else None

    def _banded(self, matrices: Matrices) -> Minimum | None:
        if self._stencil is None:
            return None
        from ted_dsl.dispatch.general.banded.method import minimise  # loads LLVM

        with room_for(self.program.columns):
            return minimise(self._stencil, matrices)

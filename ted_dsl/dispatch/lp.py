"""The general engine: one linear program a sample, solved by HiGHS from its last basis."""

from functools import cached_property
from typing import Any

import highspy

from ted_dsl.dispatch.infeasibility import explain
from ted_dsl.dispatch.outcome import Solution, Violation
from ted_dsl.dispatch.program import Program, solved
from ted_dsl.dispatch.schedule import Sample
from ted_dsl.dispatch.system import System, describe
from ted_dsl.study.parameter import Floats

_DEVEX = 1


class Basis:
    """A simplex basis that can travel to another machine."""

    def __init__(self, statuses: highspy.HighsBasis, nbytes: int) -> None:
        self.statuses, self.nbytes = statuses, nbytes

    def __reduce__(self) -> tuple[Any, ...]:
        parts = (self.statuses.col_status, self.statuses.row_status)
        return _unpack_basis, tuple(bytes(map(int, part)) for part in parts)


def _unpack_basis(columns: bytes, rows: bytes) -> Basis:
    by_code = {int(status): status for status in highspy.HighsBasisStatus.__members__.values()}
    statuses = highspy.HighsBasis()
    statuses.col_status = [by_code[code] for code in columns]
    statuses.row_status = [by_code[code] for code in rows]
    statuses.valid, statuses.alien, statuses.was_alien = True, False, False
    return Basis(statuses, len(columns) + len(rows))


class LpEngine:
    """Solves any study. It keeps no state, so an answer does not depend on who computes it."""

    def __init__(self, system: System) -> None:
        self._system = system

    @cached_property
    def _program(self) -> Program:
        return Program(self._system, self._system.rules)

    @cached_property
    def _elastic(self) -> Program:
        system = self._system
        return Program(system, system.rules, elastic=set(system.rules) - set(system.baseline_rules))

    def solve(
        self, index: int, sample: Sample, sizes: Floats | None, basis: Basis | None, schedule: bool
    ) -> tuple[Solution | Violation, Basis | None]:
        """Dispatch one sample. A baseline that cannot meet demand raises, with the cause."""
        program, system = self._program, self._system
        highs = program.load(sample, sizes)
        if basis:
            highs.setBasis(basis.statuses)
            # Exact steepest-edge weights cost more to set up than the few pivots they save.
            highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)
        if not solved(highs):
            return self._violation(index, sample, sizes), basis
        weight = system.season.yearly_weight
        cost = highs.getObjectiveValue() * program.cost_scale
        cost += system.no_load_cost + system.curtailment_price * sample.wind.sum()
        solution = Solution(
            weight * cost,
            weight * program.slope(highs),
            program.schedule(highs) if schedule else None,
        )
        return solution, Basis(highs.getBasis(), highs.getNumCol() + highs.getNumRow())

    def _violation(self, index: int, sample: Sample, sizes: Floats | None) -> Violation:
        # An idle TED runs as the baseline does, so only rules that name a TED can be at fault.
        if sizes is not None and (program := self._elastic).elastic:
            highs = program.load(sample, sizes)
            if solved(highs):
                missed = program.values(highs)[program.slack].reshape(len(program.elastic), -1)
                broken = [
                    program.equations[place]
                    for place, amounts in zip(program.elastic, missed, strict=True)
                    if amounts.any()
                ]
                names, place = tuple(map(describe, broken)), broken[0].place if broken else None
                return Violation(float(missed.sum()), program.slope(highs), index, names, place)
        raise explain(self._system, sample, index)

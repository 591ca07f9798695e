"""A program's structure, apart from its numbers, so that many samples share one compilation.

The unknowns of a step are its variables, and then the dual values of its equalities. Those of the
next step are numbered on from there. What ties two steps together belongs to the earlier one.
"""

from collections import defaultdict
from typing import NamedTuple, TypeAlias

import numpy as np

from ted_dsl.dispatch.equipment.base import Series
from ted_dsl.dispatch.general.banded.machine_code import LANES
from ted_dsl.dispatch.general.banded.standard_form import Condition, StandardForm, rolled

# A number itself, or where to find it: a table and a column.
Source: TypeAlias = float | tuple[str, int]
# Series are kept apart by their use, so that a loop reads no more memory than it needs.
_STARTS, _SIDES, _COEFFICIENTS, CONSTANTS = "starts", "sides", "coefficients", "constants"


class Inequality(NamedTuple):
    terms: tuple[tuple[int, Source], ...]  # unknowns with their coefficients
    limit: Source


class Pattern(NamedTuple):
    starts: tuple[Source, ...]  # of each variable
    sides: tuple[Source, ...]  # of each unknown: minus its cost, or its equality's target
    entries: tuple[tuple[int, int, Source], ...]  # of half the Hessian, and of the equalities
    inequalities: tuple[Inequality, ...]  # filled up with 0 <= 1 to a multiple of `LANES`
    columns: tuple[tuple[str, int], ...]  # how many each table has


class Numbers:
    """A program's `pattern`, and the columns of the `tables` to which that refers."""

    def __init__(self, form: StandardForm) -> None:
        self.tables: dict[str, list[Series]] = defaultdict(list)
        self._unknowns = len(form.cost) + len(form.equalities)
        rows = [*form.hessian, *(row.parts for row in form.equalities)]
        entries = [
            (variable, unknown + lag * self._unknowns, self._coefficient(rolled(factor, -lag)))
            for unknown, row in enumerate(rows)
            for variable, lag, factor in row
            if variable <= unknown
        ]
        inequalities = list(map(self._inequality, form.inequalities))
        inequalities += [Inequality((), 1.0)] * (-len(inequalities) % LANES)
        sides = [*(-cost for cost in form.cost), *(row.side for row in form.equalities)]
        self.pattern = Pattern(
            tuple(self._source(start, _STARTS) for start in form.start),
            tuple(self._source(side, _SIDES) for side in sides),
            tuple(entries),
            tuple(inequalities),
            tuple((name, len(columns)) for name, columns in self.tables.items()),
        )

    def _inequality(self, condition: Condition) -> Inequality:
        reach = condition.lag
        terms = (
            (variable + (reach - lag) * self._unknowns, self._coefficient(rolled(factor, -reach)))
            for variable, lag, factor in condition.parts
        )
        return Inequality(tuple(terms), self._source(rolled(condition.side, -reach), _STARTS))

    def _coefficient(self, factor: Series) -> Source:
        is_sign = not np.ndim(factor) and abs(factor) == 1
        return float(factor) if is_sign else self._source(factor, _COEFFICIENTS)

    def _source(self, values: Series, table: str) -> Source:
        table = table if np.ndim(values) else CONSTANTS
        self.tables[table].append(values)
        return table, len(self.tables[table]) - 1

"""One sample's program as the method needs it, and the way back from its answer.

minimise cost . x + x . hessian . x / 2,  with equalities x = targets and inequalities x <= limits

A series that never changes is kept as a number.
"""

from functools import reduce
from typing import NamedTuple

import numpy as np

from ted_dsl.dispatch.equipment.base import Series
from ted_dsl.dispatch.general.banded.stencil import Part, Row, Stencil
from ted_dsl.dispatch.general.matrices import Matrices
from ted_dsl.dispatch.system import simplest
from ted_dsl.study.parameter import Floats


class Condition(NamedTuple):
    """An equality or an inequality."""

    parts: Row
    side: Series
    origin: int | None = None  # the stencil's row; a variable's bound has none
    factor: Series = 1.0  # by which that row was taken; zero in steps where it does not apply

    @property
    def lag(self) -> int:
        """How many steps it looks back."""
        return max(part.lag for part in self.parts)


def rolled(series: Series, steps: int) -> Series:
    """As `np.roll`, but a number stays a number."""
    return np.roll(series, steps) if steps and np.ndim(series) else series


def _times(row: Row, factor: Series) -> Row:
    return [part._replace(coefficient=factor * part.coefficient) for part in row]


def _inside(least: Series, most: Series) -> Series:
    inset = np.minimum((most - least) / 2, 0.5)
    return np.clip(0.0, least + inset, most - inset)


class StandardForm:
    """Outputs and prices are scaled to be near one, where the method starts.

    A fixed variable has no interior. Where it is fixed in only some steps, a variable that nothing
    depends on takes its place there, so that all steps keep the same rows.
    """

    def __init__(self, stencil: Stencil, given: Matrices, bounds: tuple[Floats, Floats]) -> None:
        self._stencil, self._given = stencil, given
        self.steps = steps = stencil.places.shape[1]
        self._lower, self._upper = lower, upper = [each.reshape(-1, steps) for each in bounds]
        self._free = list(map(simplest, free := lower < upper))
        self._live = np.flatnonzero(free.any(axis=1)).tolist()
        fixed = np.where(free, 0.0, lower).ravel()
        taken = given.matrix @ fixed
        low, high = ((each - taken)[stencil.places] for each in (given.row_lower, given.row_upper))
        cost = (free * (given.cost + given.hessian @ fixed).reshape(-1, steps))[self._live]
        self._size = max(float(np.abs(low[low == high]).max(initial=0.0)) / 4, 1e-6)
        self._price = float(np.abs(cost).sum() / np.count_nonzero(cost)) if cost.any() else 1.0
        self.cost = [simplest(each) / self._price for each in cost]
        # A search for any schedule leaves the curves out.
        bend = self._size / self._price * bool(given.hessian.nnz)
        self.hessian = [self._parts(stencil.hessian[v], self._free[v] * bend) for v in self._live]
        self._ranges = [self._range(each) for each in self._live]
        self.equalities: list[Condition] = []
        self.inequalities: list[Condition] = []
        for number, row in enumerate(stencil.rows):
            if parts := self._parts(row, 1.0):
                self._add_row(number, parts, simplest(low[number]), simplest(high[number]))
        self._add_bounds()
        self.start = [_inside(*ends) for ends in self._ranges]

    def _range(self, old: int) -> tuple[Series, Series]:
        least, most = (simplest(ends[old]) / self._size for ends in (self._lower, self._upper))
        free = self._free[old]
        return simplest(np.where(free, least, -1.0)), simplest(np.where(free, most, 1.0))

    def _parts(self, row: Row, factor: Series) -> Row:
        """The terms in free variables, by their new numbers."""
        parts = (
            Part(self._live.index(v), lag, factor * coefficient * rolled(self._free[v], lag))
            for v, lag, coefficient in row
            if v in self._live
        )
        return [part for part in parts if np.any(part.coefficient)]

    def _add_row(self, number: int, row: Row, low: Series, high: Series) -> None:
        largest = reduce(np.maximum, (np.abs(part.coefficient) for part in row))
        scale, has_terms = 1 / np.max(largest), largest > 0
        if np.any(applies := has_terms & (low == high)):
            factor = scale * simplest(applies)  # in the other steps it reads 0 = 0
            target = simplest(np.where(applies, high, 0.0)) * scale / self._size
            self.equalities.append(Condition(_times(row, factor), target, number, factor))
        is_range = has_terms & (low != high)
        if any(part.lag for part in row):  # the first step has none before it to hold this
            is_range = is_range & (np.arange(self.steps) > 0)
        for factor, side in ((scale, high), (-scale, low)):
            if np.any(applies := is_range & np.isfinite(side)):
                parts, limit = _times(row, factor), factor * side / self._size
                if not np.all(applies):
                    limit = np.where(applies, limit, self._out_of_reach(parts))
                self.inequalities.append(Condition(parts, limit, number, factor * applies))

    def _out_of_reach(self, row: Row) -> float:
        ends = (np.abs(each).max() * np.abs(k).max() for v, _, k in row for each in self._ranges[v])
        return 1 + float(sum(ends))

    def _add_bounds(self) -> None:
        narrowed = set(self._given.matrix[self._stencil.bounding].indices // self.steps)
        for variable, (old, ends) in enumerate(zip(self._live, self._ranges, strict=True)):
            is_untouched = np.all(self._free[old]) and old not in narrowed
            for sign, end, implied in zip((-1, 1), ends, self._stencil.implied[old], strict=True):
                if not (implied and is_untouched):
                    self.inequalities.append(Condition([Part(variable, 0, sign)], sign * end))

    def values(self, found: Floats) -> Floats:
        values = self._lower.copy()
        values[self._live] = self._size * found
        return np.asarray(np.clip(values, self._lower, self._upper).ravel())

    def row_duals(self, of_equalities: Floats, of_inequalities: Floats) -> Floats:
        """An inequality that looks back has its dual value in the earlier step."""
        duals = np.zeros(len(self._given.row_lower))
        found: list[tuple[Condition, Series]] = [*zip(self.equalities, of_equalities, strict=True)]
        for each, dual in zip(self.inequalities, of_inequalities, strict=False):
            found.append((each, rolled(dual, each.lag)))
        for each, dual in found:
            if each.origin is not None:
                duals[self._stencil.places[each.origin]] -= self._price * each.factor * dual
        return duals

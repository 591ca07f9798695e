"""One sample's program as the method needs it, and the way back from its answer.

minimise cost . x + x . hessian . x / 2,  with equalities x = targets and inequalities x <= limits

A series that never changes is kept as a number.
"""

from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ted_dsl.dispatch.equipment.base import Series
from ted_dsl.dispatch.general.banded.stencil import Part, Row, Stencil
from ted_dsl.dispatch.general.matrices import Matrices
from ted_dsl.dispatch.general.scaling import Scaling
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
    """A scaled program, as rows that are the same in every step.

    A fixed variable has no interior. Where it is fixed in only some steps, a variable that nothing
    depends on takes its place there, so that all steps keep the same rows.
    """

    def __init__(self, stencil: Stencil, matrices: Matrices) -> None:
        self._stencil, self._matrices = stencil, matrices
        self._scaled = scaled = Scaling(matrices)
        self.steps = steps = stencil.places.shape[1]
        self._lower, self._upper = scaled.lower.reshape(-1, steps), scaled.upper.reshape(-1, steps)
        free: NDArray[Any] = scaled.free.reshape(-1, steps)
        self._free = list(map(simplest, free))
        self._live = np.flatnonzero(free.any(axis=1)).tolist()
        low, high = scaled.row_lower[stencil.places], scaled.row_upper[stencil.places]
        self.cost = list(map(simplest, scaled.cost.reshape(-1, steps)[self._live]))
        # A search for any schedule leaves the curves out.
        factor = scaled.hessian_factor if matrices.hessian.nnz else 0.0
        self.hessian = [self._parts(stencil.hessian[v], self._free[v] * factor) for v in self._live]
        self._ranges = [self._range(variable) for variable in self._live]
        self.equalities: list[Condition] = []
        self.inequalities: list[Condition] = []
        for number, row in enumerate(stencil.rows):
            if parts := self._parts(row, 1.0):
                self._add_row(number, parts, simplest(low[number]), simplest(high[number]))
        self._add_bounds()
        self.start = [_inside(*ends) for ends in self._ranges]

    def _range(self, old: int) -> tuple[Series, Series]:
        least, most = simplest(self._lower[old]), simplest(self._upper[old])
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
        applies = has_terms & (low == high)
        if np.any(applies):
            factor = scale * simplest(applies)  # in the other steps it reads 0 = 0
            target = simplest(np.where(applies, high, 0.0)) * scale
            self.equalities.append(Condition(_times(row, factor), target, number, factor))
        is_range = has_terms & (low != high)
        if any(part.lag for part in row):  # the first step has none before it to hold this
            is_range = is_range & (np.arange(self.steps) > 0)
        for factor, side in ((scale, high), (-scale, low)):
            applies = is_range & np.isfinite(side)
            if np.any(applies):
                parts, limit = _times(row, factor), factor * side
                if not np.all(applies):
                    limit = np.where(applies, limit, self._out_of_reach(parts))
                self.inequalities.append(Condition(parts, limit, number, factor * applies))

    def _out_of_reach(self, row: Row) -> float:
        ends = (np.abs(end).max() * np.abs(k).max() for v, _, k in row for end in self._ranges[v])
        return 1 + float(sum(ends))

    def _add_bounds(self) -> None:
        narrowed = set(self._matrices.matrix[self._stencil.bounding].indices // self.steps)
        for variable, (old, ends) in enumerate(zip(self._live, self._ranges, strict=True)):
            is_untouched = np.all(self._free[old]) and old not in narrowed
            for sign, end, implied in zip((-1, 1), ends, self._stencil.implied[old], strict=True):
                if not (implied and is_untouched):
                    self.inequalities.append(Condition([Part(variable, 0, sign)], sign * end))

    def values(self, of_live: Floats) -> Floats:
        values = np.zeros(self._lower.shape)
        values[self._live] = of_live
        return self._scaled.values(values.ravel())

    def row_duals(self, of_equalities: Floats, of_inequalities: Floats) -> Floats:
        """An inequality that looks back has its dual value in the earlier step."""
        duals = np.zeros(len(self._matrices.row_lower))
        pairs: list[tuple[Condition, Series]] = [*zip(self.equalities, of_equalities, strict=True)]
        for condition, dual in zip(self.inequalities, of_inequalities, strict=False):
            pairs.append((condition, rolled(dual, condition.lag)))
        for condition, dual in pairs:
            if condition.origin is not None:
                duals[self._stencil.places[condition.origin]] -= condition.factor * dual
        return self._scaled.price_unit * duals

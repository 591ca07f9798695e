"""One sample's program as the method needs it, and the way back from its answer.

minimise cost . x + x . hessian . x / 2,  with equalities x = targets and inequalities x <= limits
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ted_dsl.dispatch.general.banded.stencil import Part, Row, Stencil
from ted_dsl.dispatch.general.matrices import Matrices
from ted_dsl.study.parameter import Floats


class Rows(NamedTuple):
    parts: list[Row]
    sides: list[Floats]  # the right-hand side of each
    origins: list[tuple[int, Floats]]  # the stencil's row, and the factor by which it was taken


class StandardForm:
    """Outputs and prices are scaled to be near one, where the method starts.

    A fixed variable has no interior. Where it is fixed in only some steps, a variable that nothing
    depends on takes its place there, so that all steps keep the same rows.
    """

    def __init__(self, stencil: Stencil, given: Matrices, bounds: tuple[Floats, Floats]) -> None:
        self._stencil, self._given = stencil, given
        steps = stencil.places.shape[1]
        self._lower, self._upper = lower, upper = [each.reshape(-1, steps) for each in bounds]
        self._free = free = lower < upper
        self._live = np.flatnonzero(free.any(axis=1)).tolist()
        fixed = np.where(free, 0.0, lower).ravel()
        taken = given.matrix @ fixed
        low, high = ((each - taken)[stencil.places] for each in (given.row_lower, given.row_upper))
        cost = (free * (given.cost + given.hessian @ fixed).reshape(-1, steps))[self._live]
        self._size = max(float(np.abs(low[low == high]).max(initial=0.0)) / 4, 1e-6)
        self._price = float(np.abs(cost[cost != 0]).mean()) if cost.any() else 1.0
        self.cost, bend = cost / self._price, self._size / self._price
        bend *= bool(given.hessian.nnz)  # a search for any schedule leaves the curves out
        self.hessian = [self._parts(stencil.hessian[v], free[v] * bend) for v in self._live]
        self.equalities, self.inequalities = Rows([], [], []), Rows([], [], [])
        for number, row in enumerate(stencil.rows):
            self._add_row(number, self._parts(row, 1.0), low[number], high[number])
        ends = np.where(free, [lower, upper], np.reshape([-1, 1], (2, 1, 1)) * self._size)
        least, most = ends[:, self._live] / self._size
        self.start = np.clip(
            0.0, least + (inset := np.minimum((most - least) / 2, 0.5)), most - inset
        )
        narrowed = set(given.matrix[stencil.bounding].indices // steps)
        for variable, limits in enumerate(zip(-least, most, strict=True)):
            old = self._live[variable]
            is_untouched = free[old].all() and old not in narrowed
            for sign, limit, implied in zip((-1, 1), limits, stencil.implied[old], strict=True):
                if not (implied and is_untouched):
                    self.inequalities.parts.append([Part(variable, 0, np.full(steps, sign, float))])
                    self.inequalities.sides.append(limit)

    def _parts(self, row: Row, factor: Floats | float) -> Row:
        """The terms in free variables, by their new numbers."""
        parts = (
            Part(self._live.index(v), lag, factor * coefficient * np.roll(self._free[v], lag))
            for v, lag, coefficient in row
            if v in self._live
        )
        return [part for part in parts if part.coefficient.any()]

    def _add_row(self, number: int, row: Row, low: Floats, high: Floats) -> None:
        if not row:
            return
        largest = np.abs([part.coefficient for part in row]).max(axis=0)
        is_equal, scale = low == high, (largest > 0) / largest.max()
        kinds: list[tuple[Rows, NDArray[np.bool_], float, Floats]] = [
            (self.equalities, is_equal, 1.0, high),
            (self.inequalities, ~is_equal & np.isfinite(high), 1.0, high),
            (self.inequalities, ~is_equal & np.isfinite(low), -1.0, low),
        ]
        for rows, applies, sign, side in kinds:
            if (factor := sign * scale * applies).any():
                rows.parts.append([part._replace(coefficient=factor * part[2]) for part in row])
                scaled = factor * np.where(applies, side, 0.0) / self._size
                # Where it does not apply, it reads 0 = 0 or 0 <= 1.
                rows.sides.append(np.where(factor, scaled, rows is self.inequalities))
                rows.origins.append((number, factor))

    def values(self, found: Floats) -> Floats:
        values = self._lower.copy()
        values[self._live] = self._size * found
        return np.asarray(np.clip(values, self._lower, self._upper).ravel())

    def row_duals(self, of_equalities: Floats, of_inequalities: Floats) -> Floats:
        duals = np.zeros(len(self._given.row_lower))
        for rows, found in ((self.equalities, of_equalities), (self.inequalities, of_inequalities)):
            for (number, factor), dual in zip(rows.origins, found, strict=False):
                duals[self._stencil.places[number]] -= self._price * factor * dual
        return duals

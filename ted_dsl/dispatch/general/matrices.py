"""A program as plain arrays, which is all that the solvers see."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ted_dsl.study.parameter import Floats

if TYPE_CHECKING:
    from scipy import sparse


class Matrices(NamedTuple):
    """Minimise `cost . x + x . hessian . x / 2` within the bounds on `x` and on `matrix @ x`."""

    cost: Floats
    hessian: "sparse.csc_array"
    matrix: "sparse.csr_array"
    lower: Floats
    upper: Floats
    row_lower: Floats
    row_upper: Floats
    whole: NDArray[np.intp]  # the columns that must be whole numbers

    def with_states(self, states: NDArray[np.int8]) -> "Matrices":
        """The program that is left once those are fixed."""
        lower, upper = self.lower.copy(), self.upper.copy()
        # A state that its bounds forbid leaves them crossed, and so the program infeasible.
        lower[self.whole] = np.maximum(lower[self.whole], states)
        upper[self.whole] = np.minimum(upper[self.whole], states)
        return self._replace(lower=lower, upper=upper, whole=self.whole[:0])

    def miss(self, values: Floats, row_scales: Floats | float = 1.0) -> float:
        """The most by which these values break a bound or a row."""
        reached = self.matrix @ values
        of_rows = np.maximum(self.row_lower - reached, reached - self.row_upper) / row_scales
        return float(np.max([*map(np.max, (of_rows, self.lower - values, values - self.upper))]))

    def part(
        self, values: Floats, columns: NDArray[np.bool_], rows: NDArray[np.bool_]
    ) -> "Matrices":
        """The linear part of these rows in these columns, with all others at their `values`."""
        matrix = self.matrix[rows]
        fixed = matrix @ np.where(columns, 0.0, values)
        is_whole = np.zeros(len(columns), bool)
        is_whole[self.whole] = True
        matrix = matrix[:, columns]
        needed = np.diff(matrix.indptr) > 0
        return self._replace(
            cost=self.cost[columns],
            matrix=matrix[needed],
            lower=self.lower[columns],
            upper=self.upper[columns],
            row_lower=(self.row_lower[rows] - fixed)[needed],
            row_upper=(self.row_upper[rows] - fixed)[needed],
            whole=np.flatnonzero(is_whole[columns]),
        )

    def relaxed(self) -> "Matrices":
        return self._replace(whole=self.whole[:0])


class Minimum(NamedTuple):
    values: Floats
    objective: float
    bound: float  # no solution has a lower objective
    column_duals: Floats
    row_duals: Floats


def with_bound(matrices: Matrices, values: Floats, row_duals: Floats) -> Minimum:
    """Weak duality gives a bound from any row duals, however well the method converged."""
    active_limits = np.where(row_duals > 0, matrices.row_lower, matrices.row_upper)
    row_duals = np.where(np.isfinite(active_limits), row_duals, 0.0)
    quadratic_part = matrices.hessian @ values
    # No `@` on long vectors: the threads of BLAS would then spin, and take a core from the samples.
    objective = float(np.sum((matrices.cost + quadratic_part / 2) * values))
    column_duals = matrices.cost + quadratic_part - matrices.matrix.T @ row_duals
    active_bounds = np.where(column_duals > 0, matrices.lower, matrices.upper)
    gap = np.sum(column_duals * (values - active_bounds))
    gap += np.sum(row_duals * (matrices.matrix @ values - np.where(row_duals, active_limits, 0.0)))
    return Minimum(values, objective, objective - float(gap), column_duals, row_duals)

"""Large or quadratic programs, solved by the interior-point method of PIQP."""

import numpy as np
from scipy import sparse

from ted_dsl.dispatch.general import piqp_pool
from ted_dsl.dispatch.general.matrices import Matrices, Minimum, with_bound
from ted_dsl.dispatch.general.piqp_worker import TRIES
from ted_dsl.dispatch.general.scaling import Scaling

_EMPTY_ROW_SLACK = 1e-7  # MW


def minimise(matrices: Matrices, tries: slice) -> Minimum | None:
    """None where there is no solution, or the method settles in none of these of its `TRIES`."""
    for attempt in range(len(TRIES))[tries]:
        if minimum := _minimise(matrices, attempt):
            return minimum
    return None


def _minimise(matrices: Matrices, attempt: int) -> Minimum | None:
    scaled = Scaling(matrices)
    free, low, high = scaled.free, scaled.row_lower, scaled.row_upper
    matrix = matrices.matrix[:, free]
    empty = np.diff(matrix.indptr) == 0
    if (np.maximum(low, -high)[empty] > _EMPTY_ROW_SLACK / scaled.output_unit).any():
        return None
    equal = ~empty & (low == high)
    ranged = ~empty & ~equal & (np.isfinite(low) | np.isfinite(high))
    values, row_duals = np.zeros(len(free)), np.zeros(len(low))
    if free.any():
        request = [
            sparse.csc_matrix(matrices.hessian[free][:, free] * scaled.hessian_factor),
            scaled.cost[free],
            sparse.csc_matrix(matrix[equal]),
            low[equal],
            sparse.csc_matrix(matrix[ranged]),
            low[ranged],
            high[ranged],
            scaled.lower[free],
            scaled.upper[free],
        ]
        del matrix
        answer = piqp_pool.solve(request, attempt, int(free.sum()))
        if answer is None:
            return None
        values[free], row_duals[equal], row_duals[ranged] = answer
    return with_bound(matrices, scaled.values(values), scaled.price_unit * row_duals)

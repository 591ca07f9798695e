"""A row on totals spans the season. As a running total, it ties each step only to the one before.

running total = that of the step before + this step's terms,   with the row's limits on the last
"""

import numpy as np
from scipy import sparse

from ted_dsl.dispatch.general.matrices import Matrices
from ted_dsl.dispatch.general.program import Program


class RunningTotals:
    """A program's `matrix`, with a run of columns and a run of rows added for each total.

    A total gathers the rounding of all its terms, so its entry in `row_scales` is their weight.
    """

    def __init__(self, program: Program) -> None:
        matrix, steps, counts = program.matrix, program.steps, np.diff(program.matrix.indptr)
        is_running = program.is_total & (counts > 1)
        self.row_scales = np.where(is_running, abs(matrix).sum(axis=1), 1.0)
        rows, self._steps = np.flatnonzero(is_running), steps
        units, added = self.row_scales[rows] / counts[rows], len(rows) * steps
        self._terms = sparse.coo_array(sparse.diags_array(1 / units) @ matrix[rows])
        total, column = self._terms.coords
        by_step = sparse.coo_array(
            (self._terms.data, (total * steps + column % steps, column)), (added, program.columns)
        )
        change = sparse.eye_array(steps) - sparse.eye_array(steps, k=-1)
        changes = sparse.kron(sparse.eye_array(len(rows)), change)
        others = sparse.diags_array(~is_running, dtype=float) @ matrix
        lasts = sparse.coo_array(
            (units, (rows, range(steps - 1, added, steps))), (len(counts), added)
        )
        self.matrix = sparse.block_array([[others, lasts], [-by_step, changes]], format="csr")
        self.matrix.eliminate_zeros()
        self.is_total = np.append(program.is_total, np.zeros(added, bool))

    def padded(self, hessian: sparse.csc_array) -> sparse.csc_array:
        hessian = hessian.copy()
        hessian.resize((self.matrix.shape[1],) * 2)
        return hessian

    def added_to(self, matrices: Matrices) -> Matrices:
        """The same program, whose own columns and rows come first."""
        if not self._terms.nnz:
            return matrices
        largest = abs(self._terms) @ np.maximum(-matrices.lower, matrices.upper)
        out_of_reach = np.repeat(2 * largest + 1, self._steps)
        zeros = np.zeros(len(out_of_reach))
        return matrices._replace(
            cost=np.append(matrices.cost, zeros),
            hessian=self.padded(matrices.hessian),
            matrix=self.matrix,
            lower=np.append(matrices.lower, -out_of_reach),
            upper=np.append(matrices.upper, out_of_reach),
            row_lower=np.append(matrices.row_lower, zeros),
            row_upper=np.append(matrices.row_upper, zeros),
        )

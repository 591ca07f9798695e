"""A program in the units that an interior-point method needs, and the way back."""

import numpy as np

from ted_dsl.dispatch.general.matrices import Matrices
from ted_dsl.study.parameter import Floats


class Scaling:
    """Outputs and prices are scaled to be near one, where the method starts.

    A fixed column has no interior, so the method must leave it out. The costs and the limits of
    the rows here are those that remain for the `free` columns.
    """

    def __init__(self, matrices: Matrices) -> None:
        self._matrices = matrices
        self.free = matrices.lower < matrices.upper
        fixed_values = np.where(self.free, 0.0, matrices.lower)
        fixed_part = matrices.matrix @ fixed_values
        row_lower, row_upper = matrices.row_lower - fixed_part, matrices.row_upper - fixed_part
        cost = np.where(self.free, matrices.cost + matrices.hessian @ fixed_values, 0.0)

        ranges = (matrices.upper - matrices.lower)[self.free]
        mean_range = float(ranges.mean()) if len(ranges) else 1.0
        largest_target = float(np.abs(row_lower[row_lower == row_upper]).max(initial=1.0))
        self.output_unit = min(mean_range, largest_target)
        self.price_unit = float(np.abs(cost).sum() / np.count_nonzero(cost)) if cost.any() else 1.0

        self.cost = cost / self.price_unit
        self.hessian_factor = self.output_unit / self.price_unit
        self.lower, self.upper = (
            matrices.lower / self.output_unit,
            matrices.upper / self.output_unit,
        )
        self.row_lower, self.row_upper = row_lower / self.output_unit, row_upper / self.output_unit

    def values(self, scaled: Floats) -> Floats:
        """All columns in the program's own units. What `scaled` has for fixed ones is ignored."""
        return np.clip(self.output_unit * scaled, self._matrices.lower, self._matrices.upper)

"""The master problem of a Benders decomposition, with one cut at a time or one for each group."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ted_dsl.numerics.feasible_set import FeasibleSet
from ted_dsl.numerics.highs import new_solver, solved
from ted_dsl.study.parameter import Floats

if TYPE_CHECKING:
    from highspy import Highs

_LARGEST_COEFFICIENT = 1e7  # that the solver is given


class Cuts:
    """Benders cuts: tangent planes of a concave function, the lowest of which bounds it above.

    The function may be a weighted mean over groups of samples, each with cuts of its own. Groups
    that have no cut yet are left out of that mean.

    Args:
        upper: The largest value of each size, which sets its scale.
        money: An amount that only just matters, such as 1e-4 of the cost of the largest sizes.
        weights: A positive number for each group.
    """

    def __init__(self, upper: Floats, money: float, weights: ArrayLike = (1.0,)) -> None:
        # Powers of two scale without rounding, so a size that ends on a limit equals it.
        self._scale = np.ldexp(1.0, np.frexp(upper)[1])
        self._money, self._weights = money, np.asarray(weights, float)
        self._slopes = np.zeros((0, len(upper)))
        self._intercepts, self._groups = np.zeros(0), np.zeros(0, int)
        # The LP measures each group from its first value, which keeps its numbers small.
        self._origins = np.zeros(len(self._weights))
        self._highs: Highs | None = None
        self._built_for: tuple[float, bytes, bytes] | None = None
        self._cuts_in_solver = 0

    def add(self, point: Floats, values: ArrayLike, slopes: ArrayLike, first: int = 0) -> None:
        """Add a cut from the value and slopes at a point, or one a group from `first` onwards."""
        values, slopes = np.atleast_1d(values), np.atleast_2d(slopes)
        if not (np.isfinite(values).all() and np.isfinite(slopes).all()):
            raise ValueError("a cut needs a finite value and finite slopes")
        groups = first + np.arange(len(values))
        is_new = ~np.isin(groups, self._groups)
        self._origins[groups[is_new]] = values[is_new]
        self._slopes = np.vstack([self._slopes, slopes])
        self._intercepts = np.append(self._intercepts, values - (slopes * point).sum(axis=1))
        self._groups = np.append(self._groups, groups)

    def at(self, points: ArrayLike) -> Floats:
        """The bound at each point, which is infinite until there is a cut."""
        heights = self._intercepts[:, None] + self._slopes @ np.atleast_2d(points).T
        if not len(heights):
            return np.full(heights.shape[1], np.inf)
        by_group = np.argsort(self._groups)
        groups, firsts = np.unique(self._groups[by_group], return_index=True)
        lowest = np.minimum.reduceat(heights[by_group], firsts)
        return np.asarray(self._shares()[groups] @ lowest)

    def peak(self, feasible: FeasibleSet, prices: ArrayLike = 0.0) -> tuple[Floats, float] | None:
        """The point at which the bound less `prices @ point` is highest, and that height.

        It is None if the set is empty. Until there is a cut, it is a cheapest point of the set.
        """
        count, unit, shares = len(self._scale), self._unit(), self._shares()
        highs = self._solver(feasible, unit)
        columns = np.arange(count + len(shares), dtype=np.int32)
        costs = np.append(np.asarray(prices, float) * self._scale / unit, -shares)
        highs.changeColsCost(len(columns), columns, costs)
        lower, upper = feasible.lower / self._scale, feasible.upper / self._scale
        highs.changeColsBounds(count, columns[:count], lower, upper)
        if not solved(highs):
            return None
        point = self._scale * np.clip(highs.getSolution().col_value[:count], lower, upper)
        height = shares @ self._origins - unit * highs.getObjectiveValue()
        return point, float(height) if shares.any() else np.inf

    def _shares(self) -> Floats:
        """Each group's part in the mean."""
        weights = np.zeros(len(self._weights))
        weights[self._groups] = self._weights[self._groups]
        return weights / (weights.sum() or 1.0)

    def _unit(self) -> float:
        """The money that is one in the LP, whose tolerances are absolute."""
        steepest = float(np.abs(self._slopes * self._scale).max(initial=0))
        return max(self._money, steepest / _LARGEST_COEFFICIENT) or 1.0

    def _solver(self, feasible: FeasibleSet, unit: float) -> "Highs":
        """The LP with all cuts. It is kept while it can be, so that it starts from its basis."""
        sizes = np.arange(len(self._scale), dtype=np.int32)
        needed = unit, feasible.rows.tobytes(), feasible.limits.tobytes()
        if self._highs is None or needed != self._built_for:
            self._highs, self._built_for, self._cuts_in_solver = new_solver(), needed, 0
            self._highs.setOptionValue("primal_feasibility_tolerance", 1e-9)
            unlimited = np.full(len(sizes) + len(self._weights), np.inf)
            self._highs.addVars(len(unlimited), -unlimited, unlimited)
            for row, limit in zip(feasible.rows, feasible.limits, strict=True):
                self._highs.addRow(-np.inf, limit, len(sizes), sizes, row * self._scale)
        for cut in range(self._cuts_in_solver, len(self._groups)):
            group = self._groups[cut]
            columns = np.array([*sizes, len(sizes) + group], np.int32)
            row = np.append(-self._slopes[cut] * self._scale / unit, 1.0)
            limit = (self._intercepts[cut] - self._origins[group]) / unit
            self._highs.addRow(-np.inf, limit, len(columns), columns, row)
        self._cuts_in_solver = len(self._groups)
        return self._highs

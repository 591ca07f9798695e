"""The points that have been dispatched on a concave problem, and the Benders cut of each."""

import numpy as np

from ted_dsl.plugin import Cuts, FeasibleSet, Floats, Problem

_JUST_MATTERS = 1e-4  # of the cost of the largest sizes
_SAME_POINT = 1e-13  # of each size's top


def feasible_set(problem: Problem) -> FeasibleSet:
    """As far as it is known: a point that cannot be run adds a constraint."""
    return FeasibleSet(problem.lower, problem.upper, *problem.linear_constraints())


class Trials:
    """The values are profits. Where costs are not linear they are incomes, which stay concave."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.cuts = Cuts(problem.upper, _JUST_MATTERS * abs(problem.cost(problem.upper)[0]))
        self.points: list[Floats] = []
        self.values: list[float] = []
        self.slopes: list[Floats] = []
        self._is_feasible: list[bool] = []

    def add(self, point: Floats) -> float:
        """Dispatch a point and return its value. One that cannot be run is not kept."""
        (value,), (slope,) = self.problem.income(point)
        if self.problem.cost_slope is not None:
            value, slope = value - self.problem.cost(point)[0], slope - self.problem.cost_slope
        if np.isfinite(value):
            self.cuts.add(point, value, slope)
            self.points.append(point)
            self.values.append(value)
            self.slopes.append(slope)
            self._is_feasible.append(self.problem.feasible(point)[0])
        return float(value)

    def has(self, point: Floats) -> bool:
        """Whether a point has been tried, to within the rounding of the master problem."""
        rounding = _SAME_POINT * self.problem.upper
        return any((np.abs(point - tried) <= rounding).all() for tried in self.points)

    def best(self) -> tuple[Floats, float]:
        """The feasible point with the highest value, and that value."""
        values = np.where(self._is_feasible, self.values, -np.inf)
        return self.points[int(values.argmax())], float(values.max())

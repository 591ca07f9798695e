"""The best point that a heuristic has dispatched so far, within a budget of passes."""

import numpy as np

from ted_dsl.plugin import Floats, Problem
from ted_dsl_optimizers.fitted import scaled_limits
from ted_dsl_optimizers.search import project

_SHRINKS = np.linspace(1, 0, 101)[:, None]


class BudgetSpentError(Exception):
    """A search has used all of its passes."""


class Incumbent:
    """Every point of a search goes through `attempt`, which counts it and keeps the best."""

    def __init__(self, problem: Problem, most_passes: float) -> None:
        self.problem, self._most_passes = problem, most_passes
        self.ranges = problem.upper - problem.lower
        self.best, self.profit = problem.lower, -np.inf
        self.points: list[Floats] = []  # all that could be run
        self.path: list[Floats] = []  # each that was the best in its time
        self._dispatched: set[bytes] = set()

    @property
    def has_best(self) -> bool:
        """Whether any point could be run and kept the constraints."""
        return self.profit > -np.inf

    def attempt(self, wanted: Floats) -> float:
        """The profit at the nearest feasible point. One that was tried before costs no pass."""
        point = self._nearest_feasible(wanted)
        if point.tobytes() not in self._dispatched and len(self._dispatched) >= self._most_passes:
            raise BudgetSpentError
        self._dispatched.add(point.tobytes())
        profit = float(self.problem.profit(point)[0])
        if np.isfinite(profit):
            self.points.append(point)
        if not self.problem.feasible(point)[0]:
            return -np.inf
        if profit > self.profit:
            self.best, self.profit = point, profit
            self.path.append(point)
        return profit

    def shrunk_to_feasible(self, wanted: Floats) -> Floats:
        """Within the ranges, and in proportion smaller if that makes it feasible."""
        problem = self.problem
        point = np.clip(wanted, problem.lower, problem.upper)
        if problem.feasible(point)[0]:
            return point
        smaller = problem.lower + _SHRINKS * (point - problem.lower)
        return np.asarray(smaller[problem.feasible(smaller).argmax()])

    def _nearest_feasible(self, wanted: Floats) -> Floats:
        """By the ranges and linear constraints. It may still break a budget on nonlinear costs."""
        problem = self.problem
        if problem.feasible(wanted)[0]:
            return wanted
        limits = scaled_limits(problem, problem.lower, self.ranges)
        shares = project(((wanted - problem.lower) / self.ranges)[None], limits)[0]
        return np.asarray(problem.lower + self.ranges * shares)

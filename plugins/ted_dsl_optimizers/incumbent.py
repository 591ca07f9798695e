"""The best point that a heuristic has dispatched so far, within a budget of passes."""

import copy
from typing import NamedTuple

import numpy as np

from ted_dsl.plugin import Floats, Problem
from ted_dsl_optimizers.feasibility import projected, shrunk

_NUDGE = 1e-4  # of each range
_LEAST_STAKE = 0.2  # of the largest income
_LEAST_SCALE = 0.1  # of the money at stake, or of a range


class BudgetSpentError(Exception):
    """A search has used all of its passes."""


class Dispatched(NamedTuple):
    point: Floats
    income: float  # minus infinity where the point cannot be run
    slopes: Floats


class _Record:
    """The points that have been dispatched; those that could be run also as arrays."""

    def __init__(self, sizes: int) -> None:
        self.by_point: dict[bytes, Dispatched] = {}
        self.points, self.incomes = np.zeros((0, sizes)), np.zeros(0)

    def add(self, dispatched: Dispatched) -> None:
        self.by_point[dispatched.point.tobytes()] = dispatched
        if np.isfinite(dispatched.income):
            self.points = np.vstack([self.points, dispatched.point])
            self.incomes = np.append(self.incomes, dispatched.income)


class Incumbent:
    """Every point of a search goes through `attempt`, which counts it and keeps the best."""

    def __init__(self, problem: Problem, most_passes: float) -> None:
        self.problem, self._most_passes = problem, most_passes
        self.ranges = problem.upper - problem.lower
        self.best, self.profit = problem.lower, -np.inf
        self.path: list[Floats] = []  # each point that was the best in its time
        self._record = _Record(len(self.ranges))
        self._origin, self._gradient_correction = problem.lower, np.zeros(len(self.ranges))

    @property
    def has_best(self) -> bool:
        """Whether any point could be run and kept the constraints."""
        return self.profit > -np.inf

    @property
    def passes(self) -> int:
        return len(self._record.by_point)

    @property
    def dispatched(self) -> list[Dispatched]:
        return list(self._record.by_point.values())

    @property
    def at_best(self) -> Dispatched:
        return self.at(self.best)

    @property
    def stake(self) -> float:
        """The money that tolerances are a share of: the best point's income, or else its cost."""
        cost, least_cost = self.problem.cost([self.best, self.problem.lower])
        largest_income = self._record.incomes.max()
        return float(
            max(abs(self.at_best.income), cost - least_cost, _LEAST_STAKE * largest_income)
        )

    def has_dispatched(self, point: Floats) -> bool:
        return point.tobytes() in self._record.by_point

    def at(self, point: Floats) -> Dispatched:
        """Dispatch a point. One that was dispatched before costs no pass."""
        if not self.has_dispatched(point):
            if self.passes >= self._most_passes:
                raise BudgetSpentError
            (income,), (slopes,) = self.problem.income(point)
            correction = self._gradient_correction
            income += correction @ (point - self._origin)
            self._record.add(Dispatched(point, income, slopes + correction))
        return self._record.by_point[point.tobytes()]

    def most_income(self, point: Floats) -> float:
        """An upper bound with no pass: the least income of the larger sizes that have been run."""
        points, incomes = self._record.points, self._record.incomes
        return float(incomes[(points >= point).all(axis=1)].min(initial=np.inf))

    def attempt(self, wanted: Floats, allowed_loss: float = 0.0) -> float:
        """The profit at the nearest feasible point, which may then become the best."""
        point = self.nearest_feasible(wanted)
        if not self.problem.feasible(point)[0]:
            return -np.inf
        profit = float(self.at(point).income - self.problem.cost(point)[0])
        if profit > self.profit - allowed_loss:
            self.best, self.profit = point, profit
            self.path.append(point)
        return profit

    def moves_to(self, wanted: Floats, allowed_loss: float = 0.0) -> bool:
        """Whether a point becomes the best. It costs no pass if larger sizes earned too little."""
        point, before = self.nearest_feasible(wanted), self.best
        if self.most_income(point) - self.problem.cost(point)[0] > self.profit - allowed_loss:
            self.attempt(point, allowed_loss)
        return not np.array_equal(self.best, before)

    def restarted(self) -> "Incumbent":
        """One with no best point yet, which shares this one's passes."""
        fresh = copy.copy(self)
        fresh.best, fresh.profit, fresh.path = self.problem.lower, -np.inf, []
        return fresh

    def with_slopes(self, slopes: Floats) -> "Incumbent":
        """A copy whose income has a linear term added, which gives the best point these slopes."""
        corrected = Incumbent(self.problem, self._most_passes)
        corrected._origin = self.best
        corrected._gradient_correction = slopes - self.at_best.slopes
        for known in self.dispatched:
            corrected.at(known.point)  # the problem remembers it
        corrected.attempt(self.best)
        return corrected

    def prices(self) -> Floats:
        """The annual cost of one more unit of each size, at the best point."""
        problem = self.problem
        if problem.cost_slope is not None:
            return problem.cost_slope
        nudges = _NUDGE * self.ranges
        start = np.clip(self.best, problem.lower + nudges, problem.upper - nudges)  # fixed costs
        return np.asarray((problem.cost(start + np.diag(nudges)) - problem.cost(start)) / nudges)

    def bought_for(self, share: float) -> Floats:
        """How much of each size this share of the money at stake buys, up to its whole range."""
        prices = self.prices()
        amounts = np.divide(share * self.stake, prices, out=self.ranges.copy(), where=prices > 0)
        return np.asarray(np.clip(amounts, 1e-7 * self.ranges, self.ranges))

    def scale(self) -> Floats:
        """What steps in each size are a share of: its best value, unless that is near zero."""
        least = np.minimum(self.bought_for(_LEAST_SCALE), _LEAST_SCALE * self.ranges)
        return np.asarray(np.clip(self.best, least, self.ranges))

    def nearest_feasible(self, wanted: Floats) -> Floats:
        problem = self.problem
        point = np.clip(wanted, problem.lower, problem.upper)
        if problem.feasible(point)[0]:
            return point
        scale = self.scale() if self.has_best else self.ranges
        point = projected(problem, point, problem.lower, problem.upper, scale)
        return shrunk(problem, point, problem.lower)

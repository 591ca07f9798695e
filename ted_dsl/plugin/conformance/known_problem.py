"""Sizing problems that need no dispatch, and whose best profit is known."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ted_dsl.plugin.protocols import Optimum, Problem
from ted_dsl.study.parameter import Floats

Row = tuple[tuple[float, ...], float]  # coefficients @ point <= limit

_TERMS = 300
_SLACK = 1e-7


class KnownProblem:
    """Income is a sum of terms min(cap, mix . sizes). `hidden` is a row learnt by breaking it."""

    def __init__(
        self,
        sizes: int,
        seed: int = 0,
        *,
        price: float = 0.4,
        lower: float = 0.0,
        upper: float = 400.0,
        rows: Iterable[Row] = (),
        hidden: Row | None = None,
        guide: Problem | None = None,
    ) -> None:
        rng = np.random.default_rng(seed)
        self.names = tuple(f"size{index}" for index in range(sizes))
        self.lower, self.upper = np.full(sizes, lower), np.full(sizes, upper)
        self.mix = 1e3 * rng.random((_TERMS, sizes)) ** 4
        self.caps = 200 * rng.random(_TERMS) * self.mix.sum(axis=1)
        self.prices = price * self.mix.sum(axis=0)
        self.cost_slope: Floats | None = self.prices
        self.rows, self.hidden, self.guide = list(rows), hidden, guide

    def _points(self, points: ArrayLike) -> Floats:
        rows = np.atleast_2d(np.asarray(points, float))
        if rows.ndim != 2 or rows.shape[1] != len(self.names) or not np.isfinite(rows).all():
            raise ValueError(f"each point needs {len(self.names)} finite numbers")
        return rows

    def income(self, points: ArrayLike) -> tuple[Floats, Floats]:
        rows = self._points(points)
        earned = rows @ self.mix.T
        income = np.minimum(earned, self.caps).sum(axis=1)
        if self.hidden and (broken := rows @ self.hidden[0] > self.hidden[1] + _SLACK).any():
            income[broken] = -np.inf
            self.rows += [self.hidden] * (self.hidden not in self.rows)
        return income, (earned < self.caps) @ self.mix

    def wind_saved(self, points: ArrayLike) -> Floats:
        return self.income(points)[0]

    def cost(self, points: ArrayLike) -> Floats:
        return self._points(points) @ self.prices

    def profit(self, points: ArrayLike) -> Floats:
        return self.income(points)[0] - self.cost(points)

    def linear_constraints(self) -> tuple[Floats, Floats]:
        matrix = np.array([row for row, _ in self.rows], float).reshape(-1, len(self.names))
        return matrix, np.array([limit for _, limit in self.rows], float)

    def feasible(self, points: ArrayLike) -> NDArray[np.bool_]:
        rows, (matrix, limits) = self._points(points), self.linear_constraints()
        slack = _SLACK * self.upper
        inside = (rows >= self.lower - slack) & (rows <= self.upper + slack)
        return np.array(np.hstack([inside, rows @ matrix.T <= limits + _SLACK]).all(axis=1))

    @property
    def concave(self) -> bool:
        return True

    @property
    def starts(self) -> Floats:
        return np.zeros((0, len(self.names)))

    @property
    def affordable_passes(self) -> int:
        return 100 * len(self.names)

    def coarse(self) -> Problem | None:
        return self.guide

    def solve_whole(self, tilt: ArrayLike = 0.0) -> Optimum | None:
        return None  # an optimizer must manage without it

    def best_profit(self) -> float:
        """The optimum of one linear program, in the sizes and the terms."""
        from scipy.optimize import linprog

        rows = self.rows + ([self.hidden] if self.hidden else [])
        matrix = np.hstack([-self.mix, np.eye(_TERMS)])
        return -linprog(
            np.r_[self.prices, -np.ones(_TERMS)],
            np.vstack([matrix, *(np.r_[row, np.zeros(_TERMS)] for row, _ in rows)]),
            np.r_[np.zeros(_TERMS), [limit for _, limit in rows]],
            bounds=np.c_[np.r_[self.lower, np.zeros(_TERMS)], np.r_[self.upper, self.caps]],
        ).fun


class CurvedProblem(KnownProblem):
    """Two sizes with economies of scale, and a budget that only `feasible` knows."""

    def __init__(self, budget: float = np.inf, lower: float = 0.0) -> None:
        super().__init__(2, lower=lower)
        self.cost_slope, self.budget = None, budget

    def cost(self, points: ArrayLike) -> Floats:
        return 3 * np.abs(self._points(points)) ** 0.8 @ self.prices

    def feasible(self, points: ArrayLike) -> NDArray[np.bool_]:
        return super().feasible(points) & (self.cost(points) <= self.budget)

    def best_profit(self) -> float:
        """The best of a grid that closes in on its own best point."""
        grid = np.mgrid[-1:1:61j, -1:1:61j].reshape(2, -1).T
        best = self.upper / 2
        for reach in (200, 40, 8, 1):
            points = np.clip(best + reach * grid, self.lower, self.upper)
            points = points[self.feasible(points)]
            best = points[self.profit(points).argmax()]
        return float(self.profit(best)[0])

"""A sizing problem that is small enough to solve as one linear program."""

import numpy as np
from scipy.optimize import linprog


class KnownProblem:
    """Income is a sum of terms min(cap, mix . sizes). `hidden` is a row learnt by breaking it."""

    def __init__(self, sizes, seed=0, *, price=0.4, upper=400.0, rows=(), hidden=None):
        rng = np.random.default_rng(seed)
        self.names = tuple(f"size{index}" for index in range(sizes))
        self.lower, self.upper = np.zeros(sizes), np.full(sizes, upper)
        self.mix = 1e3 * rng.random((300, sizes)) ** 4
        self.caps = 200 * rng.random(300) * self.mix.sum(axis=1)
        self.prices = self.cost_slope = price * self.mix.sum(axis=0)
        self.rows, self.hidden = list(rows), hidden

    def income(self, points):
        points = np.atleast_2d(points)
        earned = points @ self.mix.T
        income = np.minimum(earned, self.caps).sum(axis=1)
        if self.hidden and (broken := points @ self.hidden[0] > self.hidden[1] + 1e-7).any():
            income[broken] = -np.inf
            self.rows += [self.hidden] * (self.hidden not in self.rows)
        return income, (earned < self.caps) @ self.mix

    def wind_saved(self, points):
        return self.income(points)[0]

    def cost(self, points):
        return np.atleast_2d(points) @ self.prices

    def profit(self, points):
        return self.income(points)[0] - self.cost(points)

    def linear_constraints(self):
        matrix = np.reshape([row for row, _ in self.rows], (-1, len(self.names)))
        return matrix.astype(float), np.array([limit for _, limit in self.rows], float)

    def feasible(self, points):
        matrix, limits = self.linear_constraints()
        return (np.atleast_2d(points) @ matrix.T <= limits + 1e-7).all(axis=1)

    def coarse(self):
        return None

    def best_profit(self):
        terms = len(self.caps)
        rows = self.rows + ([self.hidden] if self.hidden else [])
        matrix = np.hstack([-self.mix, np.eye(terms)])
        return -linprog(
            np.r_[self.prices, -np.ones(terms)],
            np.vstack([matrix, *(np.r_[row, np.zeros(terms)] for row, _ in rows)]),
            np.r_[np.zeros(terms), [limit for _, limit in rows]],
            bounds=[(0, limit) for limit in np.r_[self.upper, self.caps]],
        ).fun

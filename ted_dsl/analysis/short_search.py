"""A compass search, for extras where plants stop: a few dozen dispatches, and not hundreds."""

import attrs
import numpy as np
from numpy.typing import NDArray

from ted_dsl.errors import InfeasibleError
from ted_dsl.plugin import Floats, Optimum, Problem
from ted_dsl.study.sizes import Design

_STEPS = (1.0, 0.4, 0.15)  # of each size
_LEAST_SCALE = 0.1  # of a range, so that a size can leave zero
_MOST_MOVES = 3  # in one direction with one step
_SHRINKS = np.linspace(1, 0, 101)[:, None]


def _allowed(problem: Problem, wanted: Floats) -> Floats:
    """Within the ranges, and shrunk until it keeps a budget."""
    point = np.clip(wanted, problem.lower, problem.upper)
    if problem.feasible(point)[0]:
        return point
    smaller = problem.lower + _SHRINKS * (point - problem.lower)
    return np.asarray(smaller[problem.feasible(smaller).argmax()])


def _profit(problem: Problem, point: Floats) -> float:
    return float(problem.profit(point)[0]) if problem.feasible(point)[0] else -np.inf


def _is_tank(names: tuple[str, ...]) -> NDArray[np.bool_]:
    return np.array([".storage_" in name for name in names])


def _directions(names: tuple[str, ...]) -> list[Floats]:
    """Each size alone; and a tank's two together, since neither earns without the other."""
    tank = _is_tank(names).astype(float)
    return [*np.eye(len(names)), *([tank] if tank.sum() > 1 else [])]


def _far_points(problem: Problem) -> list[Floats]:
    """Some income starts only at a large size, as pay for running low does."""
    tank = _is_tank(problem.names)
    shares = [*(x * ~tank for x in (0.4, 0.8, 1.0)), 0.4 * tank, np.where(tank, 0.2, 0.7)]
    return [problem.lower + share * (problem.upper - problem.lower) for share in shares]


def _along(problem: Problem, point: Floats, shares: Floats) -> Floats:
    """Moves on by these shares of the sizes while that pays."""
    for _ in range(_MOST_MOVES):
        scale = np.maximum(point, _LEAST_SCALE * (problem.upper - problem.lower))
        further = _allowed(problem, point + shares * scale)
        if _profit(problem, further) <= _profit(problem, point):
            break
        point = further
    return point


@attrs.frozen
class ShortSearch:
    """It starts from the best of `known` sizes, the optimum with every plant on, and a few more."""

    name = "short search"
    known: Design

    def optimize(self, problem: Problem) -> Optimum:
        keys = (name.split(".") for name in problem.names)
        known = np.array([getattr(self.known.get(block), key, 0.0) for block, key in keys])
        starts = (known, *problem.starts, *_far_points(problem))
        best = max((_allowed(problem, x) for x in starts), key=lambda x: _profit(problem, x))
        if _profit(problem, best) == -np.inf:
            best = _allowed(problem, problem.upper)
        for step in _STEPS:
            for direction in _directions(problem.names):
                if (larger := _along(problem, best, step * direction)) is not best:
                    best = larger
                else:
                    best = _along(problem, best, -step / (1 + step) * direction)
        if _profit(problem, best) == -np.inf:
            raise InfeasibleError("a short search found no sizes that keep the constraints")
        return Optimum(best)

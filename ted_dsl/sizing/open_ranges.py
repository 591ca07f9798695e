"""Ranges whose top stands for no limit, such as `0 .. 1e15 MW`.

No solver resolves a few MW in such a range, so optimizers are given the part that can hold the
optimum. A tangent plane bounds the income, and sizes that cost more than it cannot pay. Where this
sets no limit, as for a size that costs nothing, the range grows until the answer lies well inside
it or gains nothing, which for a concave profit is the optimum too.
"""

from collections.abc import Callable
from typing import NamedTuple

import attrs
import numpy as np

from ted_dsl.plugin import Optimum
from ted_dsl.sizing.problem import NoRoomError, SizingProblem
from ted_dsl.sizing.space import Space
from ted_dsl.study.parameter import Floats

_GROWTH = 8.0
_MOST_GROWTHS = 3
_NO_GAIN = 1e-6  # of the money at stake
_SMALLEST_RANGE = 2.0**-10  # of a size's scale


class SaturatingSizes(NamedTuple):
    """Sizes beyond which larger ones do not pay, and the tangent plane of the income there.

    No sizes earn more than `ceiling + slope @ (sizes - lower)`.
    """

    point: Floats
    ceiling: float  # infinite where none was found
    slope: Floats  # at most half of each size's price


def _grown(space: Space, tops: Floats) -> Floats:
    return np.minimum(space.lower + _GROWTH * (tops - space.lower), space.upper)


def saturating_sizes(problem: SizingProblem) -> SaturatingSizes:
    """The tops of the ranges, with open ones cut to what the region could use."""
    space = problem.space
    point, prices = space.modest_tops, problem.cost_slope
    # Curved costs may flatten out, so then the income must have stopped rising.
    too_little = 0.0 if prices is None else prices / 2
    for growths in range(_MOST_GROWTHS + 1):
        point = _grown(space, point) if growths else point
        (income,), (slope,) = problem.income(point)
        if np.isfinite(income):
            noise = _NO_GAIN * (abs(income) + problem.cost(point)[0]) / point
            if (slope <= too_little + noise)[point < space.upper].all():
                rising = np.clip(slope, 0, too_little)
                below = rising + np.minimum(slope, 0)
                return SaturatingSizes(point, income - below @ (point - space.lower), rising)
    return SaturatingSizes(point, np.inf, np.zeros(len(point)))


def _affordable(problem: SizingProblem, largest: SaturatingSizes, profit: float) -> Floats:
    """For each size, a top beyond which no sizes make this profit; infinite where none is known."""
    space = problem.space
    tops, farthest = space.upper.copy(), _grown(space, _grown(space, largest.point))
    for column in np.flatnonzero(space.is_open):
        point, width = space.lower.copy(), _SMALLEST_RANGE * space.scale[column]
        tops[column] = np.inf
        while point[column] < farthest[column] and np.isinf(tops[column]):
            point[column], width = min(space.lower[column] + width, farthest[column]), 2 * width
            most_income = largest.ceiling + largest.slope @ (point - space.lower)
            if most_income - problem.cost(point)[0] < profit:
                tops[column] = point[column]
    return tops


def optimize_within_reach(
    optimize: Callable[[SizingProblem], Optimum], problem: SizingProblem
) -> Optimum:
    """The optimum over the whole ranges, from searches of as much of them as it needs."""
    space = problem.space
    if not space.is_open.any():
        return optimize(problem)
    largest = saturating_sizes(problem)
    tops = _affordable(problem, largest, 0.0)
    tops = np.where(np.isfinite(tops), tops, space.modest_tops)
    before, earned_before = None, -np.inf
    while True:
        try:
            problem.narrow(tops)
            found = optimize(problem)
        except NoRoomError:
            tops = _grown(space, tops)
            continue
        point = np.asarray(found.point)
        if not problem.feasible(point)[0] or not np.isfinite(profit := problem.profit(point)[0]):
            return found
        if before and profit - earned_before <= _NO_GAIN * abs(problem.income(point)[0][0]):
            return attrs.evolve(before, bound=found.bound)
        needed = _affordable(problem, largest, min(profit, 0.0))
        pressed = point > (space.lower + tops) / 2
        needed = np.where(np.isfinite(needed), needed, np.where(pressed, _grown(space, tops), tops))
        if (needed <= tops).all():
            return found
        tops, before, earned_before = np.maximum(tops, needed), found, profit

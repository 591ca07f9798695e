"""Branch and bound over the ranges, which finds sizes that earn only together or only when large.

Income does not fall as sizes grow, and costs need no dispatch. So no point of a box earns more than
the income at its top less the cost at its bottom. That bound rules boxes out. It is too weak to
say which of the rest to try first, so the slopes do that.
"""

import heapq
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ted_dsl.plugin import Floats
from ted_dsl_optimizers.feasibility import projected, shrunk
from ted_dsl_optimizers.incumbent import Incumbent

_TOLERANCE = 2e-3  # of the money at stake
_THINNEST = 1e-6  # of each range
_MOST_SPLITS_A_PASS = 10  # a box that breaks a constraint takes no pass
_SLACK = 1e-7


class _Box(NamedTuple):
    """A part of the ranges. Its largest feasible point is dispatched, and stands for it."""

    lower: Floats
    upper: Floats
    profit: float  # of that point, or else of one that stood for a box round it
    slope_gains: Floats  # what moving each size within the box adds to it, by the slopes
    costs_across: Floats  # of each size, from the bottom of the box to its top

    def halves(self, is_split: NDArray[np.bool_]) -> tuple["_Box", "_Box"]:
        middle = (self.lower + self.upper) / 2
        return (
            self._replace(upper=np.where(is_split, middle, self.upper)),
            self._replace(lower=np.where(is_split, middle, self.lower)),
        )


class BranchAndBound:
    """Halves the most promising box, again and again. The best point stays with the incumbent."""

    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent, self._problem = incumbent, incumbent.problem
        self._each_size = np.eye(len(incumbent.ranges), dtype=bool)
        self._thinnest = _THINNEST * incumbent.ranges
        unknown = np.zeros(len(incumbent.ranges))
        whole = _Box(self._problem.lower, self._problem.upper, -np.inf, unknown, unknown)
        self._boxes = [box] if (box := self._dispatched(whole)) else []

    def run(self, last_pass: float, jump_share: float) -> None:
        """Until the incumbent has had so many passes, or no box promises much more than it.

        Slopes do not show jumps, so each size is taken to gain at least `jump_share` of its cost
        across a box. With a share of 1, a box's promise is its bound.
        """
        incumbent, order = self._incumbent, count()

        def gains(box: _Box) -> Floats:
            return np.maximum(box.slope_gains, jump_share * box.costs_across)

        def entry(box: _Box) -> tuple[float, int, _Box]:
            profit = box.profit if np.isfinite(box.profit) else incumbent.profit
            return -(profit + gains(box).sum()), next(order), box

        queue = sorted(map(entry, self._boxes))
        for _ in range(int(_MOST_SPLITS_A_PASS * last_pass)):
            if not queue or incumbent.passes >= last_pass:
                break
            promise = -queue[0][0]
            if incumbent.has_best and promise <= incumbent.profit + _TOLERANCE * incumbent.stake:
                break
            box = heapq.heappop(queue)[-1]
            is_wide = box.upper - box.lower > self._thinnest
            if self._is_ruled_out(box) or not is_wide.any():
                continue
            side = np.where(is_wide, gains(box), -np.inf).argmax()
            for half in filter(None, map(self._dispatched, box.halves(self._each_size[side]))):
                heapq.heappush(queue, entry(half))
        self._boxes = [box for *_, box in queue]

    def _is_ruled_out(self, box: _Box) -> bool:
        """Whether it all breaks a linear constraint, or cannot beat the best point."""
        matrix, limits = self._problem.linear_constraints()
        least = np.minimum(matrix * box.lower, matrix * box.upper).sum(axis=1)
        if (least > limits + _SLACK * (1 + np.abs(limits))).any():
            return True
        most_income = self._incumbent.most_income(box.upper)
        return bool(most_income - self._problem.cost(box.lower)[0] <= self._incumbent.profit)

    def _reduced(self, box: _Box) -> _Box:
        """Without the upper halves that are ruled out, so that a wide range costs few passes."""
        for size, is_split in enumerate(self._each_size):
            while box.upper[size] - box.lower[size] > self._thinnest[size]:
                lower_half, upper_half = box.halves(is_split)
                if not self._is_ruled_out(upper_half):
                    break
                box = lower_half
        return box

    def _dispatched(self, box: _Box) -> _Box | None:
        """A box with figures of its own in place of its parent's; None if it is ruled out."""
        incumbent, problem = self._incumbent, self._problem
        if self._is_ruled_out(box):
            return None
        if not incumbent.has_dispatched(box.upper):
            box = self._reduced(box)
        point = shrunk(problem, box.upper, box.lower)
        if not problem.feasible(point)[0]:
            point = projected(problem, point, box.lower, box.upper, box.upper - box.lower)
            if not problem.feasible(point)[0]:
                return None
        profit = incumbent.attempt(point)
        saved = problem.cost(point) - problem.cost(np.where(self._each_size, box.lower, point))
        added = problem.cost(np.where(self._each_size, box.upper, point)) - problem.cost(point)
        box = box._replace(costs_across=saved + added, slope_gains=np.zeros(len(point)))
        if not np.isfinite(profit):
            return None if point is box.upper and self._is_too_small(point) else box
        slopes = incumbent.at(point).slopes
        downward = saved - slopes * (point - box.lower)
        upward = np.minimum(slopes * (box.upper - point) - added, box.costs_across)
        return box._replace(profit=profit, slope_gains=np.maximum(downward, upward))

    def _is_too_small(self, point: Floats) -> bool:
        """Of a point that cannot be run. It may be too large, as a plant that must stay on can."""
        runnable = [known for known in self._incumbent.dispatched if np.isfinite(known.income)]
        return bool(runnable) and not any((known.point <= point).all() for known in runnable)

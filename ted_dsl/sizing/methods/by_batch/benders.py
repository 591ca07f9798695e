"""The three stages: rough sizes from a few samples, Newton steps through all, and the proof.

`weights` has a positive number for each sample, and need not sum to one.
`noise` is the amount of money below which dispatches do not tell points apart.
"""

import math
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ted_dsl.dispatch.general.size_domain import SizeDomain
from ted_dsl.numerics.feasible_set import FeasibleSet, keeps_rows, scale_at
from ted_dsl.numerics.newton import Newton
from ted_dsl.sizing.methods.by_batch.cuts import Dispatch, GroupCuts, UnsettledError
from ted_dsl.study.parameter import Floats

USUAL_PASSES = 3
FEW_SAMPLES = 8
_GAP = 8e-6  # of the income; a little under the usual gap of `exact`
_ROUGH_GAP = 2e-3  # likewise, for a single sample
_BATCHES, _MOST_PASSES = 20, 200
_NEAR_MISS, _WORTH_PROVING = 3.0, 5.0  # times the gap
_FIRST_RADIUS, _LAST_RADIUS = 0.5, 0.05  # of the trust region, as shares of each size's scale


class Proved(NamedTuple):
    path: list[Floats]  # it ends at the best point
    floor: float  # a lower bound on the cost of any sizes less their mean income


class _Move(NamedTuple):
    point: Floats
    profit: float  # by the cuts, less the amount by which they have lately been too high
    bound: float


def rough_sizes(dispatch: Dispatch, domain: SizeDomain, weights: Floats, noise: float) -> Floats:
    """About the best point for the first few samples."""
    cuts = GroupCuts(dispatch, domain, weights[:FEW_SAMPLES], 1e3 * noise)
    point = domain.lower + (domain.upper - domain.lower) / 4
    if not keeps_rows(cuts.feasible, point):
        point = cuts.peak()[0]
    for new_samples in (range(2), range(2, FEW_SAMPLES)):
        cuts.add(point, new_samples)
        count = new_samples.stop
        moves = _moves(cuts, point, count, _FIRST_RADIUS * (2 / count) ** 0.5)
        for point, profit, bound in moves:
            gap = max(_ROUGH_GAP / count * _income(cuts, point, profit), 10 * noise)
            if bound - profit <= gap:
                break
    return point


def proved_sizes(
    dispatch: Dispatch, domain: SizeDomain, start: Floats, weights: Floats, noise: float
) -> Proved:
    """The best point for all samples, from one nearby."""
    cuts = GroupCuts(dispatch, domain, weights, 1e3 * noise)
    few = 2 * math.ceil(len(weights) ** 0.5 / cuts.group_size / 2)
    newton, path = _first_pass(cuts, start, few)
    for attempt in range(_MOST_PASSES):
        point = path[-1]
        slope = cuts.add(point, range(cuts.groups), is_last=True)
        profit, bound = cuts.at(point), cuts.peak()[1]
        gap = max(_GAP * _income(cuts, point, profit), noise)
        if bound - profit <= gap:
            return Proved(path, -bound)
        target, gain = newton.step(cuts.feasible, point, slope)
        # Newton steps fail at a kink that all samples share, so they mend only one near miss.
        is_near_miss = attempt == 0 and gap / 2 < gain < _NEAR_MISS * gap
        better = target if is_near_miss else _prove_or_improve(cuts, point, profit, gap)
        if better is None:
            return Proved(path, -cuts.peak()[1])
        path.append(better)
    raise UnsettledError


def _first_pass(cuts: GroupCuts, start: Floats, few: int) -> tuple[Newton, list[Floats]]:
    """Give every group a cut, in batches that double, with a Newton step after each.

    A group's slope is known only where it was dispatched. The Hessian of the first `few` groups
    carries it to any point nearby, so that one pass gives the mean slope of all samples there.
    """
    slope = cuts.add(start, range(few))

    def slope_of_few(point: Floats) -> Floats:
        return slope if point is start else cuts.add(point, range(few))

    newton = Newton(cuts.feasible, start, slope_of_few)
    path, done = [start], few
    while done < cuts.groups:
        point = newton.step(cuts.feasible, path[-1], slope)[0]
        batch = range(done, 2 * done if 2.5 * done < cuts.groups else cuts.groups)
        earlier_slope = slope + newton.slope_change(point - path[-1])
        share = cuts.share(batch, batch.stop)
        slope = (1 - share) * earlier_slope + share * cuts.add(point, batch)
        path.append(point)
        done = batch.stop
    path.append(newton.step(cuts.feasible, path[-1], slope)[0])
    return newton, path


def _prove_or_improve(cuts: GroupCuts, point: Floats, profit: float, gap: float) -> Floats | None:
    """Add cuts until they prove this point, or else settle on a better one, which is returned."""
    for move in _moves(cuts, point, cuts.groups, _LAST_RADIUS):
        if move.bound - profit <= gap:
            break
        if move.profit > max(profit + gap / 2, move.bound - _WORTH_PROVING * gap):
            return _halfway(cuts.feasible, move.point, cuts.peak()[0])
    return None


def _moves(cuts: GroupCuts, point: Floats, groups: int, radius: float) -> Iterator[_Move]:
    """Dispatch one batch after another, each a step nearer to where the cuts are highest."""
    feasible, first = cuts.feasible, 0
    overestimates = deque([0.0], maxlen=3)
    size = 2 * max(round(groups / _BATCHES / 2), 1)  # even, to keep two cores busy
    for _ in range(_MOST_PASSES * _BATCHES):
        trust_region = feasible.near(point, radius * scale_at(feasible, point))
        point = _halfway(feasible, point, cuts.peak(trust_region)[0])
        batch = range(first, min(first + size, groups))
        promised = cuts.at(point)
        cuts.add(point, batch)
        profit = cuts.at(point)
        overestimates.append((promised - profit) / cuts.share(batch, groups))
        yield _Move(point, profit - float(np.mean(overestimates)), cuts.peak()[1])
        first = batch.stop % groups
    raise UnsettledError


def _income(cuts: GroupCuts, point: Floats, profit: float) -> float:
    return abs(profit + float(cuts.prices @ point))


def _halfway(feasible: FeasibleSet, point: Floats, target: Floats) -> Floats:
    """Whole steps would zigzag. A size still goes all the way to an end of its range."""
    at_end = (target == feasible.lower) | (target == feasible.upper)
    between = np.where(at_end, target, (point + target) / 2)
    return between if keeps_rows(feasible, between) else target

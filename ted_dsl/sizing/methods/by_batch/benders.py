"""The three stages: rough sizes from a few samples, Newton steps through all, and the proof.

`weights` has a positive number for each sample, and need not sum to one.
`noise` is the amount of money below which dispatches do not tell points apart.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ted_dsl.dispatch.general.size_domain import SizeDomain
from ted_dsl.sizing.methods.by_batch.cuts import Cuts, Dispatch, UnsettledError
from ted_dsl.sizing.methods.by_batch.newton import Newton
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
    floor: float  # under the cost of any sizes less their mean income


class _Move(NamedTuple):
    point: Floats
    cost: float  # by the cuts, plus the amount by which they have lately fallen short
    floor: float


def rough_sizes(dispatch: Dispatch, domain: SizeDomain, weights: Floats, noise: float) -> Floats:
    """About the best point for the first few samples."""
    cuts, done = Cuts(dispatch, domain, weights[:FEW_SAMPLES], 1e3 * noise), 0
    point = domain.lower + (domain.upper - domain.lower) / 4
    point = point if domain.allows(point) else cuts.least()[0]
    for count in (2, FEW_SAMPLES):
        cuts.add(point, range(done, count))
        moves, done = _moves(cuts, point, count, _FIRST_RADIUS * (2 / count) ** 0.5), count
        for point, cost, floor in moves:
            if cost - floor <= max(_ROUGH_GAP / count * _income(domain, point, cost), 10 * noise):
                break
    return point


def proved_sizes(
    dispatch: Dispatch, domain: SizeDomain, start: Floats, weights: Floats, noise: float
) -> Proved:
    """The best point for all samples, from one nearby."""
    cuts = Cuts(dispatch, domain, weights, 1e3 * noise)
    newton = Newton(cuts, start, few=2 * math.ceil(len(weights) ** 0.5 / cuts.group_size / 2))
    path = newton.first_pass()
    for attempt in range(_MOST_PASSES):
        slope = cuts.add(point := path[-1], range(cuts.groups), is_last=True)
        cost, floor = cuts.at(point), cuts.least()[1]
        gap = max(_GAP * _income(domain, point, cost), noise)
        if cost - floor <= gap:
            return Proved(path, floor)
        target, saving = newton.step(point, slope)
        # Newton steps fail at a kink that all samples share, so they mend only one near miss.
        is_near_miss = gap / 2 < saving < _NEAR_MISS * gap and not attempt
        better = target if is_near_miss else _disprove(cuts, point, cost, gap)
        if better is None:
            return Proved(path, cuts.least()[1])
        path.append(better)
    raise UnsettledError


def _disprove(cuts: Cuts, point: Floats, cost: float, gap: float) -> Floats | None:
    """Add cuts until they prove this point, or else settle on a better one, which is returned."""
    moves = _moves(cuts, point, cuts.groups, _LAST_RADIUS)
    while cost - (move := next(moves)).floor > gap:
        if move.cost < min(cost - gap / 2, move.floor + _WORTH_PROVING * gap):
            return _halfway(cuts.domain, move.point, cuts.least()[0])
    return None


def _moves(cuts: Cuts, point: Floats, groups: int, radius: float) -> Iterator[_Move]:
    """Dispatch one batch after another, each a step nearer to where the cuts are lowest."""
    domain, first, shortfalls = cuts.domain, 0, [0.0]
    size = 2 * max(round(groups / _BATCHES / 2), 1)  # even, to keep two cores busy
    for _ in range(_MOST_PASSES * _BATCHES):
        point = _halfway(domain, point, cuts.least(point, radius * domain.scale_at(point))[0])
        batch, before = range(first, min(first + size, groups)), cuts.at(point)
        cuts.add(point, batch)
        cost, first = cuts.at(point), batch.stop % groups
        shortfalls = [
            *shortfalls[-2:],
            (cost - before) * cuts.weight(range(groups)) / cuts.weight(batch),
        ]
        yield _Move(point, cost + float(np.mean(shortfalls)), cuts.least()[1])
    raise UnsettledError


def _income(domain: SizeDomain, point: Floats, cost: float) -> float:
    return abs(cost - float(domain.cost @ point))


def _halfway(domain: SizeDomain, point: Floats, target: Floats) -> Floats:
    """Whole steps would zigzag. A size still goes all the way to an end of its range."""
    between = np.where(
        (target == domain.lower) | (target == domain.upper), target, (point + target) / 2
    )
    return between if domain.allows(between) else target

"""The few pairs of (heat price, power price) at which a step's dual can be greatest."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ted_dsl.dispatch.fast.units import LEAST, MOST, Indices, Units, edges
from ted_dsl.study.parameter import Floats
from ted_dsl.study.region import HEAT, POWER

# Prices are capped either way, as if unmet demand cost this many times the dearest output. A step
# priced at the cap is checked, and the general engine takes the sample if demand was left unmet.
PRICE_CAP = 1e4
_TIE = 1e-11  # relative
_MARGIN = 1e-4  # MW
_PAIRS_AT_ONCE = 200_000


class Vertices(NamedTuple):
    """The vertices of every set of steps in one list, each set by rising heat price.

    A unit's rent is its operating profit at a vertex's prices, in its best corner.
    """

    heat_price: Floats
    power_price: Floats
    rent: Floats  # by vertex and group
    extent: Floats  # by vertex, group and axis: the least and the most that the best corners allow
    edges: NDArray[np.int8]  # by vertex and group: how many edges, or price caps, meet there
    at_price_cap: NDArray[np.bool_]
    best_corners: NDArray[np.bool_]  # for each vertex and corner: is it a best one of its unit?
    first: Indices  # of each set, and the end of the list
    set_of_step: Indices


def vertices_of(units: Units, price_scale: float) -> Vertices:
    sets, corners = units.corners.shape[:2]
    chunk = max(2 * _PAIRS_AT_ONCE // (corners + 4) ** 2, 1)
    parts = []
    for first in range(0, sets, chunk):
        some = np.arange(first, min(first + chunk, sets))
        parts.append(_columns(units, *_vertices(units, some, price_scale), price_scale))
    of_set, *columns = (
        np.ascontiguousarray(np.concatenate(column)) for column in zip(*parts, strict=True)
    )
    first_of_set = np.searchsorted(of_set, np.arange(sets + 1))
    return Vertices._make([*columns, first_of_set, units.set_of_step])


def _vertices(units: Units, sets: Indices, scale: float) -> tuple[Indices, Floats]:
    """The set and the prices of each vertex: a crossing of two edges that are their units' best."""
    unit, start, end = edges(units.first_corner)
    # Both ends of an edge earn the same along a line of prices: along . (price - cost) = 0.
    along = units.corners[sets][:, end] - units.corners[sets][:, start]
    with np.errstate(invalid="ignore"):  # a limit of zero leaves no edge
        along /= np.hypot(along[..., HEAT], along[..., POWER])[..., None]
    sides = np.tile(np.vstack([np.eye(2), -np.eye(2)]), (len(sets), 1, 1))
    along = np.hstack([along, sides])
    costs = np.hstack([units.costs[sets][:, unit], PRICE_CAP * scale * sides])
    offsets = (along * costs).sum(axis=2)
    # On that line an edge of a polygon is the best where the margin points out of the region.
    polygon = np.append(np.diff(units.first_corner)[unit] > 2, [False] * 4)
    outward = along[..., ::-1] * [1, -1] * polygon[:, None]
    thresholds = (outward * costs).sum(axis=2)

    one, other = np.triu_indices(along.shape[1], 1)
    heats, powers = along[..., HEAT], along[..., POWER]
    determinant = heats[:, one] * powers[:, other] - powers[:, one] * heats[:, other]
    determinant[np.abs(determinant) <= 1e-13] = np.nan
    heat = (offsets[:, one] * powers[:, other] - offsets[:, other] * powers[:, one]) / determinant
    power = (heats[:, one] * offsets[:, other] - heats[:, other] * offsets[:, one]) / determinant
    real = np.maximum(np.abs(heat), np.abs(power)) <= PRICE_CAP * scale * (1 + _TIE)
    tie = _TIE * (np.abs(heat) + np.abs(power) + scale)
    for line in (one, other):
        margin = outward[:, line, HEAT] * heat + outward[:, line, POWER] * power
        real &= margin >= thresholds[:, line] - tie

    of_set, prices = sets[real.nonzero()[0]], np.column_stack([heat[real], power[real]])
    keys = np.vstack([np.round(prices.T[::-1] / scale, 12), of_set])
    order = np.lexsort(keys)
    distinct = order[np.diff(keys[:, order], prepend=np.inf).any(axis=0)]
    kept = distinct[np.lexsort((prices[distinct, HEAT], of_set[distinct]))]
    return of_set[kept], prices[kept]


def _columns(units: Units, of_set: Indices, prices: Floats, scale: float) -> tuple[NDArray, ...]:
    """Each vertex's set, and then the columns of `Vertices`."""
    groups, tie = units.group.max() + 1, _TIE * (np.abs(prices).sum(axis=1) + scale)
    group_rent, extents = np.zeros((groups, len(prices))), np.zeros((groups, 2, 2, len(prices)))
    meeting = np.zeros((groups, len(prices)), np.int8)
    best = np.empty((units.corners.shape[1], len(prices)), bool)
    for unit, group in enumerate(units.group):
        own = slice(*units.first_corner[unit : unit + 2])
        corners = units.corners[:, own].T.take(of_set, axis=2)  # axis, corner, vertex
        margin = (prices - units.costs[of_set, unit]).T
        earnings = margin[HEAT] * corners[HEAT] + margin[POWER] * corners[POWER]
        rent = earnings.max(axis=0)
        best[own] = earnings >= rent - tie * np.abs(corners).max(axis=(0, 1))
        group_rent[group] += rent
        meeting[group] = np.minimum(meeting[group] + best[own].sum(axis=0) - 1, 2)
        extents[group, :, LEAST] += np.where(best[own], corners, np.inf).min(axis=1)
        extents[group, :, MOST] += np.where(best[own], corners, -np.inf).max(axis=1)
    extent = extents.transpose(3, 0, 1, 2)
    whole = extent[:, 0]
    whole += [-_MARGIN, _MARGIN]
    # At the cap, any shortfall or excess is met at that price.
    at_price_cap = np.abs(prices) >= PRICE_CAP * scale * (1 - 1e-6)
    whole[at_price_cap & (prices < 0), LEAST] = -np.inf
    whole[at_price_cap & (prices > 0), MOST] = np.inf
    meeting[0] = np.minimum(meeting[0].astype(int) + at_price_cap.sum(axis=1), 2)
    return of_set, *prices.T, group_rent.T, extent, meeting.T, at_price_cap.max(axis=1), best.T

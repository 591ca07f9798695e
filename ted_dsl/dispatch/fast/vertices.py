"""The few pairs of (heat price, power price) at which a step's dual can be greatest."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ted_dsl.dispatch.system import System
from ted_dsl.study.parameter import Floats
from ted_dsl.study.region import HEAT, POWER

# Unmet demand is priced at this many times the dearest output. A step that takes that price is
# checked, and the sample goes to the general engine if demand was really left unmet.
_BOX = 1e4
_TIE = 1e-11  # relative
_MARGIN = 1e-4  # MW


class Units(NamedTuple):
    """The regions of the plants, then of 1 MW of wind, then of 1 MW of electric boiler."""

    corners: Floats  # (heat, power) of all units, in one list
    first_corner: NDArray[np.int64]  # of each unit, and the end of the list
    edge_unit: NDArray[np.int64]  # edges that change heat, by rising power per heat
    edge_start: NDArray[np.int64]  # the corner with less heat
    edge_end: NDArray[np.int64]
    edge_on_top: NDArray[np.bool_]  # whether the region lies below the edge


class Vertices(NamedTuple):
    """The vertices of every set of fuel prices in one list, each set by rising heat price."""

    heat_price: Floats
    power_price: Floats
    wind_rent: Floats  # what 1 MW of wind earns at these prices
    boiler_rent: Floats
    plant_rent: Floats  # what all plants earn, each at its best corner
    # The least and the most that the best corners allow: a row a vertex.
    plant_heat: Floats
    plant_power: Floats
    wind_share: Floats
    boiler_share: Floats
    on_box: NDArray[np.bool_]
    best_corners: NDArray[np.bool_]  # for each vertex and corner: is it a best one of its unit?
    first: NDArray[np.int64]  # of each set, and the end of the list
    set_of_step: NDArray[np.int64]


def units_of(system: System) -> Units:
    efficiency = system.teds[0].boiler_efficiency if system.teds else 1.0
    regions = [plant.corners for plant in system.plants]
    regions += [np.array([[0.0, 0.0], [0.0, 1.0]]), np.array([[0.0, 0.0], [efficiency, -1.0]])]
    corners = np.vstack(regions)
    first = np.cumsum([0, *map(len, regions)])
    unit, start, end = _edges(first)
    rise = corners[end] - corners[start]
    on_top = rise[:, HEAT] < 0  # corners run anticlockwise
    start, end = np.where(on_top, end, start), np.where(on_top, start, end)
    sloped = np.flatnonzero(rise[:, HEAT])
    order = sloped[np.argsort(rise[sloped, POWER] / rise[sloped, HEAT], kind="stable")]
    return Units(corners, first, unit[order], start[order], end[order], on_top[order])


def _edges(first_corner: NDArray[np.int64]) -> NDArray[np.int64]:
    """Rows of unit, start and end, with a column for each edge. A flat region has one."""
    edges = []
    for unit, (first, count) in enumerate(zip(first_corner, np.diff(first_corner), strict=False)):
        for corner in range(count if count > 2 else count - 1):
            edges.append((unit, first + corner, first + (corner + 1) % count))
    return np.array(edges, np.int64).T


def vertices_of(system: System, units: Units) -> Vertices:
    prices = system.burn_prices
    if np.ptp(prices, axis=1).any():
        price_sets, set_of_step = np.unique(prices.T, axis=0, return_inverse=True)
    else:
        price_sets, set_of_step = prices.T[:1], np.zeros(system.season.steps, np.int64)
    tables = []
    for fuel_prices in price_sets:
        plants = system.fuel_rates * fuel_prices[system.fuel_of_plant, None]
        marginal_costs = np.vstack([plants, [0, -system.curtailment_price], [0, 0]])
        tables.append(_table(units, marginal_costs))
    columns = [np.ascontiguousarray(np.concatenate(column)) for column in zip(*tables, strict=True)]
    first = np.cumsum([0, *(len(table[0]) for table in tables)])
    return Vertices._make([*columns, first, set_of_step.ravel().astype(np.int64)])


def _table(units: Units, marginal_costs: Floats) -> tuple[NDArray, ...]:
    """The columns of `Vertices` for one set of prices."""
    scale = np.abs(marginal_costs).max() or 1.0
    box = _BOX * scale
    unit, start, end = _edges(units.first_corner)
    # Both ends of an edge earn the same along a line of prices: normal . price = offset.
    normals = units.corners[end] - units.corners[start]
    normals /= np.hypot(*normals.T)[:, None]
    offsets = (normals * marginal_costs[unit]).sum(axis=1)
    normals = np.vstack([normals, np.eye(2), -np.eye(2)])
    offsets = np.concatenate([offsets, np.full(4, box)])
    prices, lines = _crossings(normals, offsets)
    inside = np.abs(prices).max(axis=1) <= box * (1 + _TIE)
    prices, lines = prices[inside], lines[inside]

    owner = np.repeat(np.arange(len(marginal_costs)), np.diff(units.first_corner))
    earnings = prices @ units.corners.T - (marginal_costs[owner] * units.corners).sum(axis=1)
    rents = np.maximum.reduceat(earnings, units.first_corner[:-1], axis=1)
    reach = np.maximum.reduceat(np.abs(units.corners).max(axis=1), units.first_corner[:-1])
    tie = _TIE * np.outer(np.abs(prices).sum(axis=1) + scale, reach[owner])
    best = earnings >= rents[:, owner] - tie

    # A crossing is a vertex only where both edges are their units' best.
    line_counts = np.hstack([best[:, start] & best[:, end], np.ones((len(prices), 4), bool)])
    real = np.flatnonzero(np.take_along_axis(line_counts, lines, axis=1).all(axis=1))
    _, distinct = np.unique(np.round(prices[real] / scale, 12) + 0.0, axis=0, return_index=True)
    kept = real[distinct]
    kept = kept[np.argsort(prices[kept, HEAT], kind="stable")]
    prices, rents, best = prices[kept], rents[kept], best[kept]
    on_box = np.abs(prices) >= box * (1 - 1e-6)
    all_rents = rents[:, -2], rents[:, -1], rents[:, :-2].sum(axis=1)
    extents = _extents(units, best, on_box * prices)
    return *prices.T, *all_rents, *extents, on_box.any(axis=1), best


def _extents(units: Units, best: NDArray[np.bool_], box_prices: Floats) -> list[Floats]:
    """Plant heat, plant power, wind share and boiler share at each vertex, least and most."""
    made = np.where(best[:, :, None], units.corners, np.nan)
    ends = [end.reduceat(made, units.first_corner[:-1], axis=1) for end in (np.fmin, np.fmax)]
    by_unit = np.stack(ends, axis=-1)  # vertex, unit, axis, end
    plants = by_unit[:, :-2].sum(axis=1) + np.array([-_MARGIN, _MARGIN])
    # On the box, any shortfall or excess is met at the box's price.
    plants[box_prices < 0, 0], plants[box_prices > 0, 1] = -np.inf, np.inf
    return [plants[:, HEAT], plants[:, POWER], by_unit[:, -2, POWER], -by_unit[:, -1, POWER, ::-1]]


def _crossings(normals: Floats, offsets: Floats) -> tuple[Floats, NDArray[np.int64]]:
    """Where each pair of lines meets, and which two they are."""
    one, other = np.triu_indices(len(normals), 1)
    determinant = normals[one, 0] * normals[other, 1] - normals[one, 1] * normals[other, 0]
    meet = np.abs(determinant) > 1e-13
    one, other, determinant = one[meet], other[meet], determinant[meet]
    heat = offsets[one] * normals[other, 1] - offsets[other] * normals[one, 1]
    power = normals[one, 0] * offsets[other] - normals[other, 0] * offsets[one]
    return np.column_stack([heat, power]) / determinant[:, None], np.column_stack([one, other])

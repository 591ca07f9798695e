"""All that makes or takes heat and power in a step, each as a region with linear costs."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ted_dsl.dispatch.fast.limits import varying
from ted_dsl.dispatch.system import System
from ted_dsl.study.parameter import Floats
from ted_dsl.study.region import HEAT, POWER

Indices = NDArray[np.int64]
LEAST, MOST = 0, 1
WIND, BOILER = -2, -1  # their places among the units


class Units(NamedTuple):
    """The plants, imports and exports; then 1 MW of each heat pump, of wind and of boiler.

    Steps with the same prices, limits and COPs make one set.
    """

    corners: Floats  # by set: (heat, power) of all units, in one list
    costs: Floats  # by set and unit: of a MWh of heat and of power
    first_corner: Indices  # of each unit, and the end of the list
    edge_unit: Indices  # of the edges that change heat
    edge_start: Indices  # the corner with less heat
    edge_end: Indices
    edge_on_top: NDArray[np.bool_]  # whether the region lies below the edge
    edge_order: Indices  # by set: the edges by rising power per heat
    set_of_step: Indices


def units_of(system: System) -> Units:
    steps, set_of_step = np.zeros(1, int), np.zeros(system.season.steps, int)
    if series := list(varying(system).values()):
        _, steps, set_of_step = np.unique(series, return_index=True, return_inverse=True, axis=1)
    regions, costs = _regions(system, steps)
    corners, first = np.hstack(regions), np.cumsum([0, *(each.shape[1] for each in regions)])
    unit, start, end = edges(first)
    rise = corners[:, end] - corners[:, start]
    sloped = np.flatnonzero(rise[0, :, HEAT])
    unit, start, end, rise = unit[sloped], start[sloped], end[sloped], rise[:, sloped]
    on_top = rise[0, :, HEAT] < 0  # corners run anticlockwise
    start, end = np.where(on_top, end, start), np.where(on_top, start, end)
    order = np.argsort(rise[..., POWER] / rise[..., HEAT], kind="stable")
    parts = corners, costs, first, unit, start, end, on_top, order, set_of_step.astype(np.int64)
    return Units(*map(np.ascontiguousarray, parts))


def _regions(system: System, steps: Indices) -> tuple[list[Floats], Floats]:
    """Each unit's corners in these steps, and all their costs."""
    regions, costs, zero = [], [], np.zeros(len(steps))

    def add_line(heat: Floats | float, power: Floats | float, power_cost: Floats | float) -> None:
        end = np.column_stack([zero + heat, zero + power])
        regions.append(np.stack([0 * end, end], axis=1))
        costs.append(np.column_stack([zero, zero + power_cost]))

    for plant, rates, fuel in zip(
        system.plants, system.fuel_rates, system.fuel_of_plant, strict=True
    ):
        regions.append(np.tile(plant.corners, (len(steps), 1, 1)))
        costs.append(np.outer(system.burn_prices[fuel, steps], rates))
    for market, price in zip(system.markets, system.import_prices, strict=True):
        add_line(0, market.import_limit[steps], price[steps])
    for market, price in zip(system.markets, system.export_prices, strict=True):
        add_line(0, -market.export_limit[steps], price[steps])
    for pump in system.heat_pumps:
        add_line(pump.cop[steps], -1, 0)
    add_line(0, 1, -system.curtailment_price)
    add_line(system.teds[0].boiler_efficiency if system.teds else 1.0, -1, 0)
    return regions, np.stack(costs, axis=1)


def edges(first_corner: Indices) -> Indices:
    """Rows of unit, start and end, with a column for each edge. A flat region has one."""
    found = []
    for unit, (first, count) in enumerate(zip(first_corner, np.diff(first_corner), strict=False)):
        for corner in range(count if count > 2 else count - 1):
            found.append((unit, first + corner, first + (corner + 1) % count))
    return np.array(found, np.int64).T

"""From a step's prices back to what each unit makes.

At given prices each unit may sit anywhere between its best corners. For the heat wanted, one
greedy fill gives the least power and another the most; the answer is a mix of the two.
"""

import numpy as np
from numpy.typing import NDArray

from ted_dsl.dispatch.fast.compiled import index, inlined, kernel
from ted_dsl.dispatch.fast.vertices import Units
from ted_dsl.study.parameter import Floats

HEAT, POWER = 0, 1
LEAST, MOST = 0, 1


@inlined
def _start_at_least_heat(
    units: Units, best: NDArray[np.bool_], sizes: Floats, fills: Floats, whole: NDArray[np.bool_]
) -> None:
    """Put each unit at its best corner of least heat, with the least and with the most power."""
    corners, first_corner = units.corners, units.first_corner
    for unit in range(len(sizes)):
        heat, least, most, count = np.inf, 0.0, 0.0, 0
        for each in range(first_corner[unit], first_corner[unit + 1]):
            corner = index(each)
            if best[corner]:
                count += 1
                power = corners[corner, POWER]
                if corners[corner, HEAT] < heat:
                    heat, least, most = corners[corner, HEAT], power, power
                elif corners[corner, HEAT] == heat:
                    least, most = min(least, power), max(most, power)
        whole[unit] = count > 2
        fills[LEAST, HEAT, unit] = fills[MOST, HEAT, unit] = heat * sizes[unit]
        fills[LEAST, POWER, unit], fills[MOST, POWER, unit] = (
            least * sizes[unit],
            most * sizes[unit],
        )


@inlined
def _fill(
    units: Units,
    best: NDArray[np.bool_],
    sizes: Floats,
    fills: Floats,
    whole: NDArray[np.bool_],
    side: int,
    heat: float,
) -> tuple[float, float]:
    """Add heat along the edges that add least power, or most. Returns heat unmet, and power."""
    corners, _, edge_unit, edge_start, edge_end, edge_on_top = units
    power = 0.0
    for unit in range(len(sizes)):
        heat -= fills[side, HEAT, unit]
        power += fills[side, POWER, unit]
    for turn in range(len(edge_unit)):
        if heat <= 0:
            break
        edge = index(turn if side == LEAST else len(edge_unit) - 1 - turn)
        owner, start, end = index(edge_unit[edge]), index(edge_start[edge]), index(edge_end[edge])
        if best[start] and best[end] and (not whole[owner] or edge_on_top[edge] == (side == MOST)):
            run = corners[end, HEAT] - corners[start, HEAT]
            added = min(heat, run * sizes[owner])
            rise = added * (corners[end, POWER] - corners[start, POWER]) / run
            fills[side, HEAT, owner] += added
            fills[side, POWER, owner] += rise
            heat, power = heat - added, power + rise
    return heat, power


@kernel
def outputs(
    units: Units,
    best_corners: NDArray[np.bool_],
    vertex: NDArray[np.int64],
    power: Floats,
    heat: Floats,
    wind: Floats,
    boiler_power: float,
) -> tuple[Floats, float]:
    """Heat and power of each unit in each step, and the worst miss of a balance in MW."""
    count = len(units.first_corner) - 1
    made = np.empty((2, count, len(vertex)))
    fills, whole, sizes = np.empty((2, 2, count)), np.empty(count, np.bool_), np.ones(count)
    sizes[-1] = boiler_power
    worst = 0.0
    for step in range(len(vertex)):
        sizes[-2] = wind[step]
        best = best_corners[vertex[step]]
        _start_at_least_heat(units, best, sizes, fills, whole)
        unmet_least, least = _fill(units, best, sizes, fills, whole, LEAST, heat[step])
        unmet_most, most = _fill(units, best, sizes, fills, whole, MOST, heat[step])
        mix = min(max((power[step] - least) / (most - least), 0.0), 1.0) if most > least else 0.0
        for axis in range(2):
            for unit in range(count):
                low = fills[LEAST, axis, unit]
                made[axis, unit, step] = low + mix * (fills[MOST, axis, unit] - low)
        power_miss = abs(least + mix * (most - least) - power[step])
        worst = max(worst, abs(unmet_least), abs(unmet_most), power_miss)
    return made, worst

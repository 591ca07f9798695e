"""From a step's prices back to what each unit makes.

At given prices each unit may sit anywhere between its best corners. For the heat wanted, one
greedy fill gives the least power and another the most; the answer is a mix of the two.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ted_dsl.dispatch.compiled import index, inlined, kernel
from ted_dsl.dispatch.fast.step_costs import Demand, Lineups
from ted_dsl.dispatch.fast.units import LEAST, MOST, WIND, Indices, Units
from ted_dsl.study.parameter import Floats
from ted_dsl.study.region import HEAT, POWER

_SLOTS = 128
_LEAST_HEAT, _LEAST_POWER, _MORE_POWER = range(3)
_LENGTH, _RATE, _ADDED = range(3)


class _Fills(NamedTuple):
    """Both fills at a vertex. Steps share few vertices, so these are kept, each in a slot."""

    # By unit, and then for the sum of all but the wind: the least heat, the least power that goes
    # with it, and how much more power could.
    starts: Floats
    counts: Indices  # by side: the number of edges along which heat is then added
    owners: Indices  # by side and edge
    edges: Floats  # likewise: the heat that it can add, its power per heat, and what a step adds


@inlined
def _start_at_least_heat(
    units: Units, of_set: int, best: NDArray[np.bool_], scales: Floats, starts: Floats
) -> None:
    """Put each unit at its best corner of least heat. The wind's is that of one MW."""
    corners, first_corner, count = units.corners[of_set], units.first_corner, len(units.group)
    starts[count] = 0.0
    for unit in range(count):
        heat, least, most = np.inf, 0.0, 0.0
        for corner in range(first_corner[unit], first_corner[unit + 1]):
            if best[corner]:
                power = corners[corner, POWER]
                if corners[corner, HEAT] < heat:
                    heat, least, most = corners[corner, HEAT], power, power
                elif corners[corner, HEAT] == heat:
                    least, most = min(least, power), max(most, power)
        is_wind = unit == count + WIND
        size = 1.0 if is_wind else scales[units.group[unit]]
        for column, value in enumerate((heat, least, most - least)):
            starts[unit, column] = size * value
            starts[count, column] += 0.0 if is_wind else size * value


@inlined
def _list_edges(
    units: Units, of_set: int, best: NDArray[np.bool_], scales: Floats, fills: _Fills, slot: int
) -> None:
    """Each side's best edges, in the order in which they add least power, or most."""
    corners, count = units.corners[of_set], len(units.edge_unit)
    for side in (LEAST, MOST):
        listed = 0
        for turn in range(count):
            edge = units.edge_order[of_set, turn if side == LEAST else count - 1 - turn]
            owner, start, end = units.edge_unit[edge], units.edge_start[edge], units.edge_end[edge]
            run = corners[end, HEAT] - corners[start, HEAT]  # none if the unit is out of service
            if not (best[start] and best[end] and run > 0):
                continue
            is_whole = best[units.first_corner[owner] : units.first_corner[owner + 1]].sum() > 2
            if not is_whole or units.edge_on_top[edge] == (side == MOST):
                rise = corners[end, POWER] - corners[start, POWER]
                fills.owners[slot, side, listed] = owner
                fills.edges[slot, side, listed, _LENGTH] = run * scales[units.group[owner]]
                fills.edges[slot, side, listed, _RATE] = rise / run
                listed += 1
        fills.counts[slot, side] = listed


@inlined
def _fill(fills: _Fills, slot: int, side: int, heat: float) -> tuple[float, float]:
    """Add heat along one side's edges. Returns the heat that is unmet, and the power added."""
    power = 0.0
    for edge in range(fills.counts[slot, side]):
        added = max(min(heat, fills.edges[slot, side, edge, _LENGTH]), 0.0)
        fills.edges[slot, side, edge, _ADDED] = added
        heat, power = heat - added, power + added * fills.edges[slot, side, edge, _RATE]
    return abs(heat), power


@inlined
def _balance(
    fills: _Fills, slot: int, demand: tuple[float, float, float], unit_outputs: Floats, step: int
) -> float:
    """Write one step's outputs, and return the worst miss of a balance."""
    (power, heat, wind), starts, count = demand, fills.starts[slot], unit_outputs.shape[1]
    heat -= starts[count, _LEAST_HEAT]
    power -= starts[count, _LEAST_POWER] + wind * starts[count + WIND, _LEAST_POWER]
    unmet_least, least = _fill(fills, slot, LEAST, heat)
    unmet_most, most = _fill(fills, slot, MOST, heat)
    most += starts[count, _MORE_POWER] + wind * starts[count + WIND, _MORE_POWER]
    mix = min(max((power - least) / (most - least), 0.0), 1.0) if most > least else 0.0
    for unit in range(count):
        unit_outputs[HEAT, unit, step] = starts[unit, _LEAST_HEAT]
        unit_outputs[POWER, unit, step] = (
            starts[unit, _LEAST_POWER] + mix * starts[unit, _MORE_POWER]
        )
    unit_outputs[POWER, WIND, step] *= wind
    for side in (LEAST, MOST):
        for edge in range(fills.counts[slot, side]):
            added = (1 - mix if side == LEAST else mix) * fills.edges[slot, side, edge, _ADDED]
            owner = index(fills.owners[slot, side, edge])
            unit_outputs[HEAT, owner, step] += added
            unit_outputs[POWER, owner, step] += added * fills.edges[slot, side, edge, _RATE]
    return max(unmet_least, unmet_most, abs(least + mix * (most - least) - power))


@kernel
def outputs(
    units: Units,
    best_corners: NDArray[np.bool_],
    lineups: Lineups,
    demand: Demand,
    chosen: tuple[Indices, Floats],
    steps: Indices,
) -> tuple[Floats, float]:
    """Heat and power of each unit in these steps, and the worst miss of a balance in MW.

    `chosen` has the vertex and the tank's charge in every step.
    """
    (power, heat, wind), (vertices, charge), count = demand, chosen, len(units.group)
    unit_outputs, worst = np.empty((2, count, len(steps))), 0.0
    held, by_edge = np.full((_SLOTS, 2), -1), (_SLOTS, 2, len(units.edge_unit))
    fills = _Fills(
        np.empty((_SLOTS, count + 1, 3)),
        np.empty((_SLOTS, 2), np.int64),
        np.empty(by_edge, np.int64),
        np.empty((*by_edge, 3)),
    )
    for place in range(len(steps)):
        step = index(steps[place])
        vertex, lineup = vertices[step], lineups.of_step[0, step]
        slot = index(vertex) % index(_SLOTS)
        if held[slot, 0] != vertex or held[slot, 1] != lineup:
            held[slot, 0], held[slot, 1] = vertex, lineup
            of_set = units.set_of_step[steps[place] % len(units.set_of_step)]
            at_vertex = units, of_set, best_corners[vertex], lineups.scales[lineup]
            _start_at_least_heat(*at_vertex, fills.starts[slot])
            _list_edges(*at_vertex, fills, slot)
        wanted = power[step], heat[step] + charge[step], wind[step]
        worst = max(worst, _balance(fills, slot, wanted, unit_outputs, place))
    return unit_outputs, worst

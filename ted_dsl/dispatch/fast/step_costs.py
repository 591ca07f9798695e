"""The cost of one step as a function of its charge: the upper envelope of a line a vertex."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ted_dsl.dispatch.fast.compiled import index, inlined, kernel
from ted_dsl.dispatch.fast.units import LEAST, MOST, Indices
from ted_dsl.dispatch.fast.vertices import Vertices
from ted_dsl.study.parameter import Floats

_STEPS_A_SHORTLIST = 12


class Tank(NamedTuple):
    boiler_power: float
    storage_power: float
    storage_energy: float
    keep: float  # share of the level left after a step
    step: float  # hours
    efficiency: float


class Pieces(NamedTuple):
    """The cost of each step's charge, for all steps in one list."""

    first: Indices  # of each step, and the end of the list
    vertex: Indices
    intercept: Floats  # cost per hour at no charge, on this piece's line
    start: Floats  # the charge at which the piece begins; the last one ends at storage_power


@inlined
def _cell(vertices: Vertices, tank: Tank, line: int, cells: Floats) -> None:
    """The heat demand, and the power demand less wind used, at which a vertex can be the best."""
    for end in (LEAST, MOST):
        boiler = tank.boiler_power * vertices.boiler_share[line, end]
        flow = tank.storage_power if end == MOST else -tank.storage_power
        cells[line, end] = vertices.plant_heat[line, end] + tank.efficiency * boiler + flow
        cells[line, 3 - end] = vertices.plant_power[line, 1 - end] - boiler
        cells[line, 4 + end] = vertices.wind_share[line, end]


@inlined
def _reaches(
    cells: Floats, line: int, power: tuple[float, float], wind: tuple[float, float]
) -> bool:
    """Whether a vertex can balance power within these (least, most). `&` avoids a branch."""
    low_enough = cells[line, 2] <= power[MOST] - cells[line, 4] * wind[LEAST]
    return low_enough & (cells[line, 3] >= power[LEAST] - cells[line, 5] * wind[MOST])


@inlined
def _span(series: Floats, begin: int, end: int) -> tuple[float, float]:
    least = most = series[begin]
    for step in range(begin + 1, end):
        least, most = min(least, series[step]), max(most, series[step])
    return least, most


@inlined
def _add_line(
    pieces: Pieces, slopes: Floats, line: int, height: float, limit: float, base: int, end: int
) -> int:
    """Add a steeper line to the envelope over -limit .. limit, and return its new end."""
    _, vertex, intercept, start = pieces
    while end > base:
        top, new = index(end - 1), index(end)
        lead, steeper = intercept[top] - height, slopes[line] - slopes[index(vertex[top])]
        if lead >= steeper * limit:  # it never catches up
            return end
        if lead > steeper * start[top]:
            vertex[new], intercept[new], start[new] = line, height, lead / steeper
            return end + 1
        end -= 1
    vertex[end], intercept[end], start[end] = line, height, -limit
    return end + 1


@inlined
def _envelopes(
    vertices: Vertices,
    demand: tuple[Floats, Floats, Floats],
    tank: Tank,
    pieces: Pieces,
    cells: Floats,
    lists: NDArray[np.uint64],
    steps: tuple[int, int],
) -> bool:
    """The envelopes of a few steps of one set. Most vertices are out of their reach."""
    power, heat, wind = demand
    loads, warmths, gusts = _span(power, *steps), _span(heat, *steps), _span(wind, *steps)
    prices, listed = vertices.set_of_step[steps[0]], 0
    for each in range(vertices.first[prices], vertices.first[prices + 1]):
        lists[0, index(listed)] = line = index(each)
        heats = (cells[line, 0] <= warmths[MOST]) & (cells[line, 1] >= warmths[LEAST])
        listed += heats & _reaches(cells, line, loads, gusts)
    for step in range(*steps):
        load, warmth, gust, count = power[step], heat[step], wind[step], 0
        for place in range(listed):
            lists[1, index(count)] = line = lists[0, place]
            count += _reaches(cells, line, (load, load), (gust, gust))
        base = end = pieces.first[step]
        if base + count > len(pieces.vertex):
            return False
        for place in range(count):
            line = lists[1, place]
            height = (
                vertices.power_price[line] * load
                + vertices.heat_price[line] * warmth
                - vertices.wind_rent[line] * gust
                - vertices.boiler_rent[line] * tank.boiler_power
                - vertices.plant_rent[line]
            )
            end = _add_line(
                pieces, vertices.heat_price, line, height, tank.storage_power, base, end
            )
        if end == base:
            return False
        pieces.first[step + 1] = end
    return True


@kernel
def step_costs(
    vertices: Vertices, power: Floats, heat: Floats, wind: Floats, tank: Tank, pieces: Pieces
) -> bool:
    """Fill `pieces` for a season; False if they do not fit."""
    count, price_set = len(vertices.heat_price), vertices.set_of_step
    cells, lists = np.empty((count, 6)), np.empty((2, count + 1), np.uint64)
    for line in range(count):
        _cell(vertices, tank, line, cells)
    pieces.first[0] = begin = 0
    while begin < len(power):
        end, last = begin + 1, min(begin + _STEPS_A_SHORTLIST, len(power))
        while end < last and price_set[end] == price_set[begin]:
            end += 1
        if not _envelopes(vertices, (power, heat, wind), tank, pieces, cells, lists, (begin, end)):
            return False
        begin = end
    return True

"""The cost of one step as a function of its charge: the upper envelope of a line a vertex."""

from typing import NamedTuple

import numpy as np

from ted_dsl.dispatch.compiled import index, inlined, kernel, signed
from ted_dsl.dispatch.fast.units import LEAST, MOST, Indices
from ted_dsl.dispatch.fast.vertices import Vertices
from ted_dsl.study.parameter import Floats
from ted_dsl.study.region import HEAT, POWER

STEPS_A_BLOCK = 12
_STEPS_A_LONE_BLOCK = 96  # with one candidate, whose pieces are in the same order in any case
_BITS = 62  # in a word of marks
# The columns of a table of lines, after the heat and the power at which each can be the best.
_HEAT, _POWER, _WIND_SHARE, _HEAT_PRICE, _POWER_PRICE, _WIND_RENT, _RENT = 0, 2, 4, 6, 7, 8, 9
Table = tuple[Floats, Indices]  # the lines, and the vertex of each
Demand = tuple[Floats, Floats, Floats]  # power, heat, and what renewables have available
Span = tuple[float, float]  # the least and the most


class Tank(NamedTuple):
    storage_power: float
    storage_energy: float
    keep: float  # share of the level left after a step
    step: float  # hours
    storage_cost: float
    start_level: float  # MWh, as are the limits after the last step
    least_end: float
    most_end: float


class Pieces(NamedTuple):
    """The cost of each step's charge, for all steps and candidates in one list.

    It holds a block of steps for the first candidate, then for the next, and so on; so with one
    candidate it is simply in the order of the steps.
    """

    first: Indices  # of each step's pieces, and the end of the list
    vertex: Indices
    slope: Floats
    intercept: Floats  # cost per hour at no charge, on this piece's line
    start: Floats  # the charge at which the piece begins; the last one ends at storage_power


class Lineups(NamedTuple):
    """A line-up says which units run, and at what size. Without states there is only one."""

    scales: Floats  # by line-up: the factor on each group of units
    first_state: int  # the first group that a state switches on or off
    of_step: Indices  # by candidate and step: its line-up, or -1 for none
    tolerance: float  # taken off the lines at the price cap, so that a tie counts as feasible


@inlined
def _tabulate(
    vertices: Vertices, prices: int, lineups: Lineups, lineup: int, tank: Tank, table: Table
) -> int:
    """Write a line for each vertex of one set of prices that matters, and return their number."""
    (lines, owners), rent, extent = table, vertices.rent, vertices.extent
    scales, wind, count = lineups.scales[lineup], rent.shape[1] - 1, 0
    for signed_vertex in range(vertices.first[prices], vertices.first[prices + 1]):
        vertex, line = index(signed_vertex), index(count)
        if lineups.first_state < wind:  # skip it if it is where the edges of idle units meet
            edges = signed(vertices.edges[vertex, wind])
            for group in range(wind):
                is_there = (group < lineups.first_state) | (scales[group] > 0)
                edges += vertices.edges[vertex, group] * is_there
            if edges < 2:
                continue
        heat, more_heat = -tank.storage_power, tank.storage_power
        power = more_power = 0.0
        earned = lineups.tolerance * vertices.at_price_cap[vertex]
        for group in range(wind):
            scale = scales[group]
            if scale:
                heat += scale * extent[vertex, group, HEAT, LEAST]
                more_heat += scale * extent[vertex, group, HEAT, MOST]
                power += scale * extent[vertex, group, POWER, LEAST]
                more_power += scale * extent[vertex, group, POWER, MOST]
                earned += scale * rent[vertex, group]
        lines[line, _HEAT + LEAST], lines[line, _HEAT + MOST] = heat, more_heat
        lines[line, _POWER + LEAST], lines[line, _POWER + MOST] = power, more_power
        for end in (LEAST, MOST):
            lines[line, _WIND_SHARE + end] = extent[vertex, wind, POWER, end]
        lines[line, _HEAT_PRICE] = vertices.heat_price[vertex]
        lines[line, _POWER_PRICE] = vertices.power_price[vertex]
        lines[line, _WIND_RENT], lines[line, _RENT] = rent[vertex, wind], earned
        owners[line], count = signed_vertex, count + 1
    return count


@inlined
def _limits(lines: Floats, line: int) -> tuple[Span, Span, Span]:
    """The power, heat and share of the wind at which a line can be the best."""
    return (
        (lines[line, _POWER + LEAST], lines[line, _POWER + MOST]),
        (lines[line, _HEAT + LEAST], lines[line, _HEAT + MOST]),
        (lines[line, _WIND_SHARE + LEAST], lines[line, _WIND_SHARE + MOST]),
    )


@inlined
def _reaches(limits: tuple[Span, Span, Span], power: Span, heat: Span, wind: Span) -> bool:
    """Whether a vertex can balance heat and power within these. `&` avoids a branch."""
    powers, heats, shares = limits
    return (
        (powers[LEAST] + shares[LEAST] * wind[LEAST] <= power[MOST])
        & (powers[MOST] + shares[MOST] * wind[MOST] >= power[LEAST])
        & (heats[LEAST] <= heat[MOST])
        & (heats[MOST] >= heat[LEAST])
    )


@inlined
def _span(series: Floats) -> Span:
    least = most = series[0]
    for value in series:
        least, most = min(least, value), max(most, value)
    return least, most


@inlined
def _add_line(
    pieces: Pieces, line: tuple[int, float, float], limit: float, base: int, end: int
) -> int:
    """Add a steeper line to the envelope over -limit .. limit, and return its new end."""
    _, vertex, slopes, intercept, start = pieces
    owner, slope, height = line
    begins = -limit
    while end > base:
        top = index(end - 1)
        lead, steeper = intercept[top] - height, slope - slopes[top]
        if lead >= steeper * limit:  # it never catches up
            return end
        if lead > steeper * start[top]:
            begins = lead / steeper
            break
        end -= 1
    new = index(end)
    vertex[new], slopes[new], intercept[new], start[new] = owner, slope, height, begins
    return end + 1


@inlined
def _add_storage_cost(pieces: Pieces, cost: float, base: int, end: int) -> int:
    """Bend an envelope at zero charge, which splits one piece, and return its new end."""
    _, vertex, slope, intercept, start = pieces
    for piece in range(end - 1, base - 1, -1):
        vertex[piece + 1], intercept[piece + 1] = vertex[piece], intercept[piece]
        slope[piece + 1], start[piece + 1] = slope[piece] + cost, max(start[piece], 0.0)
        if start[piece] <= 0:
            for discharging in range(base, piece + 1):
                slope[discharging] -= cost
            break
    return end + 1


@inlined
def _mark(lines: Floats, count: int, demand: Demand, listed: Indices, marks: Indices) -> int:
    """List the lines that some of these steps may need, and return their number.

    Each step gets a bit for each of them, which is set if it does. That loop is vectorised.
    """
    power, heat, wind = demand
    spans, needed = (_span(power), _span(heat), _span(wind)), 0
    for line in range(count):
        listed[index(needed)] = line
        needed += _reaches(_limits(lines, index(line)), *spans)
    marks[: needed // _BITS + 1, : len(power)] = 0
    for place in range(needed):
        limits = _limits(lines, index(listed[place]))
        word, bit = marks[place // _BITS], 1 << place % _BITS
        for step in range(len(power)):
            powers, heats = (power[step], power[step]), (heat[step], heat[step])
            reaches = _reaches(limits, powers, heats, (wind[step], wind[step]))
            word[step] |= bit if reaches else 0
    return needed


@inlined
def _lowest_bit(bits: int) -> int:
    """Its place, read from the exponent of a float."""
    return int(np.float64(bits & -bits).view(np.int64) >> 52) - 1023


@inlined
def _envelopes(
    table: tuple[Floats, Indices, int],
    demand: Demand,
    tank: Tank,
    pieces: Pieces,
    lists: tuple[Indices, Indices],
    place: int,
) -> bool:
    """The envelopes of a few steps, from this place in the list on."""
    (lines, owners, count), (power, heat, wind), (listed, marks) = table, demand, lists
    count = _mark(lines, count, demand, listed, marks)
    for step in range(len(power)):
        base = end = pieces.first[index(place)]
        if base + count >= len(pieces.vertex):
            return False
        for word in range(count // _BITS + 1):
            bits = marks[word, step]
            while bits:
                line = index(listed[index(word * _BITS + _lowest_bit(bits))])
                bits &= bits - 1
                height = (
                    lines[line, _POWER_PRICE] * power[step]
                    + lines[line, _HEAT_PRICE] * heat[step]
                    - lines[line, _WIND_RENT] * wind[step]
                    - lines[line, _RENT]
                )
                new_line = owners[line], lines[line, _HEAT_PRICE], height
                end = _add_line(pieces, new_line, tank.storage_power, base, end)
        if tank.storage_cost and end > base:
            end = _add_storage_cost(pieces, tank.storage_cost, base, end)
        place += 1
        pieces.first[place] = end
    return True


@kernel
def step_costs(
    vertices: Vertices,
    lineups: Lineups,
    demand: Demand,
    tank: Tank,
    pieces: Pieces,
) -> bool:
    """Fill `pieces` for one or more samples; False if they do not fit."""
    (candidates, steps), price_set = lineups.of_step.shape, vertices.set_of_step
    most = np.diff(vertices.first).max()
    lines, owners = np.empty((candidates, most, _RENT + 1)), np.empty((candidates, most), np.int64)
    length = STEPS_A_BLOCK if candidates > 1 else _STEPS_A_LONE_BLOCK
    lists = np.empty(most + 1, np.int64), np.empty((most // _BITS + 1, length), np.int64)
    held = np.full((candidates, 3), -1)  # each table's set of prices, line-up and length
    pieces.first[0] = place = block = 0
    while block < steps:
        origin = block - block % len(price_set)  # where this sample begins
        last = min(block + length, origin + len(price_set))
        for candidate in range(candidates):
            of_step, table = lineups.of_step[candidate], (lines[candidate], owners[candidate])
            begin = block
            while begin < last:
                prices, lineup = price_set[begin - origin], of_step[begin]
                end, count = begin + 1, 0
                while end < last and price_set[end - origin] == prices and of_step[end] == lineup:
                    end += 1
                if lineup >= 0:
                    if held[candidate, 0] != prices or held[candidate, 1] != lineup:
                        held[candidate, 0], held[candidate, 1] = prices, lineup
                        held[candidate, 2] = _tabulate(
                            vertices, prices, lineups, lineup, tank, table
                        )
                    count = held[candidate, 2]
                part = demand[0][begin:end], demand[1][begin:end], demand[2][begin:end]
                if not _envelopes((*table, count), part, tank, pieces, lists, place):
                    return False
                place, begin = place + end - begin, end
        block = last
    return True

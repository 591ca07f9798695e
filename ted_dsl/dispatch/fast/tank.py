"""The dynamic program: the cheapest way to fill and empty one tank through a season.

The charge is the heat put into the tank. Both the cost of one step's charge and the cost of
reaching a level are convex and piecewise linear, so each is a sorted list of pieces.
"""

from typing import NamedTuple

import numpy as np

from ted_dsl.dispatch.compiled import index, inlined, kernel
from ted_dsl.dispatch.fast.step_costs import Pieces, Tank
from ted_dsl.dispatch.fast.units import Indices
from ted_dsl.dispatch.fast.vertices import Vertices
from ted_dsl.study.parameter import Floats

# The cost of reaching a level: slopes, lengths, the part of them in use, and their total length.
Held = tuple[Floats, Floats, int, int, float]
Walked = tuple[Indices, Floats, Floats]  # each step's piece, charge and level
_NEGLIGIBLE_MWH = 1e-13
_STEPS_BETWEEN_TIDYING = 16
_END_TOLERANCE = 1e-8  # MWh
# For each step: the slopes where the list was cut below and above, and the levels within reach.
_LEAST_VALUE, _MOST_VALUE, _FLOOR, _REACH = range(4)
# The dual values say what one more MW or MWh would save. First come those of the groups of units,
# and then these. That of the tank's energy leaves out the levels at its start and end.
_TANK_DUALS = 4
STORAGE_POWER, STORAGE_ENERGY, START_LEVEL, END_LEVEL = range(-_TANK_DUALS, 0)


class Seasons(NamedTuple):
    """The cheapest way through each sample. A cost is an hour's, summed over the steps."""

    costs: Floats  # without the steps at the price cap, which would magnify their rounding
    capped_costs: Floats  # of those steps, at that price
    dual_values: Floats  # a row a sample
    charge: Floats  # these go by step, one sample after the other
    level: Floats
    vertex: Indices
    at_price_cap: Indices  # the steps whose price is at the cap


@inlined
def _merge(held: Held, pieces: Pieces, tank: Tank, step: int, entered: Floats) -> tuple[int, float]:
    """Apply a step's loss and merge in its pieces, in place from the dearest down.

    Returns the new end of the list, and the highest level that it reaches.
    """
    slopes, lengths, begin, end, reach = held
    first, _, prices, _, start = pieces
    dearer = 1 / tank.keep
    level = reach = tank.keep * reach + tank.storage_power * tank.step
    old, stop = end - 1, tank.storage_power
    end += first[step + 1] - first[step]
    new = end - 1
    for place in range(first[step + 1] - 1, first[step] - 1, -1):
        piece = index(place)
        slope, length = prices[piece], (stop - start[piece]) * tank.step
        # At equal cost, heat made now goes first, so that none is stored for nothing.
        while old >= begin and slopes[index(old)] * dearer >= slope:
            slopes[index(new)] = slopes[index(old)] * dearer
            lengths[index(new)] = kept = lengths[index(old)] * tank.keep
            level -= kept
            old, new = old - 1, new - 1
        level, stop = level - length, start[piece]
        slopes[index(new)], lengths[index(new)], entered[piece] = slope, length, level
        new -= 1
    for place in range(begin, old + 1):
        slopes[index(place)] *= dearer
        lengths[index(place)] *= tank.keep
    return end, reach


@inlined
def _cut(lengths: Floats, outermost: int, innermost: int, inward: int, amount: float) -> int:
    """Take this many MWh off one end of the list, and return the piece that is then outermost."""
    while outermost != innermost and lengths[index(outermost)] <= amount:
        amount -= lengths[index(outermost)]
        outermost += inward
    lengths[index(outermost)] = max(lengths[index(outermost)] - amount, 0.0)
    return outermost


@inlined
def _tidy(slopes: Floats, lengths: Floats, begin: int, end: int) -> int:
    """Move the list to the front, joining equal slopes and dropping what loss has worn away."""
    count = 0
    for piece in range(begin, end):
        if count and slopes[count - 1] == slopes[piece]:
            lengths[count - 1] += lengths[piece]
        elif lengths[piece] > _NEGLIGIBLE_MWH:
            slopes[count], lengths[count] = slopes[piece], lengths[piece]
            count += 1
    return count


@kernel
def forward(pieces: Pieces, tank: Tank, worth: tuple[float, float]) -> tuple[Floats, Floats, float]:
    """Carry the cost of reaching each level through the season.

    The first MWh that is left at the end, and the last that fits, have this `worth`.
    Returns the level at which each piece entered the merged list, each step's cuts, and the best
    last level, which is NaN if the tank cannot end where it must.
    """
    steps, total = len(pieces.first) - 1, pieces.first[-1]
    entered, cuts = np.empty(total), np.empty((steps, 4))
    slopes, lengths = np.empty(total), np.empty(total)
    begin, end, floor, reach = 0, 0, tank.start_level, tank.start_level
    low, high = 0.0, tank.storage_energy
    for step in range(steps):
        end, reach = _merge((slopes, lengths, begin, end, reach), pieces, tank, step, entered)
        floor = tank.keep * floor - tank.storage_power * tank.step
        if step == steps - 1:
            low, high = tank.least_end, tank.most_end
            if max(floor - high, low - reach) > _END_TOLERANCE:
                return entered, cuts, np.nan
        cuts[step, _LEAST_VALUE], cuts[step, _MOST_VALUE] = -np.inf, np.inf
        if floor <= low:
            begin = _cut(lengths, begin, end - 1, 1, low - floor)
            cuts[step, _LEAST_VALUE], floor = slopes[begin], low
        if reach > high:
            end = _cut(lengths, end - 1, begin, -1, reach - high) + 1
            cuts[step, _MOST_VALUE], reach = slopes[end - 1], high
        cuts[step, _FLOOR], cuts[step, _REACH] = floor, reach
        if step % _STEPS_BETWEEN_TIDYING == 0 or reach == floor or tank.keep < 0.5:
            begin, end = 0, _tidy(slopes, lengths, begin, end)
    last_level = floor
    when_empty, when_full = worth
    for piece in range(begin, end):
        if slopes[piece] < when_full:
            last_level += lengths[piece]
        elif slopes[piece] < when_empty:
            paying = tank.storage_energy * (when_empty - slopes[piece]) / (when_empty - when_full)
            last_level += min(max(paying - last_level, 0.0), lengths[piece])
    return entered, cuts, min(last_level, high)


@inlined
def charges(
    pieces: Pieces, tank: Tank, carried: tuple[Floats, Floats, float], walked: Walked
) -> None:
    """Walk back from the last level, and note each step's piece, charge and level."""
    first, start, (entered, cuts, level), one = pieces.first, pieces.start, carried, index(1)
    (chosen, charge, levels), per_hour, dearer = walked, 1 / tank.step, 1 / tank.keep
    for step in range(len(first) - 2, -1, -1):
        piece, last = index(first[index(step)]), index(first[index(step + 1)] - 1)
        while piece < last and entered[piece + one] < level:
            piece += one
        stop = start[piece + one] if piece < last else tank.storage_power
        amount = min(start[piece] + max(level - entered[piece], 0.0) * per_hour, stop)
        chosen[index(step)], charge[index(step)], levels[index(step)] = piece, amount, level
        # Going back divides by keep, which would magnify rounding without these limits.
        level = (level - tank.step * amount) * dearer
        level = min(max(level, cuts[step - 1, _FLOOR]), cuts[step - 1, _REACH])


@inlined
def find_dual_values(rent: Floats, pieces: Pieces, tank: Tank, cuts: Floats, duals: Floats) -> None:
    """What one more unit of each size would save, from the value of stored heat in each step."""
    first, vertex, slope, one = pieces.first, pieces.vertex, pieces.slope, index(1)
    flow = energy = value = 0.0
    for signed_step in range(len(first) - 2, -1, -1):
        later, step = tank.keep * value, index(signed_step)
        value = min(max(later, cuts[step, _LEAST_VALUE]), cuts[step, _MOST_VALUE])
        if signed_step == len(first) - 2:
            duals[END_LEVEL] = -value / tank.step
        else:
            energy += max(later - value, 0.0)
        piece, last = index(first[step]), index(first[step + one] - 1)
        while piece < last and slope[piece + one] <= value:
            piece += one
        here = there = index(vertex[piece])
        share = 0.0
        if piece == last or value <= slope[piece]:
            flow += abs(value - slope[piece])
        else:  # at a kink, the prices lie between two vertices
            there = index(vertex[piece + one])
            share = (value - slope[piece]) / (slope[piece + one] - slope[piece])
        for group in range(1, rent.shape[1] - 1):
            duals[group] += rent[here, group] + share * (rent[there, group] - rent[here, group])
    duals[STORAGE_POWER], duals[STORAGE_ENERGY] = flow, energy / tank.step
    duals[START_LEVEL] = tank.keep * value / tank.step


@kernel
def _part(pieces: Pieces, first: Indices) -> Pieces:
    """The pieces of some steps, as a list of their own."""
    own = slice(first[0], first[-1])
    return Pieces(
        first - first[0],
        pieces.vertex[own],
        pieces.slope[own],
        pieces.intercept[own],
        pieces.start[own],
    )


@kernel
def run_seasons(
    vertices: Vertices, pieces: Pieces, tank: Tank, steps: int, is_idle: bool
) -> Seasons | None:
    """None if a step has no cost, or the tank cannot end where it must.

    With `is_idle` there is no tank, so that each step has one piece, and no dual values.
    """
    total, groups = len(pieces.first) - 1, vertices.rent.shape[1]
    costs, duals = np.zeros((2, total // steps)), np.zeros((total // steps, groups + _TANK_DUALS))
    charge, level = np.zeros(total), np.zeros(total)
    vertex, at_price_cap, count = np.empty(total, np.int64), np.empty(total, np.int64), 0
    for sample in range(total // steps):
        own = slice(sample * steps, (sample + 1) * steps)
        first = pieces.first[own.start : own.stop + 1]
        part, chosen = _part(pieces, first), np.arange(steps)
        for own_step in range(steps):
            if first[own_step] == first[own_step + 1]:
                return None  # rounding left it without a vertex
        if not is_idle:
            entered, cuts, last_level = forward(part, tank, (0.0, 0.0))
            if np.isnan(last_level):
                return None
            charges(part, tank, (entered, cuts, last_level), (chosen, charge[own], level[own]))
            find_dual_values(vertices.rent, part, tank, cuts, duals[sample])
        cost = capped_cost = 0.0
        for own_step in range(steps):
            piece, step = index(chosen[own_step]), index(own.start + own_step)
            vertex[step] = part.vertex[piece]
            hourly = part.intercept[piece] + part.slope[piece] * charge[step]
            if vertices.at_price_cap[index(vertex[step])]:
                at_price_cap[count] = step
                count += 1
                capped_cost += hourly
            else:
                cost += hourly
        costs[0, sample], costs[1, sample] = cost, capped_cost
    return Seasons(costs[0], costs[1], duals, charge, level, vertex, at_price_cap[:count])


@kernel
def run_windows(
    pieces: Pieces, tank: Tank, start_levels: Floats, worths: Floats
) -> tuple[Indices, Floats, Floats] | None:
    """The vertex, charge and level by window and step. Each tank ends as near as it can get."""
    count = len(start_levels)
    steps = (len(pieces.first) - 1) // count
    vertex, chosen = np.empty((count, steps), np.int64), np.empty(steps, np.int64)
    charge, level = np.empty((count, steps)), np.empty((count, steps))
    if not np.diff(pieces.first).all():
        return None  # rounding left a step without a vertex
    for window in range(count):
        floor = reach = start = min(max(start_levels[window], 0.0), tank.storage_energy)
        for _step in range(steps):
            floor = max(tank.keep * floor - tank.storage_power * tank.step, 0.0)
            reach = min(tank.keep * reach + tank.storage_power * tank.step, tank.storage_energy)
        power, energy, keep, hours, cost, _, least_end, most_end = tank
        own = Tank(
            power, energy, keep, hours, cost, start, min(least_end, reach), max(most_end, floor)
        )
        part = _part(pieces, pieces.first[window * steps : (window + 1) * steps + 1])
        carried = forward(part, own, (worths[window, 0], worths[window, 1]))
        if np.isnan(carried[2]):
            return None
        charges(part, own, carried, (chosen, charge[window], level[window]))
        for step in range(steps):
            vertex[window, step] = part.vertex[chosen[step]]
    return vertex, charge, level


@kernel
def idle_prices(pieces: Pieces) -> Floats:
    """The marginal cost of heat in each step, if the tank stood idle."""
    prices = np.zeros(len(pieces.first) - 1)
    for step in range(len(prices)):
        for piece in range(pieces.first[step], pieces.first[step + 1]):
            if piece == pieces.first[step] or pieces.start[piece] < 0:
                prices[step] = pieces.slope[piece]
    return prices

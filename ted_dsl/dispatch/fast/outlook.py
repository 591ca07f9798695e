"""What the search over states knows in advance: which candidates can run, and what lies ahead.

The outlook is a backward dynamic program over the candidates and a few levels of the tank. It
knows the start costs but not the minimum times, and serves only to rank the search's labels.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ted_dsl.dispatch.compiled import index, inlined, kernel
from ted_dsl.dispatch.fast.step_costs import STEPS_A_BLOCK, Pieces, Tank
from ted_dsl.dispatch.fast.units import Indices
from ted_dsl.study.parameter import Floats

LEVEL_TOLERANCE = 1e-9  # MWh
_IMPOSSIBLE = 4.0  # times the value of heat: the price of a level outside the tank


class Options(NamedTuple):
    """The candidates that can meet each step's demand, in one list."""

    first: Indices  # of each step, and the end of the list
    candidate: Indices
    running: Indices  # the plants that could stop and do not, a bit each
    begin: Indices  # its pieces of cost that are not at the price cap
    end: Indices
    most: Floats  # the greatest charge; the least is where the first piece starts
    cost: Floats  # of the step at that least charge


class Probes(NamedTuple):
    """The levels at which costs are compared."""

    levels: Floats  # evenly spaced from 0 to full, or just one
    heat_value: float  # of a MWh by which a level is missed


@kernel
def options_of(
    at_price_cap: NDArray[np.bool_],
    pieces: Pieces,
    tank: Tank,
    running: Indices,
    state_costs: Floats,
) -> Options:
    """`running` and `state_costs` have a row for each candidate, and a column for each step."""
    (count, steps), room = running.shape, tank.storage_energy / tank.step + LEVEL_TOLERANCE
    whole, real = np.empty((4, count * steps), np.int64), np.empty((2, count * steps))
    first, listed = np.zeros(steps + 1, np.int64), 0
    for step in range(steps):
        block = step - step % STEPS_A_BLOCK
        length = min(STEPS_A_BLOCK, steps - block)
        for candidate in range(count):
            place = index(block * count + candidate * length + step - block)
            begin, last = pieces.first[place], pieces.first[place + index(1)]
            end = last
            while begin < end and at_price_cap[index(pieces.vertex[index(begin)])]:
                begin += 1
            while begin < end and at_price_cap[index(pieces.vertex[index(end - 1)])]:
                end -= 1
            if begin == end:
                continue
            least = pieces.start[begin]
            most = pieces.start[end] if end < last else tank.storage_power
            if least <= room and most >= -room:
                hourly = pieces.intercept[begin] + pieces.slope[begin] * least
                whole[0, listed], whole[1, listed] = candidate, running[candidate, step]
                whole[2, listed], whole[3, listed], real[0, listed] = begin, end, most
                real[1, listed] = tank.step * (hourly + state_costs[candidate, step])
                listed += 1
        first[step + 1] = listed
    return Options(first, whole[0], whole[1], whole[2], whole[3], real[0], real[1])


@inlined
def _through_step(
    step: tuple[Pieces, Options, int], tank: Tank, probes: Probes, later: Floats, outlook: Floats
) -> None:
    """From the cost ahead at each level after a step, that at each level before it.

    The walk starts at the level from which the least charge just fills the tank. Each MWh less is
    made up by more charge or missed later, whichever is cheaper, as if the cost ahead were convex.
    """
    (pieces, options, option), levels, one = step, probes.levels, index(1)
    piece, end = index(options.begin[option]), index(options.end[option])
    gap = index(len(levels) - 1)
    cost = options.cost[option] + later[gap]
    if not gap:
        outlook[option, 0] = cost
        return
    level, rate = levels[gap] - tank.step * pieces.start[piece], _IMPOSSIBLE * probes.heat_value
    slope, length, per_mwh = -rate, 0.0, 1 / levels[1]
    for probe in range(len(levels) - 1, -1, -1):
        wanted = tank.keep * levels[index(probe)]
        while level - length > wanted:
            level, cost = level - length, cost + slope * length
            ahead = (later[gap - one] - later[gap]) * per_mwh if gap else np.inf
            if piece < end and pieces.slope[piece] < ahead:
                stop = pieces.start[piece + one] if piece + one < end else options.most[option]
                slope, length = pieces.slope[piece], tank.step * (stop - pieces.start[piece])
                piece += one
            elif gap:
                slope, length, gap = ahead, levels[1], gap - one
            else:
                slope, length = rate, np.inf
        outlook[option, index(probe)] = cost + slope * (level - wanted)


@kernel
def outlook_of(
    pieces: Pieces, options: Options, tank: Tank, start_costs: Floats, probes: Probes
) -> Floats:
    """By option and by level before its step: a guess at the cost of the rest of the season.

    `start_costs` are those of a set of plants, by each byte of the set and its value.
    """
    first, count = options.first, len(probes.levels)
    outlook, later = np.empty((first[-1], count)), np.empty(count)
    rivals, rival_count = np.empty(np.diff(first).max(), np.int64), 0
    at_end = probes.heat_value * np.maximum(
        np.maximum(tank.least_end - probes.levels, probes.levels - tank.most_end), 0.0
    )
    for step in range(len(first) - 2, -1, -1):
        for signed_option in range(first[step], first[step + 1]):
            option = index(signed_option)
            for level in range(count):
                later[level] = np.inf if rival_count else at_end[level]
            for rival in range(rival_count):
                following, cost = index(rivals[rival]), 0.0
                starts = options.running[following] & ~options.running[option]
                for byte in range(len(start_costs)):
                    cost += start_costs[byte, index(starts >> 8 * byte & 255)]
                for level in range(count):
                    value = cost + outlook[following, level]
                    later[level] = value if value < later[level] else later[level]
            _through_step((pieces, options, option), tank, probes, later, outlook)
        rival_count = _worth_entering(options, step, outlook, start_costs, rivals)
    return outlook


@inlined
def _worth_entering(
    options: Options, step: int, outlook: Floats, start_costs: Floats, rivals: Indices
) -> int:
    """List a step's options, less those that its best one beats even after starting its plants."""
    begin, end, listed = options.first[step], options.first[step + 1], 0
    best, middle = begin, outlook.shape[1] // 2
    for option in range(begin, end):
        best = option if outlook[option, middle] < outlook[best, middle] else best
    for option in range(begin, end):
        starts, cost = options.running[best] & ~options.running[option], 0.0
        for byte in range(len(start_costs)):
            cost += start_costs[byte, index(starts >> 8 * byte & 255)]
        is_useful = option == best
        for level in range(outlook.shape[1]):
            is_useful |= outlook[option, level] < outlook[best, level] + cost
        rivals[listed] = option
        listed += is_useful  # no branch: one that is not useful is overwritten
    return listed

"""The dynamic program: the cheapest way to fill and empty one tank through a season.

The charge is the heat put into the tank. Both the cost of one step's charge and the cost of
reaching a level are convex and piecewise linear, so each is a sorted list of pieces.
"""

import numpy as np

from ted_dsl.dispatch.fast.compiled import inlined, kernel
from ted_dsl.dispatch.fast.step_costs import Indices, Pieces, Tank
from ted_dsl.dispatch.fast.vertices import Vertices
from ted_dsl.study.parameter import Floats

_NEGLIGIBLE_MWH = 1e-13


@inlined
def _width(starts: Floats, piece: int, end: int, limit: float) -> float:
    return (starts[piece + 1] if piece + 1 < end else limit) - starts[piece]


@kernel
def forward(heat_price: Floats, pieces: Pieces, tank: Tank) -> tuple[Floats, Floats, float]:
    """Carry the cost of reaching each level through the season.

    Returns the level at which each piece entered the merged list; for each step the slopes at
    the empty and the full tank and the highest level within reach; and the best last level.
    """
    first, vertex, _, start = pieces
    steps = len(first) - 1
    entered, cuts = np.empty(first[steps]), np.empty((steps, 3))
    slopes, lengths = np.empty((2, first[steps] + 1)), np.empty((2, first[steps] + 1))
    count, dearer = 0, 1 / tank.keep
    for step in range(steps):
        old, new = step % 2, 1 - step % 2
        piece, end, held, kept = first[step], first[step + 1], 0, 0
        level = -tank.storage_power * tank.step
        at_empty, at_full = -np.inf, np.inf
        while piece < end or held < count:
            # At equal cost, heat made now goes first, so that none is stored for nothing.
            if piece < end and (
                held == count or heat_price[vertex[piece]] <= slopes[old, held] * dearer
            ):
                slope = heat_price[vertex[piece]]
                length = _width(start, piece, end, tank.storage_power) * tank.step
                entered[piece] = level
                piece += 1
            else:
                slope, length = slopes[old, held] * dearer, lengths[old, held] * tank.keep
                held += 1
            if level <= 0:
                at_empty = slope
            inside = min(level + length, tank.storage_energy) - max(level, 0.0)
            if inside > _NEGLIGIBLE_MWH:
                if kept and slopes[new, kept - 1] == slope:
                    lengths[new, kept - 1] += inside
                else:
                    slopes[new, kept], lengths[new, kept] = slope, inside
                    kept += 1
            level += length
            if level > tank.storage_energy:
                at_full = slope
                break
        for beyond in range(piece, end):
            entered[beyond] = np.inf
        count = kept
        cuts[step, 0], cuts[step, 1] = at_empty, at_full
        cuts[step, 2] = max(min(level, tank.storage_energy), 0.0)
    last_level = 0.0
    for held in range(count):
        if slopes[steps % 2, held] < 0:
            last_level += lengths[steps % 2, held]
    return entered, cuts, last_level


@kernel
def charges(
    heat_price: Floats, pieces: Pieces, tank: Tank, entered: Floats, cuts: Floats, level: float
) -> tuple[float, Floats, Floats, Indices]:
    """Walk back from the last level: the cost, and each step's charge, level and vertex."""
    first, vertex, intercept, start = pieces
    steps = len(first) - 1
    charge, levels, active = np.empty(steps), np.empty(steps), np.empty(steps, np.int64)
    cost = 0.0
    for step in range(steps - 1, -1, -1):
        piece, end = first[step], first[step + 1]
        while piece + 1 < end and entered[piece + 1] < level:
            piece += 1
        used = max(level - entered[piece], 0.0) / tank.step
        charge[step] = start[piece] + min(used, _width(start, piece, end, tank.storage_power))
        levels[step], active[step] = level, vertex[piece]
        cost += intercept[piece] + heat_price[vertex[piece]] * charge[step]
        # Going back divides by keep, which would magnify rounding without these limits.
        level = (level - tank.step * charge[step]) / tank.keep
        level = min(max(level, 0.0), cuts[step - 1, 2])
    return cost, charge, levels, active


@kernel
def rents(vertices: Vertices, pieces: Pieces, tank: Tank, cuts: Floats) -> Floats:
    """What one more unit of each size would save, from the value of stored heat in each step."""
    first, vertex = pieces.first, pieces.vertex
    heat_price, boiler_rent = vertices.heat_price, vertices.boiler_rent
    boiler = flow = energy = value = 0.0
    for step in range(len(first) - 2, -1, -1):
        later = tank.keep * value
        value = min(max(later, cuts[step, 0]), cuts[step, 1])
        energy += max(later - value, 0.0) / tank.step
        piece, last = first[step], first[step + 1] - 1
        while piece < last and heat_price[vertex[piece + 1]] <= value:
            piece += 1
        here = vertex[piece]
        boiler += boiler_rent[here]
        if piece == last or value <= heat_price[here]:
            flow += abs(value - heat_price[here])
        else:  # at a kink, the prices lie between two vertices
            there = vertex[piece + 1]
            share = (value - heat_price[here]) / (heat_price[there] - heat_price[here])
            boiler += share * (boiler_rent[there] - boiler_rent[here])
    return np.array([boiler, flow, energy])

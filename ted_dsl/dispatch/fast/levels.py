"""The levels at which a tank starts and ends, and what they add to the dual value of its size."""

from typing import NamedTuple, cast

import numpy as np

from ted_dsl.dispatch.equipment.base import Storage
from ted_dsl.dispatch.fast.step_costs import Pieces, Tank
from ted_dsl.dispatch.fast.tank import (
    END_LEVEL,
    START_LEVEL,
    STORAGE_ENERGY,
    STORAGE_POWER,
    Seasons,
    run_seasons,
)
from ted_dsl.dispatch.fast.vertices import Vertices

_MOST_LEVELS = 60
_SETTLED = 1e-12  # of the cost
# Up to each number of steps, the shares of a cyclic tank at which a season is searched. The level
# weighs more in a short season, and is often best just short of full or empty.
_CYCLIC_SHARES = (
    (200, (0, 1 / 64, 1 / 16, 0.25, 0.5, 0.75, 15 / 16, 63 / 64, 1)),
    (1000, (0, 0.25, 0.5, 0.75, 1)),
    (np.inf, (0, 0.5)),
)


def tank_of(
    storage: Storage | None, power: float = 0.0, energy: float = 0.0, *, step: float
) -> Tank:
    if storage is None:
        return Tank(0.0, 0.0, 1.0, float(step), 0.0, 0.0, 0.0, 0.0)
    levels = (energy * share for share in (storage.start, *storage.end))
    return Tank._make(map(float, (power, energy, storage.keep, step, storage.cost, *levels)))


def _highest_held(tank: Tank) -> tuple[float, int, float]:
    """The level that a tank can keep up, the size that limits it, and the level per unit of it."""
    if (1 - tank.keep) * tank.storage_energy > tank.step * tank.storage_power:
        per_unit = tank.step / (1 - tank.keep)
        return per_unit * tank.storage_power, STORAGE_POWER, per_unit
    return tank.storage_energy, STORAGE_ENERGY, 1.0


def _at_both_ends(tank: Tank, level: float) -> Tank:
    return tank._replace(start_level=level, least_end=level, most_end=level)


def tanks_to_search(storage: Storage | None, tank: Tank, steps: int) -> list[Tank]:
    """The search over states needs fixed ends, so a cyclic tank is tried at a few levels."""
    if not (storage and storage.cyclic):
        return [tank]
    shares = next(shares for most_steps, shares in _CYCLIC_SHARES if steps <= most_steps)
    return [_at_both_ends(tank, share * _highest_held(tank)[0]) for share in shares]


def run_tank(
    storage: Storage | None, vertices: Vertices, pieces: Pieces, tank: Tank, steps: int
) -> Seasons | None:
    """The cheapest seasons, of which a cyclic tank can have only one at a time.

    Their dual value of `storage_energy` includes that of the two levels.
    """
    if storage and storage.cyclic:
        return _cyclic(vertices, pieces, tank, steps)
    seasons = run_seasons(vertices, pieces, tank, steps, False)
    if storage and seasons:
        dual_values = seasons.dual_values.T
        at_end = np.multiply.outer(storage.end, dual_values[END_LEVEL]).max(axis=0)
        dual_values[STORAGE_ENERGY] += storage.start * dual_values[START_LEVEL] + at_end
    return seasons


class _Tangent(NamedTuple):
    level: float
    cost: float
    slope: float
    season: Seasons


def _cyclic(vertices: Vertices, pieces: Pieces, tank: Tank, steps: int) -> Seasons | None:
    """The cost is convex in the level at both ends, so two tangents close in on its minimum."""

    def at(level: float) -> _Tangent:
        season = run_seasons(vertices, pieces, _at_both_ends(tank, level), steps, False)
        season = cast(Seasons, season)  # any level tried can be held
        slope = -season.dual_values[0, START_LEVEL] - season.dual_values[0, END_LEVEL]
        return _Tangent(level, season.costs[0] + season.capped_costs[0], slope, season)

    if not np.diff(pieces.first).all():
        return None
    low = at(0.0)
    if low.slope >= 0:
        return low.season
    highest, size, level_per_size = _highest_held(tank)
    high = at(highest)
    if high.slope <= 0:
        high.season.dual_values[0, size] -= level_per_size * high.slope
        return high.season
    for _ in range(_MOST_LEVELS):
        gap = high.cost - low.cost - high.slope * (high.level - low.level)
        run = min(max(gap / (low.slope - high.slope), 0.0), high.level - low.level)
        middle = at(low.level + run)
        settled = middle.cost - low.cost - low.slope * run <= _SETTLED * abs(middle.cost)
        if settled or middle.level in (low.level, high.level):
            break
        low, high = (middle, high) if middle.slope < 0 else (low, middle)
    # Only the mix of the two in which the level's own slope cancels is a subgradient.
    share = high.slope / (high.slope - low.slope)
    mixed = share * low.season.dual_values + (1 - share) * high.season.dual_values
    return middle.season._replace(dual_values=mixed)

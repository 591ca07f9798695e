"""Where the fast engine is exact. This module does not load numba."""

from typing import Any

import numpy as np

from ted_dsl.dispatch.system import System, describe
from ted_dsl.errors import Diagnostic
from ted_dsl.study.parameter import Floats

# Each distinct set of prices, limits and COPs needs its own table, made from all pairs of edges.
_MAX_SETS = 20_000
_MAX_EDGE_PAIRS = 20_000_000
_MAX_CORNERS = 400


def varying(system: System) -> dict[str, Floats]:
    """The series that change the prices at which a step can settle, by key."""
    kinds: list[tuple[tuple[Any, ...], list[str]]] = [
        (system.fuels, ["price"]),
        (system.markets, ["price", "import_fee", "import_limit", "export_limit"]),
        (system.heat_pumps, ["cop"]),
    ]
    return {
        f"{block.name}.{key}": series
        for blocks, keys in kinds
        for key in keys
        for block, series in zip(blocks, system.series(blocks, key), strict=True)
        if np.ptp(series)
    }


def structural_obstacle(system: System) -> Diagnostic | None:
    """What stops the fast engine even from bounding the cost."""

    def obstacle_at(name: str, message: str) -> Diagnostic:
        return Diagnostic(message.format(name), system.places.get(name))

    if len(system.networks) > 1:
        return obstacle_at(system.networks[1], "network {} is a second heat network")
    if len(system.teds) > 1:
        return obstacle_at(system.teds[1].name, "ted {} is a second tank")
    for plant, curvature in zip(system.plants, system.curvature, strict=True):
        if curvature.any():
            return obstacle_at(plant.name, "the fuel curve of {} is quadratic")
    corners = sum(len(plant.corners) for plant in system.plants)
    corners += 4 * len(system.markets) + 2 * len(system.heat_pumps)
    if corners > _MAX_CORNERS:
        return Diagnostic(f"the plants have {corners} corners in all, more than {_MAX_CORNERS}")
    if series := varying(system):
        sets = np.unique(list(series.values()), axis=1).shape[1]
        if sets > _MAX_SETS or sets * corners**2 > _MAX_EDGE_PAIRS:
            busiest = max(series, key=lambda key: len(np.unique(series[key])))
            return obstacle_at(busiest, "{} changes too often")
    return None


def obstacle(system: System) -> Diagnostic | None:
    """What stops the fast engine from being exact."""
    if structural := structural_obstacle(system):
        return structural
    if not system.rules:
        return None
    first, others = system.rules[0], len(system.rules) - 1
    more = f", and so can {others} more" if others else ""
    return Diagnostic(f"{describe(first)} can bind{more}", first.place)

"""Where the fast engine is exact. This module does not load numba."""

import numpy as np

from ted_dsl.dispatch.system import System, describe
from ted_dsl.errors import Diagnostic

# Each distinct set of fuel prices needs its own table, made from all pairs of edges.
_MAX_PRICE_SETS = 20_000
_MAX_EDGE_PAIRS = 20_000_000
_MAX_CORNERS = 400


def structural_obstacle(system: System) -> Diagnostic | None:
    """What stops the fast engine even from bounding the cost."""
    if len(system.teds) > 1:
        second = system.teds[1].name
        return Diagnostic(f"ted {second} is a second tank", system.places.get(second))
    corners = sum(len(plant.corners) for plant in system.plants)
    if corners > _MAX_CORNERS:
        return Diagnostic(f"the plants have {corners} corners in all, more than {_MAX_CORNERS}")
    for fuel, prices in zip(system.fuels, system.fuel_prices, strict=True):
        if np.ptp(prices):
            sets = np.unique(system.burn_prices, axis=1).shape[1]
            if sets > _MAX_PRICE_SETS or sets * corners**2 > _MAX_EDGE_PAIRS:
                key = f"{fuel.name}.price"
                return Diagnostic(f"{key} changes too often", system.places.get(key))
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

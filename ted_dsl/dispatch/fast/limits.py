"""Where the fast engine is exact. This module does not load numba."""

import numpy as np

from ted_dsl.dispatch.fast.choices import Choices
from ted_dsl.dispatch.fast.units import Fleet
from ted_dsl.dispatch.rules import describe, is_on_states
from ted_dsl.dispatch.system import System
from ted_dsl.errors import Diagnostic
from ted_dsl.study.constraints import Constraint

# Each distinct set of prices, limits and COPs needs its own table, made from all pairs of edges.
_MAX_SETS = 20_000
_MAX_EDGE_PAIRS = 20_000_000
_MAX_CORNERS = 400


def structural_obstacle(system: System) -> Diagnostic | None:
    """What stops the fast engine even from standing in for the study."""

    def obstacle_at(name: str, message: str) -> Diagnostic:
        return Diagnostic(message.format(name), system.places.get(name))

    if len(system.networks) > 1:
        return obstacle_at(system.networks[1], "network {} is a second heat network")
    if system.curves:
        return obstacle_at(system.curves[0][0], "the fuel curve of {} is quadratic")
    for block in system.equipment:
        if block.units() is None:
            return obstacle_at(block.name, "only the general engine can dispatch {}")
        if cause := block.obstacle():
            return Diagnostic(cause, system.places.get(block.name))
    fleet = Fleet(system)
    if not Choices(system, fleet).is_countable:
        return Diagnostic("too many plants stop or change mode")
    corners = sum(unit.corners.shape[-2] for _, unit in fleet.units) - 4  # less wind and boiler
    if corners > _MAX_CORNERS:
        return Diagnostic(f"the plants have {corners} corners in all, more than {_MAX_CORNERS}")
    sets = len(fleet.sets()[0])
    if sets > _MAX_SETS or sets * corners**2 > _MAX_EDGE_PAIRS:
        busiest, _ = max(fleet.varying(), key=lambda series: len(np.unique(series[1])))
        return obstacle_at(busiest, "the prices or limits of {} change too often")
    return _ban_on_machine_code()


def _ban_on_machine_code() -> Diagnostic | None:
    from llvmlite import binding

    try:
        binding.check_jit_execution()
    except OSError:
        return Diagnostic("this computer forbids programs to compile machine code as they run")
    return None


def inexact_tank(system: System) -> Diagnostic | None:
    """The fast engine merges several tanks into one, and leaves out their efficiencies."""
    tanks = {block.name: tank for block in system.equipment if (tank := block.storage())}
    for number, (name, tank) in enumerate(tanks.items()):
        if number or tank.has_efficiencies:
            what = "is a second tank" if number else "loses heat as it charges or discharges"
            return Diagnostic(f"ted {name} {what}", system.places.get(name))
    return None


def left_out(system: System) -> list[Constraint]:
    """The rules that the fast engine does not keep."""
    return [rule for rule in system.rules if not is_on_states(system, rule)]


def rule_obstacle(system: System) -> Diagnostic | None:
    rules = {describe(rule): rule.place for rule in left_out(system)}
    if not rules:
        return None
    (first, place), *others = rules.items()
    more = f", and so can {len(others)} more" if others else ""
    return Diagnostic(f"{first} can bind{more}", place)

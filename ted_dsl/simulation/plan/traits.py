"""The facts about a study from which its plan follows."""

import math
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from ted_dsl.dispatch.fast import limits
from ted_dsl.dispatch.system import System
from ted_dsl.errors import Diagnostic
from ted_dsl.study.blocks.prices import PriceList, curved_prices
from ted_dsl.study.retrofit import free_sizes
from ted_dsl.study.study import Study, selection_of
from ted_dsl.study.winters import fleets_of


@attrs.frozen(kw_only=True)
class Traits:
    periods: int = 1  # the distinct years and futures, each of which runs every sample
    steps: int
    states: int  # the choices of on or off in each step: stops, modes and tiers of pay
    lineups: int  # the ways in which they can be combined
    longest_minimum_time: int  # in steps
    free_sizes: int
    options: int  # the modes that may be bought
    has_retrofit: bool
    builds_boilers: bool  # whether some size is needed in order to meet demand
    has_target: bool  # a limit on the curtailment rate
    has_totals: bool  # constraints on them
    has_curves: bool
    has_soft_ends: bool  # whether a constraint may keep a tank from its end level
    has_cyclic_tank: bool
    has_one_fleet: bool  # whether prices and equipment are the same in all samples
    curved_prices: PriceList | None  # a cost model that is not linear
    structural_obstacle: Diagnostic | None  # to the fast engine, even as a stand-in
    inexact_tank: Diagnostic | None
    rule_obstacle: Diagnostic | None  # a ramp or a constraint that the fast engine leaves out

    @property
    def binaries(self) -> int:
        """Of the MILP of one season."""
        return self.states * self.steps

    @property
    def obstacle(self) -> Diagnostic | None:
        """What keeps the fast engine from giving the answer."""
        return self.structural_obstacle or self.inexact_tank or self.rule_obstacle

    @property
    def has_stand_in(self) -> bool:
        """Whether the fast engine can solve a simpler study whose answers are worth having.

        Merged tanks serve to choose states, but they would not bound the cost of a linear program.
        """
        return not (self.structural_obstacle or (self.inexact_tank and not self.states))


@attrs.frozen
class ProgramTraits:
    """The general engine's program of one season."""

    columns: int
    is_interior: bool  # whether it goes to PIQP, which cannot start from a basis
    is_banded: bool


def systems_of(study: Study) -> list[System]:
    """One for each listed winter, or just one if their prices and equipment are alike."""
    fleets = fleets_of(study)
    if len(fleets) > 1 and (selection := selection_of(study)):
        fleets = [fleets[number] for number in selection]
    return [System(fleet) for fleet in fleets]


def traits_of(study: Study, systems: list[System]) -> Traits:
    system = systems[0]
    tanks = [tank for block in system.equipment if (tank := block.storage())]
    choices = [choice for block in system.equipment if (choice := block.choice())]
    minimum_times = [max(c.stops.min_up, c.stops.min_down) for c in choices if c.stops]
    return Traits(
        steps=study.season.steps,
        states=len(system.states),
        lineups=math.prod(len(c.states) + bool(np.any(c.may_be_off)) for c in choices),
        longest_minimum_time=max(minimum_times, default=0),
        free_sizes=len(free_sizes(study.retrofits)),
        options=sum(size.is_option for size in system.declared_sizes.values()),
        has_retrofit=bool(study.retrofits),
        builds_boilers=system.builds_boilers,
        has_target=study.curtailment_target is not None,
        has_totals=any(rule.is_total for rule in system.rules),
        has_curves=bool(system.curves),
        has_soft_ends=bool(system.soft_ends),
        has_cyclic_tank=any(tank.cyclic for tank in tanks),
        has_one_fleet=len(systems) == 1,
        curved_prices=curved_prices(study.retrofits, study.prices),
        structural_obstacle=next(filter(None, map(limits.structural_obstacle, systems)), None),
        inexact_tank=limits.inexact_tank(system),
        rule_obstacle=limits.rule_obstacle(system),
    )


def hardest(by_period: Sequence[Traits]) -> Traits:
    """Those of a whole study, which has every difficulty that one of its periods has."""
    merged: dict[str, Any] = {}
    for name in attrs.fields_dict(Traits):
        values = [getattr(traits, name) for traits in by_period]
        is_number = isinstance(values[0], int)
        merged[name] = max(values) if is_number else next(filter(None, values), None)
    merged["periods"] = len(by_period)
    merged["has_one_fleet"] = all(traits.has_one_fleet for traits in by_period)
    return Traits(**merged)


def program_traits_of(system: System) -> ProgramTraits:
    from ted_dsl.dispatch.general.engine import GeneralEngine  # loads SciPy

    engine = GeneralEngine(system)
    return ProgramTraits(engine.program.columns, engine.is_interior, bool(engine.stencil))

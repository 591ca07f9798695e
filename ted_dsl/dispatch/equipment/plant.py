"""A plant that burns fuel: a CHP plant, a condensing plant or a heat boiler.

While it is on, it runs in exactly one of its operating regions: its own, or a mode's.

    on = available,  or with a start_cost  on <= available and
        on - previous on = start - stop
        starts in the last min_up   <= on
        stops in the last min_down  <= 1 - on
        cost = start_cost * start
    heat <= its capacity, if it is a boiler that is yet to be built
    running = multiple * on, if its multiple is a size
"""

import math
from collections.abc import Iterator
from typing import ClassVar

import attrs
import numpy as np

from ted_dsl.dispatch.equipment.base import (
    COST,
    EVENT,
    GIVEN,
    GRID,
    STATE,
    Balance,
    Choice,
    Curve,
    Equipment,
    Stops,
    Sum,
    Unit,
    Variable,
    equation,
    segment,
)
from ted_dsl.dispatch.equipment.operating_region import AXES, OperatingRegion
from ted_dsl.dispatch.schedule import Schedule
from ted_dsl.study.blocks.mode import Mode
from ted_dsl.study.blocks.plants import HeatBoiler, Plant
from ted_dsl.study.constraints import Constraint
from ted_dsl.study.labels import later
from ted_dsl.study.parameter import Floats
from ted_dsl.study.study import Study


class PlantEquipment(Equipment[Plant]):
    account_labels: ClassVar[dict[str, str]] = {
        "starts": later("Starts"),
        COST + "fuel_on_power": later("Fuel on power"),
        COST + "fuel_on_heat": later("Fuel on heat"),
        COST + "fuel_no_load": later("Fuel at no load"),
        COST + "carbon": later("Carbon"),
        COST + "starts": later("Starts"),
    }

    def __init__(self, block: Plant, study: Study) -> None:
        super().__init__(block, study)
        self._modes = [mode for mode in study.of_kind(Mode) if mode.plant == self.name]
        self._stops = self._stopping()
        has_states = bool(self._modes or self._stops)
        by_prefix = {f"{self.name}." if self._modes else "": block}
        by_prefix |= {f"{mode.name}.": mode.applied_to(block) for mode in self._modes}
        self._regions = [
            OperatingRegion(self.name, prefix, plant, study, has_states)
            for prefix, plant in by_prefix.items()
        ]
        self._outputs = list(self._regions[0].outputs)
        self._is_new = isinstance(block, HeatBoiler) and block.is_new
        self._has_states, self._is_sized = has_states, self._regions[0].is_sized
        is_plain = block.corners.ndim == 2 and not block.corners.min(axis=0).any()
        self._scales_with_size = self._is_new and is_plain and not has_states

    def _stopping(self) -> Stops | None:
        plant = self.block
        if plant.start_cost is None:
            return None
        min_up, min_down = self._in_steps(plant.min_up), self._in_steps(plant.min_down)
        return Stops(plant.start_cost, min_up, min_down, plant.initially_on)

    def _in_steps(self, hours: float) -> int:
        # The margin is for unit conversion: 1.1 h are 11 steps of 6 min, and not 12.
        steps = math.ceil(hours / self.season.step - 1e-9)
        return min(max(steps, 1), self.season.steps)

    def variables(self) -> list[Variable]:
        available = self.block.available
        variables = {v.quantity: v for region in self._regions for v in region.variables()}
        if self._scales_with_size:
            variables["heat"] = variables["heat"]._replace(upper=available, size="heat")
        for mode, region in zip(self._modes, self._regions[1:], strict=True):
            if mode.is_new:
                variables[region.on] = variables[region.on]._replace(size=(mode.name, "built"))
        if self._modes:
            least, role = (0.0, STATE) if self._stops else (available, GIVEN)
            variables["on"] = Variable("on", least, available, role=role)
        variables["on"] = variables["on"]._replace(
            accounts={**variables["on"].accounts, "hours_on": 1.0}
        )
        if self._stops:
            per_hour = 1 / self.season.step  # accounts are weighted by the step, and starts are not
            accounts = {COST + "starts": self._stops.start_cost * per_hour, "starts": per_hour}
            variables["start"] = Variable("start", 0.0, 1.0, accounts, role=EVENT)
            variables["stop"] = Variable("stop", 0.0, 1.0, role=EVENT)
        return list(variables.values())

    def derived(self) -> dict[str, Sum]:
        outputs = self._outputs if self._modes else []
        return {name: {region.outputs[name]: 1.0 for region in self._regions} for name in outputs}

    def supplies(self) -> dict[Balance, Sum]:
        balances = {"power": GRID, "heat": self.network}
        return {balances[output]: {output: 1.0} for output in self._outputs}

    def equations(self) -> list[Constraint]:
        equations = [row for region in self._regions for row in region.equations()]
        if self._modes:
            in_one = {self.term(region.on): 1.0 for region in self._regions}
            equations.append(equation(in_one | {self.term("on"): -1.0}))
        if self._stops:
            equations += self._starts_and_stops(self._stops)
        if self._is_new and not self._scales_with_size:
            equations.append(equation({self.term("heat"): 1.0, self.size("heat"): -1.0}, -np.inf))
        if self._is_sized:
            equations += self._at_its_multiple()
        return equations

    def _at_its_multiple(self) -> Iterator[Constraint]:
        plant, multiple = self.block, self.size("multiple")
        running = {self.term(region.running): 1.0 for region in self._regions}
        may_shrink = getattr(plant, "may_shrink", False)
        if not self._has_states:
            yield equation(running | {multiple: -plant.available}, -np.inf if may_shrink else 0.0)
            return
        top = plant.multiple.high
        for region in self._regions:
            yield equation({self.term(region.running): 1.0, self.term(region.on): -top}, -np.inf)
        if not may_shrink:
            yield equation(running | {multiple: -1.0, self.term("on"): -top}, -top, np.inf)

    def _starts_and_stops(self, stops: Stops) -> Iterator[Constraint]:
        on = self.term("on")
        was_on = float(stops.initially_on) * self.only_in(0)
        change = {on: 1.0, self.term("on", 1): -1.0}
        yield equation(change | {self.term("start"): -1.0, self.term("stop"): 1.0}, was_on, was_on)
        started = {self.term("start", lag): 1.0 for lag in range(stops.min_up)}
        yield equation(started | {on: -1.0}, -np.inf, 0.0)
        stopped = {self.term("stop", lag): 1.0 for lag in range(stops.min_down)}
        yield equation(stopped | {on: 1.0}, -np.inf, 1.0)

    def ramps(self) -> list[Constraint]:
        """A ramp binds only between two steps in which the plant runs."""
        corners = np.vstack([region.plant.corners.reshape(-1, 2) for region in self._regions])
        ramps = []
        for output in self._outputs:
            values = corners[:, AXES[output]]
            for rule in self.ramp(f"{output}_ramp", output, np.ptp(values)):
                ramps += self._scaled_ramps(rule, values.max() * self.block.multiple.high)
        return ramps

    def _scaled_ramps(self, rule: Constraint, most_output: float) -> list[Constraint]:
        """From the ramp of a multiple of 1 that is always on."""
        rising, falling = dict(rule.terms), dict(rule.terms)
        limit = rule.upper * self.block.multiple.high
        if self._is_sized:
            size, limit = self.size("multiple"), 0.0
            rising[size], falling[size] = -rule.upper, rule.upper
        if self._stops:
            rising[self.term("start")], falling[self.term("stop")] = -most_output, most_output
        else:
            in_service = np.broadcast_to(self.block.available, self.season.steps)
            limit = np.where(in_service * np.roll(in_service, 1), limit, np.inf)
        if rising == falling:
            return [attrs.evolve(rule, lower=-limit, upper=limit)]
        return [
            attrs.evolve(rule, terms=rising, lower=-np.inf, upper=limit),
            attrs.evolve(rule, terms=falling, lower=-limit, upper=np.inf),
        ]

    def curves(self) -> list[Curve]:
        return [curve for region in self._regions if (curve := region.curve())]

    def tidy(self, schedule: Schedule) -> None:
        if self._stops:
            on = np.sum([schedule[self.name, region.on] for region in self._regions], axis=0)
            change = np.diff(on, prepend=float(self._stops.initially_on))
            schedule[self.name, "on"] = on
            schedule[self.name, "start"] = np.maximum(change, 0)
            schedule[self.name, "stop"] = np.maximum(-change, 0)

    def amounts(self, schedule: Schedule) -> dict[str, Floats]:
        sums: dict[str, Floats] = {}
        for region in self._regions:
            for account, amount in region.squared_fuel(schedule):
                sums[account] = sums.get(account, 0.0) + amount
        return sums

    def columns(self) -> dict[str, str]:
        has_states = self._stops or self._modes
        return dict.fromkeys(self._outputs, "mw") | ({"on": ""} if has_states else {})

    def units(self) -> list[Unit]:
        units = [region.unit() for region in self._regions]
        if self._scales_with_size:
            return [units[0]._replace(corners=segment(self.block.available, 0), size="heat")]
        return units

    def firm_power(self) -> Sum:
        return {region.running: region.power_at_greatest_heat for region in self._regions}

    def choice(self) -> Choice | None:
        if not (self._stops or self._modes):
            return None
        may_be_off = bool(self._stops) | np.equal(self.block.available, 0)
        return Choice(tuple(region.on for region in self._regions), may_be_off, self._stops)

    def obstacle(self) -> str:
        if self._is_new and not self._scales_with_size:
            return f"{self.name} is yet to be built, and has stops, modes or limits of its own"
        if self._is_sized:
            return f"the multiple of {self.name} is yet to be chosen"
        if any(region.has_turning_edge for region in self._regions):
            return f"the operating region of {self.name} changes its shape too much"
        return ""


class ModeEquipment(Equipment[Mode]):
    """Its variables are its plant's. It shows only whether the plant is in it."""

    def derived(self) -> dict[str, Sum]:
        return {"on": {(self.block.plant, f"{self.name}.on"): 1.0}}

    def amounts(self, schedule: Schedule) -> dict[str, Floats]:
        return {"hours_on": schedule[self.name, "on"]}

    def columns(self) -> dict[str, str]:
        return {"on": ""}

    def units(self) -> list[Unit]:
        return []

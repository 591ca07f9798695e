"""The part of a study that dispatch needs, as arrays."""

from collections.abc import Iterator

import numpy as np

from ted_dsl.study.constraints import Constraint, Term
from ted_dsl.study.region import HEAT, POWER
from ted_dsl.study.study import Study


class System:
    """Plants, farms and TEDs in the study's order, their prices, and the rules that link steps."""

    def __init__(self, study: Study) -> None:
        self.season, self.plants, self.teds = study.season, study.plants, study.teds
        self.fuels, self.places = study.fuels, study.places
        self.farms = tuple(farm.name for farm in study.farms)
        self.demands = tuple(demand.name for demand in study.demands)
        self.carbon_price = study.economics.carbon_price if study.economics else 0.0
        self.curtailment_price = study.economics.curtailment_price if study.economics else 0.0

        names = [fuel.name for fuel in self.fuels]
        self.fuel_of_plant = np.array([names.index(plant.fuel) for plant in self.plants], int)
        self.emissions = np.array([fuel.emissions for fuel in self.fuels])
        self.fuel_prices = np.empty((len(self.fuels), self.season.steps))
        for row, fuel in zip(self.fuel_prices, self.fuels, strict=True):
            row[:] = fuel.price
        # What a unit of each fuel costs to burn in each step, carbon included.
        self.burn_prices = self.fuel_prices + self.carbon_price * self.emissions[:, None]
        self.fuel_rates = np.array(
            [[plant.fuel_per_heat, plant.fuel_per_power] for plant in self.plants]
        ).reshape(-1, 2)
        self.no_load = np.array([plant.fuel_no_load for plant in self.plants])
        self.no_load_cost = float(self.no_load @ self.burn_prices.sum(axis=1)[self.fuel_of_plant])

        self.rules = (*self._ramps(), *study.step_constraints)
        ted_names = {ted.name for ted in self.teds}
        self.baseline_rules = tuple(
            rule for rule in self.rules if not any(term.block in ted_names for term in rule.terms)
        )

    def keep(self, ted: int) -> float:
        """The share of its heat that a tank keeps over one step."""
        return float((1 - self.teds[ted].storage_loss) ** self.season.step)

    def _ramps(self) -> Iterator[Constraint]:
        """The ramps that can bind: one that spans the whole range in a step cannot."""
        for plant in self.plants:
            spans = np.ptp(plant.corners, axis=0)
            yield from self._ramp(plant.name, "power_ramp", plant.power_ramp, "power", spans[POWER])
            yield from self._ramp(plant.name, "heat_ramp", plant.heat_ramp, "heat", spans[HEAT])
        for ted in self.teds:
            boiler = ted.boiler_power.high
            flow = ted.storage_power.high if ted.storage_power else 0.0
            flow += (ted.storage_to_boiler or 0.0) * boiler
            heat = ted.boiler_efficiency * boiler + 2 * flow
            yield from self._ramp(ted.name, "power_ramp", ted.power_ramp, "boiler_input", boiler)
            yield from self._ramp(ted.name, "heat_ramp", ted.heat_ramp, "heat", heat)

    def _ramp(
        self, block: str, key: str, ramp: float | None, quantity: str, span: float
    ) -> Iterator[Constraint]:
        # The margin is for unit conversion: 6 MW/min must equal a span of 360 MW.
        if ramp is not None and (limit := ramp * self.season.step) < span * (1 - 1e-12):
            name = f"{block}.{key}"
            terms = {Term(block, quantity): 1.0, Term(block, quantity, 1): -1.0}
            yield Constraint(name, f"{ramp:g} MW/h", terms, -limit, limit, self.places.get(name))


def describe(rule: Constraint) -> str:
    """A ramp or a constraint, as messages name it."""
    is_ramp = "." in rule.name
    return f"{'' if is_ramp else 'constraint '}{rule.name} ({rule.text})"

"""The part of a study that dispatch needs, as arrays."""

import copy
from collections.abc import Iterable, Iterator
from typing import Any, Self

import numpy as np

from ted_dsl.study.constraints import Constraint, Term
from ted_dsl.study.parameter import Floats
from ted_dsl.study.region import HEAT, POWER
from ted_dsl.study.sizes import size_keys
from ted_dsl.study.study import Study
from ted_dsl.study.ted import Sizes


class System:
    """The blocks in the study's order, their prices, and the rules that link steps."""

    def __init__(self, study: Study) -> None:
        self.season, self.plants, self.teds = study.season, study.plants, study.teds
        self.heat_pumps, self.pipes, self.markets = study.heat_pumps, study.pipes, study.markets
        self.fuels, self.demands, self.places = study.fuels, study.demands, study.places
        self.farms = tuple(farm.name for farm in study.farms)
        self.networks = study.network_names
        self.size_keys = size_keys(study.retrofits)
        self.carbon_price = study.economics.carbon_price if study.economics else 0.0
        self.curtailment_price = study.economics.curtailment_price if study.economics else 0.0

        names = [fuel.name for fuel in self.fuels]
        self.fuel_of_plant = np.array([names.index(plant.fuel) for plant in self.plants], int)
        self.emissions = np.array([fuel.emissions for fuel in self.fuels])
        self.fuel_prices = self.series(self.fuels, "price")
        # What a unit of each fuel costs to burn in each step, carbon included.
        self.burn_prices = self.fuel_prices + self.carbon_price * self.emissions[:, None]
        # Fuel an hour is no_load + rates . x + x . curvature . x / 2, with x = (heat, power).
        self.fuel_rates = np.array(
            [[plant.fuel_per_heat, plant.fuel_per_power] for plant in self.plants]
        ).reshape(-1, 2)
        self.curvature = np.array(
            [
                [
                    [2 * plant.fuel_per_heat_squared, plant.fuel_per_power_heat],
                    [plant.fuel_per_power_heat, 2 * plant.fuel_per_power_squared],
                ]
                for plant in self.plants
            ]
        ).reshape(-1, 2, 2)
        self.no_load = np.array([plant.fuel_no_load for plant in self.plants])
        self._no_load_cost = float(self.no_load @ self.burn_prices.sum(axis=1)[self.fuel_of_plant])
        self.export_prices = self.series(self.markets, "price")
        self.import_prices = self.export_prices + self.series(self.markets, "import_fee")

        self.rules = (*self._ramps(), *study.step_constraints)
        retrofits = {block.name for block in study.retrofits}
        self.baseline_rules = tuple(
            rule for rule in self.rules if not any(term.block in retrofits for term in rule.terms)
        )

    def series(self, blocks: Iterable[Any], key: str) -> Floats:
        """A key of each block, with a row a block and a column a step."""
        steps = self.season.steps
        rows = [np.broadcast_to(getattr(block, key), steps) for block in blocks]
        return np.array(rows, float).reshape(-1, steps)

    def network_of(self, block: Any) -> int:
        """The row of a block's heat balance. A plant without heat counts with the first."""
        name = getattr(block, "network", None)
        return self.networks.index(name) if name else 0

    def size_of(self, term: Term) -> int | None:
        """The place among the sizes of a term in a step constraint, if it is a size."""
        is_size = term.quantity in Sizes._fields
        return self.size_keys.index((term.block, term.quantity)) if is_size else None

    def unavoidable_cost(self, wind: float) -> float:
        """No-load fuel, and the price of curtailing all this wind: using it earns that back."""
        return self._no_load_cost + self.curtailment_price * float(wind)

    def with_wind_price(self, price: float) -> Self:
        """The system with each MWh curtailed dearer by this much."""
        priced = copy.copy(self)
        priced.curtailment_price += price
        return priced

    @property
    def dearest_output(self) -> float:
        """The scale of the running costs: the most that one more MWh can cost a plant or buyer."""
        most = np.array([plant.corners.max(axis=0) for plant in self.plants]).reshape(-1, 2)
        rates = self.fuel_rates + np.einsum("pab,pb->pa", np.abs(self.curvature), most)
        plants = rates * self.burn_prices.max(axis=1)[self.fuel_of_plant, None]
        parts = (plants, self.import_prices, self.export_prices, self.curtailment_price)
        return float(max(np.abs(part).max(initial=0) for part in parts)) or 1.0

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

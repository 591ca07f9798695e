"""One way for a plant to run: its own region, or that of one of its modes.

(heat, power) lies in the region while it is on, and is zero otherwise
fuel = fuel_no_load * on + fuel_per_heat * heat + fuel_per_power * power + the squared terms
cost = fuel * (price + carbon_price * emissions) + cost_per_heat * heat + cost_per_power * power
"""

from collections.abc import Iterator

import numpy as np

from ted_dsl.dispatch.equipment.base import (
    COST,
    FUEL,
    GIVEN,
    STATE,
    Accounts,
    Curve,
    Series,
    Unit,
    Variable,
    equation,
)
from ted_dsl.dispatch.schedule import Schedule
from ted_dsl.study.blocks.plants import Plant
from ted_dsl.study.constraints import Constraint, Term
from ted_dsl.study.parameter import Floats
from ted_dsl.study.region import HEAT, POWER
from ted_dsl.study.study import Study

AXES = {"power": POWER, "heat": HEAT}


class OperatingRegion:
    """Its variables belong to the plant `owner`, and their names start with `prefix`.

    `keys` is the plant as it is in this region. If it `is_chosen`, `on` is a decision.
    """

    def __init__(self, owner: str, prefix: str, keys: Plant, study: Study, is_chosen: bool) -> None:
        self.keys, self._owner, self._is_chosen = keys, owner, is_chosen
        self._fuel = next(fuel for fuel in study.fuels if fuel.name == keys.fuel)
        self._carbon_price = study.economics.carbon_price if study.economics else 0.0
        self.on = prefix + "on"
        self.outputs = {output: prefix + output for output in AXES if output in keys.variables}

    def _burning(self, amount: Series, part: str) -> Accounts:
        """The accounts of this much fuel, whose price goes to this part of the cost."""
        co2 = amount * self._fuel.emissions
        return {
            FUEL + self._fuel.name: amount,
            "co2_t": co2,
            COST + part: amount * self._fuel.price,
            COST + "carbon": co2 * self._carbon_price,
        }

    def variables(self) -> list[Variable]:
        """`on`, and then the outputs."""
        plant, idle = self.keys, self._burning(self.keys.fuel_no_load, "fuel_no_load")
        least_on = 0.0 if self._is_chosen else plant.available
        role = STATE if self._is_chosen else GIVEN
        found = [Variable(self.on, least_on, plant.available, idle, role=role)]
        for output, quantity in self.outputs.items():
            accounts = self._burning(getattr(plant, f"fuel_per_{output}"), f"fuel_on_{output}")
            accounts[COST + "running_costs"] = getattr(plant, f"cost_per_{output}")
            accounts[f"{output}_mwh"] = 1.0
            values = plant.corners[:, AXES[output]]
            limits = values.min() * least_on, values.max() * plant.available
            # A limit that only one corner touches is no edge of the region.
            counts = [(values == end).sum() for end in (values.min(), values.max())]
            implied = len(values) > 2 and counts[0] == 1, len(values) > 2 and counts[1] == 1
            found.append(Variable(quantity, *limits, accounts, implied=implied))
        return found

    def equations(self) -> Iterator[Constraint]:
        corners, on = self.keys.corners, Term(self._owner, self.on)
        made = {AXES[output]: Term(self._owner, name) for output, name in self.outputs.items()}
        flat = len(corners) == 2
        edges = np.roll(corners, -1, axis=0) - corners
        for corner, edge in zip(corners[: 1 if flat else None], edges, strict=False):
            if edge.all():  # an edge along an axis is one of the limits below
                inward = np.array([-edge[POWER], edge[HEAT]]) / np.hypot(*edge)
                terms = {term: inward[axis] for axis, term in made.items()}
                yield equation(terms | {on: -inward @ corner}, 0.0, 0.0 if flat else np.inf)
        for axis, term in made.items() if self._is_chosen else ():  # or else they are bounds
            yield equation({term: 1.0, on: -corners[:, axis].max()}, -np.inf, 0.0)
            if least := corners[:, axis].min():
                yield equation({term: 1.0, on: -least}, 0.0, np.inf)

    def curve(self) -> Curve | None:
        plant, axes = self.keys, [AXES[output] for output in self.outputs]
        cross = plant.fuel_per_power_heat
        if not (plant.fuel_per_heat_squared or plant.fuel_per_power_squared):
            return None
        hessian = np.array(
            [[2 * plant.fuel_per_heat_squared, cross], [cross, 2 * plant.fuel_per_power_squared]]
        )
        price = self._fuel.price + self._carbon_price * self._fuel.emissions
        return Curve(tuple(self.outputs.values()), hessian[np.ix_(axes, axes)], price, self.on)

    def squared_fuel(self, schedule: Schedule) -> Iterator[tuple[str, Floats]]:
        """The accounts of the squared terms. Power and heat each bear half of their product's."""
        if curve := self.curve():
            made = np.array([schedule[self._owner, quantity] for quantity in curve.quantities])
            for output, burnt in zip(self.outputs, made * (curve.hessian @ made) / 2, strict=True):
                for account, amounts in self._burning(burnt, f"fuel_on_{output}").items():
                    yield account, np.asarray(amounts)

    def unit(self) -> Unit:
        factors = {name: tuple(np.eye(2)[AXES[output]]) for output, name in self.outputs.items()}
        if self._is_chosen:
            return Unit(self.keys.corners, factors, state=self.on)
        return Unit(np.multiply.outer(self.keys.available, self.keys.corners), factors)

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

    `plant` has the keys that hold in this region. If it `has_states`, `on` is a decision.
    """

    def __init__(
        self, owner: str, prefix: str, plant: Plant, study: Study, has_states: bool
    ) -> None:
        self.plant, self._owner, self._has_states = plant, owner, has_states
        self._fuel = next(fuel for fuel in study.fuels if fuel.name == plant.fuel)
        self._carbon_price = study.economics.carbon_price if study.economics else 0.0
        self.on = prefix + "on"
        self.outputs = {output: prefix + output for output in AXES if output in plant.variables}

    def _fuel_accounts(self, amount: Series, part: str) -> Accounts:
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
        plant = self.plant
        no_load = self._fuel_accounts(plant.fuel_no_load, "fuel_no_load")
        least_on = 0.0 if self._has_states else plant.available
        role = STATE if self._has_states else GIVEN
        variables = [Variable(self.on, least_on, plant.available, no_load, role=role)]
        for output, quantity in self.outputs.items():
            fuel_per_mwh = getattr(plant, f"fuel_per_{output}")
            accounts = self._fuel_accounts(fuel_per_mwh, f"fuel_on_{output}")
            accounts[COST + "running_costs"] = getattr(plant, f"cost_per_{output}")
            accounts[f"{output}_mwh"] = 1.0
            values = plant.corners[:, AXES[output]]
            limits = values.min() * least_on, values.max() * plant.available
            # A limit that only one corner touches is no edge of the region.
            is_polygon = len(values) > 2
            at_least, at_most = (values == values.min()).sum(), (values == values.max()).sum()
            implied = is_polygon and at_least == 1, is_polygon and at_most == 1
            variables.append(Variable(quantity, *limits, accounts, implied=implied))
        return variables

    def equations(self) -> Iterator[Constraint]:
        corners, on = self.plant.corners, Term(self._owner, self.on)
        outputs = {AXES[output]: Term(self._owner, name) for output, name in self.outputs.items()}
        is_line = len(corners) == 2
        edges = np.roll(corners, -1, axis=0) - corners
        # The two edges of a line are one equation.
        for corner, edge in zip(corners[:1] if is_line else corners, edges, strict=False):
            if edge.all():  # an edge along an axis is one of the limits below
                inward = np.array([-edge[POWER], edge[HEAT]]) / np.hypot(*edge)
                terms = {term: inward[axis] for axis, term in outputs.items()}
                yield equation(terms | {on: -inward @ corner}, 0.0, 0.0 if is_line else np.inf)
        if not self._has_states:
            return  # the limits are then the variables' bounds
        for axis, term in outputs.items():
            yield equation({term: 1.0, on: -corners[:, axis].max()}, -np.inf, 0.0)
            if least := corners[:, axis].min():
                yield equation({term: 1.0, on: -least}, 0.0, np.inf)

    def curve(self) -> Curve | None:
        plant, axes = self.plant, [AXES[output] for output in self.outputs]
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
        if (curve := self.curve()) is None:
            return
        outputs = np.array([schedule[self._owner, quantity] for quantity in curve.quantities])
        fuel_by_output = outputs * (curve.hessian @ outputs) / 2
        for output, fuel in zip(self.outputs, fuel_by_output, strict=True):
            for account, amounts in self._fuel_accounts(fuel, f"fuel_on_{output}").items():
                yield account, np.asarray(amounts)

    def unit(self) -> Unit:
        factors = {name: tuple(np.eye(2)[AXES[output]]) for output, name in self.outputs.items()}
        if self._has_states:
            return Unit(self.plant.corners, factors, state=self.on)
        return Unit(np.multiply.outer(self.plant.available, self.plant.corners), factors)

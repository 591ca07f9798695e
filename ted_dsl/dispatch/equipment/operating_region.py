"""One way for a plant to run: its own region, or that of one of its modes.

(heat, power) lies in the region while it is on, and is zero otherwise
fuel = fuel_no_load * on + fuel_per_heat * heat + fuel_per_power * power + the squared terms
cost = fuel * (price + carbon_price * emissions) + cost_per_heat * heat + cost_per_power * power

A multiple scales the region and the no-load fuel. Where it is a size, the variable `running` is
multiple * on, and takes the place of `on` above.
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
_POINT_MW = 1e-7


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
        self.is_sized = plant.multiple.low < plant.multiple.high
        self.running = prefix + ("running" if self.is_sized else "on")
        self._fixed_multiple = 1.0 if self.is_sized else plant.multiple.high
        self.corners = self._fixed_multiple * plant.corners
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
        no_load = self._fuel_accounts(self._fixed_multiple * plant.fuel_no_load, "fuel_no_load")
        least_on = 0.0 if self._has_states else plant.available
        role, size = STATE if self._has_states else GIVEN, "multiple" if self.is_sized else ""
        variables = [Variable(self.on, least_on, plant.available, no_load, role=role)]
        if self.is_sized:
            variables[0], least_on = variables[0]._replace(accounts={}), 0.0
            variables.append(Variable(self.running, 0.0, plant.available, no_load, size))
        for output, quantity in self.outputs.items():
            fuel_per_mwh = getattr(plant, f"fuel_per_{output}")
            accounts = self._fuel_accounts(fuel_per_mwh, f"fuel_on_{output}")
            accounts[COST + "running_costs"] = getattr(plant, f"cost_per_{output}")
            accounts[f"{output}_mwh"] = 1.0
            values = self.corners[..., AXES[output]]
            limits = values.min(axis=-1) * least_on, values.max(axis=-1) * plant.available
            variables.append(Variable(quantity, *limits, accounts, size, implied=_implied(values)))
        return variables

    def equations(self) -> Iterator[Constraint]:
        corners, running = np.moveaxis(self.corners, -2, 0), Term(self._owner, self.running)
        outputs = {AXES[output]: Term(self._owner, name) for output, name in self.outputs.items()}
        is_line = len(corners) == 2
        edges = np.roll(corners, -1, axis=0) - corners
        # The two edges of a line are one equation.
        for corner, edge in zip(corners[:1] if is_line else corners, edges, strict=False):
            if edge.all(axis=-1).any():  # an edge along an axis is one of the limits below
                inward = _inward(edge)
                terms = {term: inward[..., axis] for axis, term in outputs.items()}
                terms[running] = -(inward * corner).sum(axis=-1)
                yield equation(terms, 0.0, 0.0 if is_line else np.inf)
        if not (self._has_states or self.is_sized):
            return  # the limits are then the variables' bounds
        for axis, term in outputs.items():
            yield equation({term: 1.0, running: -corners[..., axis].max(axis=0)}, -np.inf, 0.0)
            if np.any(least := corners[..., axis].min(axis=0)):
                yield equation({term: 1.0, running: -least}, 0.0, np.inf)

    def curve(self) -> Curve | None:
        plant, axes = self.plant, [AXES[output] for output in self.outputs]
        cross = plant.fuel_per_power_heat
        if not (plant.fuel_per_heat_squared or plant.fuel_per_power_squared):
            return None
        hessian = np.array(
            [[2 * plant.fuel_per_heat_squared, cross], [cross, 2 * plant.fuel_per_power_squared]]
        )
        hessian /= self._fixed_multiple or 1.0  # each copy makes its share of the output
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
        corners = self.corners
        if self.is_sized:  # all that any multiple can do
            corners = self.plant.multiple.high * corners
            corners = np.concatenate([corners, 0 * corners[..., :1, :]], axis=-2)
        if self._has_states:
            return Unit(corners, factors, state=self.on)
        return Unit(np.expand_dims(self.plant.available, (-1, -2)) * corners, factors)

    @property
    def power_at_greatest_heat(self) -> Floats:
        heat, power = self.corners[..., HEAT], self.corners[..., POWER]
        has_greatest = heat >= heat.max(axis=-1, keepdims=True) - _POINT_MW
        return np.asarray(np.where(has_greatest, power, 0.0).max(axis=-1))

    @property
    def has_turning_edge(self) -> bool:
        """Whether an edge leads to more heat in some steps, and to less in others."""
        heat = self.corners[..., HEAT].reshape(-1, self.corners.shape[-2])
        rise = np.roll(heat, -1, axis=1) - heat
        return bool(((rise > 0).any(axis=0) & (rise < 0).any(axis=0)).any())


def _inward(edge: Floats) -> Floats:
    """The unit normal to its left; zero where it has shrunk to a point."""
    length = np.hypot(edge[..., HEAT], edge[..., POWER])[..., None]
    normal = np.stack([-edge[..., POWER], edge[..., HEAT]], axis=-1)
    return np.asarray(np.divide(normal, length, out=np.zeros(edge.shape), where=length > _POINT_MW))


def _implied(values: Floats) -> tuple[bool, bool]:
    """Whether the edges imply the least and the most of these: so if only one corner has it."""
    if values.ndim > 1 or len(values) <= 2:
        return False, False
    return (values == values.min()).sum() == 1, (values == values.max()).sum() == 1

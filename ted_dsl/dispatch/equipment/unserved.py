"""Demand that may go unmet, at a price (the value of lost load).

0 <= unserved <= demand
cost = its price * unserved

On forecasts every balance may fall short, and may also be left with a surplus that costs as much.
"""

from collections.abc import Iterator
from typing import ClassVar, NamedTuple

import numpy as np

from ted_dsl.dispatch.equipment.base import (
    COST,
    GRID,
    Balance,
    Equipment,
    Sum,
    Unit,
    Variable,
    segment,
)
from ted_dsl.dispatch.equipment.operating_region import AXES
from ted_dsl.dispatch.schedule import Sample
from ted_dsl.study.blocks.demand import MOST_DEVIATIONS
from ted_dsl.study.blocks.mode import Mode
from ted_dsl.study.labels import Legend, later
from ted_dsl.study.parameter import Floats
from ted_dsl.study.study import Study

_LEGEND = Legend("#b2182b", later("Not served"), later("Surplus"))


class Unserved(NamedTuple):
    """One balance. It goes by the name of the block whose key allows it to fall short."""

    carrier: str
    network: str
    quantity: str
    price: float
    surplus_price: float | None
    name: str = "economics"

    @property
    def legends(self) -> dict[str, Legend]:
        return {self.quantity: _LEGEND, self.surplus: _LEGEND}

    @property
    def surplus(self) -> str:
        return self.quantity.replace("unserved_", "surplus_")


def unserved_in(study: Study) -> Iterator[Unserved]:
    networks = study.network_names
    default = study.operation.shortfall_price if study.operation else None
    for carrier, network in (("power", ""), *(("heat", name) for name in networks)):
        price = getattr(study.economics, f"unserved_{carrier}_price", None)
        price = default if price is None else price
        if price is not None:
            prefix = f"{network}." if network and len(networks) > 1 else ""
            surplus_price = max(price, default) if default else None
            yield Unserved(carrier, network, f"{prefix}unserved_{carrier}", price, surplus_price)


class UnservedEquipment(Equipment[Unserved]):
    account_labels: ClassVar[dict[str, str]] = {
        COST + "unserved": later("Demand not served"),
        "unserved_heat_mwh": later("Heat not served"),
        "unserved_power_mwh": later("Power not served"),
        "surplus_mwh": later("Surplus"),
    }

    @property
    def _balance(self) -> Balance:
        return GRID if self.block.carrier == "power" else self.network

    @property
    def _highest_demand(self) -> float:
        """No sample exceeds it."""
        carrier, highest = self.block.carrier, 0.0
        for demand in self.study.demands:
            is_here = carrier == "power" or (demand.network or "") == self.block.network
            if is_here and (series := getattr(demand, carrier)) is not None:
                spread = MOST_DEVIATIONS * getattr(demand, f"{carrier}_uncertainty")
                highest += float(np.max(series)) * (1 + spread)
        return highest

    def variables(self) -> list[Variable]:
        unserved = self.block
        accounts = {COST + "unserved": unserved.price, f"unserved_{unserved.carrier}_mwh": 1.0}
        variables = [
            Variable(unserved.quantity, 0.0, self._highest_demand, accounts, is_penalty=True)
        ]
        if price := unserved.surplus_price:
            accounts = {COST + "unserved": price, "surplus_mwh": 1.0}
            variables.append(
                Variable(unserved.surplus, 0.0, self._greatest_surplus, accounts, is_penalty=True)
            )
        return variables

    @property
    def _greatest_surplus(self) -> float:
        """All that the plants can make."""
        axis = AXES[self.block.carrier]
        plants = {plant.name: plant for plant in self.study.plants}
        modes = (mode.applied_to(plants[mode.plant]) for mode in self.study.of_kind(Mode))
        ways = *plants.values(), *modes
        return float(sum(way.multiple.high * way.corners[..., axis].max() for way in ways))

    def supplies(self) -> dict[Balance, Sum]:
        unserved = self.block
        surplus = {unserved.surplus: -1.0} if unserved.surplus_price else {}
        return {self._balance: {unserved.quantity: 1.0, **surplus}}

    def limits_in(self, sample: Sample) -> dict[str, Floats]:
        if self._balance == GRID:
            return {self.block.quantity: sample.power}
        return {
            self.block.quantity: sample.heat[self.study.network_names.index(self.block.network)]
        }

    def units(self) -> list[Unit]:
        factors = (0, 1) if self._balance == GRID else (1, 0)
        corners = segment(*(factor * self._highest_demand for factor in factors))
        units = [Unit(corners, {self.block.quantity: factors}, verb="left unserved")]
        if self.block.surplus_price:
            taken = tuple(-factor for factor in factors)
            corners = segment(*(factor * self._greatest_surplus for factor in taken))
            units.append(Unit(corners, {self.block.surplus: taken}, verb="left over"))
        return units

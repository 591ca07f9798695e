"""Demand that may go unmet, at a price (the value of lost load).

0 <= unserved <= demand
cost = its price * unserved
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
from ted_dsl.dispatch.schedule import Sample
from ted_dsl.study.blocks.demand import MOST_DEVIATIONS
from ted_dsl.study.labels import Legend, later
from ted_dsl.study.parameter import Floats
from ted_dsl.study.study import Study

_LEGEND = Legend("#b2182b", later("Not served"))


class Unserved(NamedTuple):
    """One balance. It goes by the name of the block whose key allows it to fall short."""

    carrier: str
    network: str
    quantity: str
    price: float
    name: str = "economics"

    @property
    def legends(self) -> dict[str, Legend]:
        return {self.quantity: _LEGEND}


def unserved_in(study: Study) -> Iterator[Unserved]:
    economics, networks = study.economics, study.network_names
    if economics and economics.unserved_power_price is not None:
        yield Unserved("power", "", "unserved_power", economics.unserved_power_price)
    if economics and economics.unserved_heat_price is not None:
        for network in networks:
            quantity = f"{network}.unserved_heat" if len(networks) > 1 else "unserved_heat"
            yield Unserved("heat", network, quantity, economics.unserved_heat_price)


class UnservedEquipment(Equipment[Unserved]):
    account_labels: ClassVar[dict[str, str]] = {
        COST + "unserved": later("Demand not served"),
        "unserved_heat_mwh": later("Heat not served"),
        "unserved_power_mwh": later("Power not served"),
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
        return [Variable(unserved.quantity, 0.0, self._highest_demand, accounts, is_penalty=True)]

    def supplies(self) -> dict[Balance, Sum]:
        return {self._balance: {self.block.quantity: 1.0}}

    def limits_in(self, sample: Sample) -> dict[str, Floats]:
        if self._balance == GRID:
            return {self.block.quantity: sample.power}
        return {
            self.block.quantity: sample.heat[self.study.network_names.index(self.block.network)]
        }

    def units(self) -> list[Unit]:
        factors = (0, 1) if self._balance == GRID else (1, 0)
        corners = segment(*(factor * self._highest_demand for factor in factors))
        return [Unit(corners, {self.block.quantity: factors}, verb="left unserved")]

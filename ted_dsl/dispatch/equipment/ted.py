"""An electric boiler with a heat tank, whose equations are those of any store.

0 <= boiler_input <= available * boiler_power
heat = boiler_efficiency * boiler_input + storage_flow
cost = boiler_cost * boiler_input
"""

from typing import ClassVar

import numpy as np

from ted_dsl.dispatch.equipment.base import (
    COST,
    GRID,
    Accounts,
    Balance,
    Storage,
    Sum,
    Unit,
    Variable,
    segment,
)
from ted_dsl.dispatch.equipment.reserve import room_for_reserves
from ted_dsl.dispatch.equipment.store import StoreEquipment
from ted_dsl.study.blocks.ted import Ted
from ted_dsl.study.constraints import Constraint
from ted_dsl.study.labels import later


class TedEquipment(StoreEquipment[Ted]):
    account_labels: ClassVar[dict[str, str]] = {"heat_from_tank_mwh": later("Heat from the tank")}
    discharge_account = "heat_from_tank_mwh"
    carrier = "heat"

    def variables(self) -> list[Variable]:
        ted = self.block
        accounts: Accounts = {"power_taken_mwh": 1.0, "heat_mwh": ted.boiler_efficiency}
        if np.any(ted.boiler_cost):
            accounts[COST + "running_costs"] = ted.boiler_cost
        boiler = Variable("boiler_input", 0.0, ted.available, accounts, size="boiler_power")
        return [boiler, *super().variables()]

    def derived(self) -> dict[str, Sum]:
        return {"heat": {"boiler_input": self.block.boiler_efficiency, "storage_flow": 1.0}}

    def supplies(self) -> dict[Balance, Sum]:
        return {GRID: {"boiler_input": -1.0}, self.network: {"heat": 1.0}}

    def equations(self) -> list[Constraint]:
        greatest = {self.size("boiler_power"): self.block.available}
        reserves = room_for_reserves(self.study, self.term("boiler_input"), greatest)
        return [*super().equations(), *reserves]

    def ramps(self) -> list[Constraint]:
        ted = self.block
        boiler, flow, _energy = ted.largest
        return [
            *self.ramp("power_ramp", "boiler_input", boiler),
            *self.ramp("heat_ramp", "heat", ted.boiler_efficiency * boiler + 2 * flow),
        ]

    def columns(self) -> dict[str, str]:
        return {"boiler_input": "mw", "storage_flow": "mw", "heat": "mw", "level": "mwh"}

    def units(self) -> list[Unit]:
        ted = self.block
        boiler = segment(ted.boiler_efficiency * ted.available, -ted.available)
        return [Unit(boiler, {"boiler_input": (0, -1)}, size="boiler_power")]

    def storage(self) -> Storage | None:
        ted = self.block
        if not ted.holds_anything:
            return None
        has_losses = ted.round_trip_efficiency < 1
        return Storage(
            self.keep, self.start, self.end, self.is_cyclic, ted.storage_cost, has_losses
        )

"""A heat pump.

0 <= power <= its size
heat = cop * power
cost = cost_per_heat * heat
"""

from ted_dsl.dispatch.equipment.base import (
    COST,
    GRID,
    Accounts,
    Balance,
    Equipment,
    Sum,
    Unit,
    Variable,
    segment,
)
from ted_dsl.study.blocks.heat_pump import HeatPump


class HeatPumpEquipment(Equipment[HeatPump]):
    def variables(self) -> list[Variable]:
        pump = self.block
        accounts: Accounts = {"power_taken_mwh": 1.0, "heat_mwh": pump.cop}
        accounts[COST + "running_costs"] = pump.cost_per_heat * pump.cop
        return [Variable("power", 0.0, 1.0, accounts, size="power")]

    def derived(self) -> dict[str, Sum]:
        return {"heat": {"power": self.block.cop}}

    def supplies(self) -> dict[Balance, Sum]:
        return {GRID: {"power": -1.0}, self.network: {"heat": 1.0}}

    def columns(self) -> dict[str, str]:
        return {"power": "mw", "heat": "mw"}

    def units(self) -> list[Unit]:
        return [Unit(segment(self.block.cop, -1), {"power": (0, -1)}, size="power")]

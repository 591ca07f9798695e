"""A heat pump.

0 <= power <= available * its size, which is divided by cop if it is rated in heat
heat = cop * power
cost = cost_per_heat * heat + cost_per_power * power
"""

from ted_dsl.dispatch.equipment.base import (
    COST,
    GRID,
    Accounts,
    Balance,
    Equipment,
    Series,
    Sum,
    Unit,
    Variable,
    segment,
)
from ted_dsl.dispatch.equipment.reserve import room_for_reserves
from ted_dsl.study.blocks.heat_pump import HeatPump
from ted_dsl.study.constraints import Constraint


class HeatPumpEquipment(Equipment[HeatPump]):
    @property
    def _rating(self) -> str:
        return "power" if self.block.heat is None else "heat"

    @property
    def _input_per_size(self) -> Series:
        pump = self.block
        return pump.available if pump.heat is None else pump.available / pump.cop

    def variables(self) -> list[Variable]:
        pump = self.block
        accounts: Accounts = {"power_taken_mwh": 1.0, "heat_mwh": pump.cop}
        accounts[COST + "running_costs"] = pump.cost_per_heat * pump.cop + pump.cost_per_power
        return [Variable("power", 0.0, self._input_per_size, accounts, size=self._rating)]

    def derived(self) -> dict[str, Sum]:
        return {"heat": {"power": self.block.cop}}

    def supplies(self) -> dict[Balance, Sum]:
        return {GRID: {"power": -1.0}, self.network: {"heat": 1.0}}

    def equations(self) -> list[Constraint]:
        greatest = {self.size(self._rating): self._input_per_size}
        return room_for_reserves(self.study, self.term("power"), greatest)

    def columns(self) -> dict[str, str]:
        return {"power": "mw", "heat": "mw"}

    def units(self) -> list[Unit]:
        corners = segment(self.block.cop * self._input_per_size, -self._input_per_size)
        return [Unit(corners, {"power": (0, -1)}, size=self._rating)]

"""A cooler.

0 <= heat <= capacity      taken from its network
cost = cost_per_heat * heat
"""

from ted_dsl.dispatch.equipment.base import (
    COST,
    DUMPING,
    Accounts,
    Balance,
    Equipment,
    Sum,
    Unit,
    Variable,
    segment,
)
from ted_dsl.study.blocks.cooler import Cooler


class CoolerEquipment(Equipment[Cooler]):
    def variables(self) -> list[Variable]:
        cooler = self.block
        accounts: Accounts = {COST + "running_costs": cooler.cost_per_heat, "heat_dumped_mwh": 1.0}
        return [Variable("heat", 0.0, cooler.capacity, accounts, tie_penalty=DUMPING)]

    def supplies(self) -> dict[Balance, Sum]:
        return {self.network: {"heat": -1.0}}

    def units(self) -> list[Unit]:
        return [Unit(segment(-self.block.capacity, 0), {"heat": (-1, 0)}, verb="dumped")]

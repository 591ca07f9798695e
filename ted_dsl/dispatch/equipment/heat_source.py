"""A heat source.

0 <= heat <= multiple * what is written
cost = cost_per_heat * heat
"""

from ted_dsl.dispatch.equipment.base import (
    COST,
    Accounts,
    Balance,
    Equipment,
    Sum,
    Unit,
    Variable,
    segment,
)
from ted_dsl.study.blocks.heat_source import HeatSource
from ted_dsl.study.parameter import Floats


class HeatSourceEquipment(Equipment[HeatSource]):
    @property
    def _limit(self) -> tuple[Floats, str]:
        """The most heat, and the size that multiplies it, if any."""
        source = self.block
        return (
            (source.heat, "multiple") if source.is_new else (source.multiple.high * source.heat, "")
        )

    def variables(self) -> list[Variable]:
        most, size = self._limit
        accounts: Accounts = {"heat_mwh": 1.0, COST + "running_costs": self.block.cost_per_heat}
        return [Variable("heat", 0.0, most, accounts, size)]

    def supplies(self) -> dict[Balance, Sum]:
        return {self.network: {"heat": 1.0}}

    def units(self) -> list[Unit]:
        most, size = self._limit
        return [Unit(segment(most, 0), {"heat": (1, 0)}, size)]

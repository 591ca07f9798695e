"""Wind and solar: free power that may be curtailed.

    0 <= power <= available

What is curtailed bears the study's `curtailment_price`, which `System` charges for all renewables.
At equal cost, they are used first.
"""

from typing import ClassVar

import numpy as np

from ted_dsl.dispatch.equipment.base import GRID, Balance, Block, Equipment, Sum, Unit, Variable
from ted_dsl.dispatch.schedule import Sample, Schedule
from ted_dsl.study.blocks.solar import Solar
from ted_dsl.study.blocks.wind import Farm
from ted_dsl.study.labels import later
from ted_dsl.study.parameter import Floats
from ted_dsl.study.study import Study


class _Renewable(Equipment[Block]):
    source: str  # starts the names of its accounts

    def variables(self) -> list[Variable]:
        return [Variable("power", 0.0, np.inf, {f"{self.source}_used_mwh": 1.0}, tie_penalty=-1.0)]

    def supplies(self) -> dict[Balance, Sum]:
        return {GRID: {"power": 1.0}}

    def amounts(self, schedule: Schedule) -> dict[str, Floats]:
        return {f"{self.source}_available_mwh": schedule[self.name, "available"]}

    def units(self) -> list[Unit]:
        return []  # the fast engine pools all that is available in one unit


class WindEquipment(_Renewable[Farm]):
    source = "wind"
    account_labels: ClassVar[dict[str, str]] = {"wind_used_mwh": later("Wind used")}

    def __init__(self, block: Farm, study: Study) -> None:
        super().__init__(block, study)
        self._row = study.farms.index(block)

    def available(self, sample: Sample) -> Floats:
        return sample.wind[self._row]


class SolarEquipment(_Renewable[Solar]):
    source = "solar"
    account_labels: ClassVar[dict[str, str]] = {"solar_used_mwh": later("Solar power used")}

    def available(self, sample: Sample) -> Floats:
        return self.block.power

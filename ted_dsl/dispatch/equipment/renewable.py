"""Wind and solar: free power that may be curtailed.

    0 <= power <= multiple * what is written

What is curtailed bears the study's `curtailment_price`, which `System` charges for all renewables.
At equal cost, they are used first. One that is yet to be built is no such renewable: it comes after
them, and what it leaves unused is neither charged nor counted as curtailed.
"""

from typing import ClassVar, TypeVar

import numpy as np

from ted_dsl.dispatch.equipment.base import GRID, Balance, Equipment, Sum, Unit, Variable, segment
from ted_dsl.dispatch.schedule import Sample, Schedule
from ted_dsl.study.blocks.solar import Solar
from ted_dsl.study.blocks.wind import Farm
from ted_dsl.study.labels import later
from ted_dsl.study.parameter import Floats
from ted_dsl.study.study import Study

Source = TypeVar("Source", Farm, Solar)


class _Renewable(Equipment[Source]):
    source: str  # starts the names of its accounts

    def written(self, sample: Sample) -> Floats:
        """The power that is available at a multiple of 1."""
        raise NotImplementedError

    def variables(self) -> list[Variable]:
        if self.block.is_new:
            return [Variable("power", 0.0, np.inf, {"power_mwh": 1.0}, size="multiple")]
        return [Variable("power", 0.0, np.inf, {f"{self.source}_used_mwh": 1.0}, tie_penalty=-1.0)]

    def supplies(self) -> dict[Balance, Sum]:
        return {GRID: {"power": 1.0}}

    def available(self, sample: Sample) -> Floats | None:
        if self.block.is_new:
            return None
        multiple = self.block.multiple.high
        return self.written(sample) if multiple == 1 else multiple * self.written(sample)

    def amounts(self, schedule: Schedule) -> dict[str, Floats]:
        if self.block.is_new:
            return {}
        return {f"{self.source}_available_mwh": schedule[self.name, "available"]}

    def units(self) -> list[Unit]:
        return []  # the fast engine pools all that is available in one unit


class WindEquipment(_Renewable[Farm]):
    source = "wind"
    account_labels: ClassVar[dict[str, str]] = {"wind_used_mwh": later("Wind used")}

    def __init__(self, block: Farm, study: Study) -> None:
        super().__init__(block, study)
        self._row = study.farms.index(block)

    def written(self, sample: Sample) -> Floats:
        return sample.wind[self._row]

    def limits_in(self, sample: Sample) -> dict[str, Floats]:
        return {"power": self.written(sample)} if self.block.is_new else {}

    def obstacle(self) -> str:
        return f"the wind farm {self.name} is yet to be built" if self.block.is_new else ""


class SolarEquipment(_Renewable[Solar]):
    source = "solar"
    account_labels: ClassVar[dict[str, str]] = {"solar_used_mwh": later("Solar power used")}

    def written(self, sample: Sample) -> Floats:
        return self.block.power

    def variables(self) -> list[Variable]:
        (power,) = super().variables()
        return [power._replace(upper=self.block.power) if self.block.is_new else power]

    def units(self) -> list[Unit]:
        new = Unit(segment(0, self.block.power), {"power": (0, 1)}, size="multiple")
        return [new] if self.block.is_new else []

"""Yearly totals of a schedule."""

from collections.abc import Mapping
from itertools import combinations
from typing import Any

import attrs
import numpy as np

from ted_dsl.dispatch.schedule import Sample, Schedule
from ted_dsl.dispatch.system import System
from ted_dsl.study.parameter import Floats
from ted_dsl.study.region import HEAT, POWER


@attrs.frozen
class Operation:
    """A year of running the region, as a mean over the samples."""

    operating_cost: float
    cost_items: Mapping[str, float]  # all but no-load fuel, which no retrofit changes
    wind_available_mwh: float
    wind_used_mwh: float
    import_mwh: float
    export_mwh: float
    heat_dumped_mwh: float  # lost by sending heat both ways at once
    co2_t: float  # of the region's own plants
    fuel: Mapping[str, float]  # by name, in `fuel_units`
    fuel_units: Mapping[str, str]

    @property
    def curtailment_rate(self) -> float:
        if not self.wind_available_mwh:
            return 0.0
        return max(1 - self.wind_used_mwh / self.wind_available_mwh, 0.0)

    def to_dict(self) -> dict[str, Any]:
        return {
            "operating_cost": self.operating_cost,
            "curtailment_rate": self.curtailment_rate,
            "wind_available_mwh": self.wind_available_mwh,
            "wind_used_mwh": self.wind_used_mwh,
            "import_mwh": self.import_mwh,
            "export_mwh": self.export_mwh,
            "co2_t": self.co2_t,
            "fuel": {
                name: {"amount": amount, "unit": self.fuel_units[name]}
                for name, amount in self.fuel.items()
            },
        }


def totals_of(system: System, sample: Sample, schedule: Schedule) -> Floats:
    """Yearly wind, fuel cost of power and of heat, trade, heat dumped, and each fuel's amount."""
    prices = system.fuel_prices[system.fuel_of_plant]
    burnt = system.no_load * system.season.steps
    costs = []
    for axis, output in ((POWER, schedule.plant_power), (HEAT, schedule.plant_heat)):
        rates = system.fuel_rates[:, axis]
        if system.curvature.any():  # power and heat each bear half of their product's fuel
            bend = system.curvature[:, axis, :, None] / 2
            bent = bend[:, HEAT] * schedule.plant_heat + bend[:, POWER] * schedule.plant_power
            output, rates = output * (rates[:, None] + bent), np.ones(len(rates))
        burnt = burnt + rates * output.sum(axis=1)
        costs.append(rates @ np.einsum("pt,pt->p", prices, output))
    paid = np.vdot(system.import_prices, schedule.imported)
    paid -= np.vdot(system.export_prices, schedule.exported)
    trade = paid, schedule.imported.sum(), schedule.exported.sum()
    by_fuel = np.bincount(system.fuel_of_plant, burnt, len(system.fuels))
    wind = sample.wind.sum(), schedule.wind_used.sum()
    hourly = np.array([*wind, *costs, *trade, _dumped(system, schedule), *by_fuel])
    return system.season.yearly_weight * hourly


def _dumped(system: System, schedule: Schedule) -> float:
    """The heat that pipes lose on flows that cancel each other."""
    return sum(
        (one.loss + other.loss) * np.minimum(there, back).sum()
        for (one, there), (other, back) in combinations(
            zip(system.pipes, schedule.pipe_heat, strict=True), 2
        )
        if (one.source, one.target) == (other.target, other.source)
    )


def operation_of(system: System, operating_cost: float, totals: Floats) -> Operation:
    """Name the numbers of `totals_of`."""
    available, used, on_power, on_heat, paid, imported, exported, dumped, *fuel = totals.tolist()
    co2 = float(system.emissions @ fuel)
    return Operation(
        operating_cost=operating_cost,
        cost_items={
            "fuel_on_power": on_power,
            "fuel_on_heat": on_heat,
            "carbon": system.carbon_price * co2,
            "curtailment": system.curtailment_price * (available - used),
            "market": paid,
        },
        wind_available_mwh=available,
        wind_used_mwh=used,
        import_mwh=imported,
        export_mwh=exported,
        heat_dumped_mwh=dumped,
        co2_t=co2,
        fuel={each.name: amount for each, amount in zip(system.fuels, fuel, strict=True)},
        fuel_units={each.name: each.counted_in for each in system.fuels},
    )

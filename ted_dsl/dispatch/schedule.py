"""What dispatch is given for one sample, and what it decides."""

from typing import NamedTuple

import numpy as np

from ted_dsl.dispatch.system import System
from ted_dsl.study.constraints import Constraint
from ted_dsl.study.parameter import Floats
from ted_dsl.study.ted import Sizes

TOLERANCE = 1e-6  # MW by which a schedule may miss a balance or a limit


class Sample(NamedTuple):
    """MW in each step; `wind` has a row for each farm."""

    power: Floats
    heat: Floats
    wind: Floats


class Schedule(NamedTuple):
    """A row for each plant, farm or TED, and a column for each step."""

    plant_heat: Floats
    plant_power: Floats
    wind_used: Floats
    boiler_input: Floats
    storage_flow: Floats  # positive out of the tank
    level: Floats  # MWh at the end of the step


def quantities(system: System, schedule: Schedule) -> dict[tuple[str, str], Floats]:
    """The schedule's rows by block and quantity, as constraints name them."""
    rows = {}
    for row, plant in enumerate(system.plants):
        rows[plant.name, "power"] = schedule.plant_power[row]
        rows[plant.name, "heat"] = schedule.plant_heat[row]
    for row, farm in enumerate(system.farms):
        rows[farm, "power"] = schedule.wind_used[row]
    for row, ted in enumerate(system.teds):
        boiler, flow = schedule.boiler_input[row], schedule.storage_flow[row]
        rows[ted.name, "boiler_input"] = boiler
        rows[ted.name, "storage_flow"] = flow
        rows[ted.name, "heat"] = ted.boiler_efficiency * boiler + flow
        rows[ted.name, "level"] = schedule.level[row]
    return rows


def obeys(system: System, schedule: Schedule, sizes: Floats, rules: tuple[Constraint, ...]) -> bool:
    """Whether a schedule that was made without these rules keeps them anyway."""
    steps = system.season.steps
    values = quantities(system, schedule)
    for ted, row in zip(system.teds, sizes, strict=True):
        for key, size in zip(Sizes._fields, row, strict=True):
            values[ted.name, key] = np.full(steps, size)
    for rule in rules:
        total = np.zeros(steps)
        for (block, quantity, lag), coefficient in rule.terms.items():
            total += coefficient * np.roll(values[block, quantity], lag)
        excess = np.maximum(total - rule.upper, rule.lower - total)[rule.first_step :]
        if (excess > 1e-3 * TOLERANCE * max(np.max(np.abs(c)) for c in rule.terms.values())).any():
            return False
    return True


def named_columns(
    system: System, sample: Sample, baseline: Schedule, retrofitted: Schedule
) -> dict[str, Floats]:
    """Both schedules of a sample, with units in the names."""
    columns = {"demand.power_mw": sample.power, "demand.heat_mw": sample.heat}
    for farm, available in zip(system.farms, sample.wind, strict=True):
        columns[f"{farm}.available_mw"] = available
    never_made = {
        (plant.name, quantity)
        for plant in system.plants
        for quantity in ("heat", "power")
        if not hasattr(plant, quantity)
    }
    teds = {ted.name for ted in system.teds}
    for case, schedule in (("baseline", baseline), ("retrofitted", retrofitted)):
        for (block, quantity), values in quantities(system, schedule).items():
            if (block, quantity) not in never_made and not (case == "baseline" and block in teds):
                unit = "mwh" if quantity == "level" else "mw"
                columns[f"{case}.{block}.{quantity}_{unit}"] = values + 0.0
    return columns

"""What dispatch is given for one sample, and what it decides."""

from typing import NamedTuple

import numpy as np

from ted_dsl.dispatch.system import System
from ted_dsl.study.constraints import Constraint
from ted_dsl.study.parameter import Floats

TOLERANCE = 1e-6  # MW by which a schedule may miss a balance or a limit


class Sample(NamedTuple):
    """MW in each step; `heat` has a row for each network, and `wind` for each farm."""

    power: Floats
    heat: Floats
    wind: Floats


class Schedule(NamedTuple):
    """A row for each block of its kind, and a column for each step."""

    plant_heat: Floats
    plant_power: Floats
    wind_used: Floats
    imported: Floats
    exported: Floats
    pipe_heat: Floats  # as sent
    boiler_input: Floats
    storage_flow: Floats  # positive out of the tank
    level: Floats  # MWh at the end of the step
    pump_power: Floats


def quantities(system: System, schedule: Schedule) -> dict[tuple[str, str], Floats]:
    """The schedule's rows by block and quantity, as constraints name them."""
    rows = {}
    for row, plant in enumerate(system.plants):
        rows[plant.name, "power"] = schedule.plant_power[row]
        rows[plant.name, "heat"] = schedule.plant_heat[row]
    for row, farm in enumerate(system.farms):
        rows[farm, "power"] = schedule.wind_used[row]
    for row, market in enumerate(system.markets):
        rows[market.name, "import"] = schedule.imported[row]
        rows[market.name, "export"] = schedule.exported[row]
    for row, pipe in enumerate(system.pipes):
        rows[pipe.name, "heat"] = schedule.pipe_heat[row]
    for row, ted in enumerate(system.teds):
        boiler, flow = schedule.boiler_input[row], schedule.storage_flow[row]
        rows[ted.name, "boiler_input"] = boiler
        rows[ted.name, "storage_flow"] = flow
        rows[ted.name, "heat"] = ted.boiler_efficiency * boiler + flow
        rows[ted.name, "level"] = schedule.level[row]
    for row, pump in enumerate(system.heat_pumps):
        rows[pump.name, "power"] = schedule.pump_power[row]
        rows[pump.name, "heat"] = pump.cop * schedule.pump_power[row]
    return rows


def netted(system: System, schedule: Schedule) -> Schedule:
    """Without power bought and sold back in one step, which costs nothing where no fee is due."""
    named = {term.block for rule in system.rules for term in rule.terms}
    free = np.array([market.name not in named for market in system.markets], bool)
    both = np.minimum(schedule.imported, schedule.exported) * free[:, None]
    return schedule._replace(imported=schedule.imported - both, exported=schedule.exported - both)


def obeys(system: System, schedule: Schedule, sizes: Floats, rules: tuple[Constraint, ...]) -> bool:
    """Whether a schedule that was made without these rules keeps them anyway."""
    steps = system.season.steps
    values = quantities(system, schedule)
    for rule in rules:
        total = np.zeros(steps)
        for term, coefficient in rule.terms.items():
            size = system.size_of(term)
            value = np.roll(values[term[:2]], term.lag) if size is None else sizes[size]
            total += coefficient * value
        excess = np.maximum(total - rule.upper, rule.lower - total)[rule.first_step :]
        if (excess > 1e-3 * TOLERANCE * max(np.max(np.abs(c)) for c in rule.terms.values())).any():
            return False
    return True


def named_columns(
    system: System, sample: Sample, baseline: Schedule, retrofitted: Schedule
) -> dict[str, Floats]:
    """Both schedules of a sample, with units in the names."""
    columns = {"demand.power_mw": sample.power, "demand.heat_mw": sample.heat.sum(axis=0)}
    if len(system.networks) > 1:
        for network, heat in zip(system.networks, sample.heat, strict=True):
            columns[f"demand.{network}.heat_mw"] = heat
    for farm, available in zip(system.farms, sample.wind, strict=True):
        columns[f"{farm}.available_mw"] = available
    never_made = {
        (plant.name, quantity)
        for plant in system.plants
        for quantity in ("heat", "power")
        if not hasattr(plant, quantity)
    }
    new = {block for block, _ in system.size_keys}
    for case, schedule in (("baseline", baseline), ("retrofitted", retrofitted)):
        for (block, quantity), values in quantities(system, schedule).items():
            if (block, quantity) not in never_made and not (case == "baseline" and block in new):
                unit = "mwh" if quantity == "level" else "mw"
                columns[f"{case}.{block}.{quantity}_{unit}"] = values + 0.0
    return columns

"""A check of schedules that shares no code with the engines."""

from collections import defaultdict
from itertools import pairwise

import attrs
import numpy as np
from scipy.optimize import nnls

from ted_dsl.study.blocks.cooler import Cooler
from ted_dsl.study.blocks.peak_regulation import PeakRegulation
from tests.properties.fleets import corners_of


def checked_starts(plant, on, step):
    """Assert the minimum times and outages of a plant that stops, and return its starts."""
    assert np.all(on <= plant.available)
    changes = np.diff(on, prepend=int(plant.initially_on))
    for begin, end in pairwise(np.flatnonzero(changes)):
        assert (end - begin) * step >= (plant.min_up if on[begin] else plant.min_down) - 1e-9
    return changes > 0


def hourly_cost(study, plant, heat, power):
    burnt = plant.fuel_no_load + plant.fuel_per_heat * heat + plant.fuel_per_power * power
    burnt += plant.fuel_per_heat_squared * heat**2 + plant.fuel_per_power_squared * power**2
    burnt += plant.fuel_per_power_heat * heat * power
    fuel = next(fuel for fuel in study.fuels if fuel.name == plant.fuel)
    running = (
        getattr(plant, "cost_per_heat", 0) * heat + getattr(plant, "cost_per_power", 0) * power
    )
    return burnt * (fuel.price + study.economics.carbon_price * fuel.emissions) + running


def hourly_pay(service, output):
    """Each tier pays for the MW by which the output stays below its top, down to the next tier."""
    tiers = zip(pairwise([*service.below, 0]), service.pay, strict=True)
    return sum(pay * (top - np.clip(output, bottom, top)) for (top, bottom), pay in tiers)


def checked_income(result):
    """The yearly saving, from the checked schedules of every sample before and after."""
    nothing = {name: sizes._make(0.0 for _ in sizes) for name, sizes in result.sizes.items()}
    savings = []
    for sample in range(result.samples):
        columns = {name: column.to_numpy() for name, column in result.schedule(sample).items()}
        before = checked_cost(result.study, nothing, columns, "baseline")
        savings.append(before - checked_cost(result.study, result.sizes, columns))
    return np.mean(savings)


def checked_cost(study, sizes, columns, run="retrofitted"):
    """Assert every balance and limit of a schedule, and return its yearly cost."""
    step, slack = study.season.step, 1e-6
    zero = np.zeros(study.season.steps)

    def column(name):
        return np.asarray(columns.get(f"{run}.{name}", zero))

    def within(values, low, high):
        assert np.all(values >= low - slack)
        assert np.all(values <= high + slack)

    def ramps(values, limit, on=zero + 1):
        if limit is not None:
            within(np.diff(values) * on[1:] * on[:-1], -limit * step, limit * step)

    power, heat, cost = -columns["demand.power_mw"], defaultdict(lambda: zero), 0
    for demand in study.demands:
        if demand.heat_uncertainty:  # as it was drawn for this sample
            drawn = f"demand.{demand.network}.heat_mw" if demand.network else "demand.heat_mw"
            heat[demand.network] = -columns[drawn]
        elif demand.heat is not None:
            heat[demand.network] = heat[demand.network] - demand.heat

    def supply(block, amount):
        network = getattr(block, "network", None)
        heat[network] = heat[network] + amount

    for plant in study.plants:
        made = np.array([column(f"{plant.name}.heat_mw"), column(f"{plant.name}.power_mw")])
        on = plant.available + zero
        if plant.start_cost is not None:
            on = column(f"{plant.name}.on")
            cost += plant.start_cost / step * checked_starts(plant, on, step)
        modes = [each for each in study.other_equipment if getattr(each, "plant", 0) == plant.name]
        regions = {attrs.evolve(plant, **mode.given): column(f"{mode.name}.on") for mode in modes}
        for way, is_used in ({plant: on - sum(regions.values())} | regions).items():
            assert set(is_used) <= {0, 1}
            mixes = np.vstack([corners_of(way).T, np.full(len(corners_of(way)), 100)])
            points = np.vstack([made, 100 + zero]).T[is_used == 1]
            assert all(nnls(mixes, point)[1] < slack for point in points)
            cost += is_used * hourly_cost(study, way, *made)
        within(made * (1 - on), 0, 0)
        ramps(made[0], plant.heat_ramp, on)
        ramps(made[1], plant.power_ramp, on)
        supply(plant, made[0])
        power = power + made[1]
    for farm in study.renewables:
        used, available = column(f"{farm.name}.power_mw"), columns[f"{farm.name}.available_mw"]
        within(used, 0, available)
        power, cost = power + used, cost + study.economics.curtailment_price * (available - used)
    for ted in study.teds:
        names = ("boiler_input_mw", "storage_flow_mw", "level_mwh")
        boiler, flow, level = (column(f"{ted.name}.{name}") for name in names)
        size = sizes[ted.name]
        within(boiler, 0, size.boiler_power)
        within(flow, -size.storage_power, size.storage_power)
        within(level, 0, size.storage_energy)
        first = level[-1] if ted.cyclic else ted.start_level * size.storage_energy
        kept = (1 - ted.storage_loss) ** step * np.append(first, level[:-1])
        within(level - kept + step * flow, 0, 0)
        ends = np.multiply(ted.end_level, size.storage_energy) if ted.end_level else (first, first)
        within(level[-1], *ends)
        cost += ted.storage_cost * np.abs(flow)
        ramps(boiler, ted.power_ramp)
        ramps(ted.boiler_efficiency * boiler + flow, ted.heat_ramp)
        supply(ted, ted.boiler_efficiency * boiler + flow)
        power = power - boiler
    for pump in study.heat_pumps:
        within(taken := column(f"{pump.name}.power_mw"), 0, sizes[pump.name].power)
        supply(pump, pump.cop * taken)
        cost += pump.cost_per_heat * pump.cop * taken
        power = power - taken
    for cooler in (each for each in study.other_equipment if isinstance(each, Cooler)):
        within(dumped := column(f"{cooler.name}.heat_mw"), 0, cooler.capacity)
        supply(cooler, -dumped)
        cost += cooler.cost_per_heat * dumped
    for market in study.markets:
        within(bought := column(f"{market.name}.import_mw"), 0, market.import_limit)
        within(sold := column(f"{market.name}.export_mw"), 0, market.export_limit)
        within(np.minimum(bought, sold), 0, 0)
        cost = cost + (market.price + market.import_fee) * bought - market.price * sold
        power = power + bought - sold
        for service in study.other_equipment:
            if isinstance(service, PeakRegulation) and service.market == market.name:
                cost = cost - hourly_pay(service, sold - bought)
    for pipe in study.pipes:
        within(sent := column(f"{pipe.name}.heat_mw"), 0, pipe.capacity)
        heat[pipe.source] = heat[pipe.source] - sent
        heat[pipe.target] = heat[pipe.target] + (1 - pipe.loss) * sent
    within(np.array([power, *heat.values()]), 0, 0)
    return float(np.sum(cost)) * step * study.season.per_year

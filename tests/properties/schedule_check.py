"""A check of schedules that shares no code with the engines."""

from collections import defaultdict
from itertools import pairwise

import attrs
import numpy as np
from scipy.optimize import nnls

from ted_dsl.study.blocks.battery import Battery
from ted_dsl.study.blocks.cooler import Cooler
from ted_dsl.study.blocks.heat_source import HeatSource
from ted_dsl.study.blocks.peak_regulation import PeakRegulation
from ted_dsl.study.blocks.plants import Chp
from ted_dsl.study.blocks.reserve import Reserve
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
    if not result.study.futures:
        return _checked_saving(result, result.study)
    futures, terms = result.study.futures, result.study.economics
    lifetime = np.arange(round(terms.lifetime))
    income = 0.0
    for future in futures.possible:
        savings = [
            _checked_saving(result, study, year=year, future=future.name)
            for year, study in zip(futures.years, future.studies, strict=True)
        ]
        every_year = np.interp(futures.years[0] + lifetime, futures.years, savings)
        discounts = (1 + terms.discount_rate) ** -lifetime.astype(float)
        income += future.chance * np.average(every_year, weights=discounts)
    return income


def _checked_saving(result, study, **period):
    nothing = {name: sizes._make(0.0 for _ in sizes) for name, sizes in result.sizes.items()}
    savings = []
    for sample in range(result.samples):
        schedule = result.schedule(sample, **period)
        columns = {name: column.to_numpy() for name, column in schedule.items()}
        before = checked_cost(study, nothing, columns, "baseline")
        savings.append(before - checked_cost(study, result.sizes, columns))
    return np.mean(savings)


def checked_margin(study, columns, run):
    """Assert that committed plants can cover a wind short by the margin, or that all run."""
    rules, steps = study.operation, np.arange(study.season.steps)
    known, _, commit_every = rules.in_steps(study.season.step)
    firm, all_run = sum(market.import_limit for market in study.markets), True
    for plant in study.plants:
        on = columns.get(f"{run}.{plant.name}.on", plant.available)
        modes = [each for each in study.other_equipment if getattr(each, "plant", 0) == plant.name]
        ways = {mode.applied_to(plant): columns[f"{run}.{mode.name}.on"] for mode in modes}
        for way, is_used in ({plant: on - sum(ways.values())} | ways).items():
            heat, power = np.moveaxis(way.corners, -1, 0)
            at_top = heat >= heat.max(axis=-1, keepdims=True) - 1e-7
            firm = firm + is_used * (power * at_top).max(axis=-1)
        if plant.start_cost is not None and plant.corners[..., 1].any():
            stopped_at = np.where(np.diff(on, prepend=plant.initially_on) < 0, steps, -np.inf)
            is_locked = (
                steps - np.maximum.accumulate(stopped_at)
            ) * study.season.step < plant.min_down
            all_run = all_run & ((on == plant.available) | is_locked | (power.max(axis=-1) == 0))
    needed = columns["demand.power_mw"] - np.maximum(
        columns["wind_forecast_mw"] - rules.wind_margin, 0
    )
    assert np.all((firm >= needed - 1e-6) | all_run | (steps % commit_every < known))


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
            corners = np.broadcast_to(corners_of(way), (len(zero), *corners_of(way).shape[-2:]))
            steps = np.concatenate([made.T[:, None], corners], axis=1)[is_used == 1]
            for point, *own in np.unique(steps, axis=0):
                assert (
                    nnls(np.vstack([np.transpose(own), np.full(len(own), 100)]), [*point, 100])[1]
                    < slack
                )
            if isinstance(way, Chp):
                for output, limits in zip(made, (way.heat, way.power), strict=True):
                    within(is_used * output, *(is_used * end for end in limits or (0, 1e9)))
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
    for farm in (each for each in study.farms if each.is_new):
        within(used := column(f"{farm.name}.power_mw"), 0, sizes[farm.name][0] * farm.model.power)
        power = power + used

    def size_of(block):
        return sizes[block.name] if block.is_new else block.largest

    def flow_from(store, most_flow, most_level):
        """Assert a tank's or a battery's limits; return its net flow out, and its running cost."""
        flow, level = column(f"{store.name}.storage_flow_mw"), column(f"{store.name}.level_mwh")
        first = store.start_level * most_level
        if store.cyclic:
            first = most_level / 2 if study.operation else level[-1]
        gain = (level - (1 - store.storage_loss) ** step * np.append(first, level[:-1])) / step
        into = np.maximum(-flow, 0)
        if loss := 1 / store.discharge_efficiency - store.charge_efficiency:
            into = (-gain - flow / store.discharge_efficiency) / loss
        within(
            gain - store.charge_efficiency * into + (flow + into) / store.discharge_efficiency, 0, 0
        )
        rounding = 1e-8 / loss if loss else 0
        within(np.array([into, flow + into]), -rounding, np.inf)
        within(flow + 2 * into, -rounding, most_flow + rounding)
        within(level, 0, most_level)
        ends = np.multiply(store.end_level, most_level) if store.end_level else (first, first)
        if not study.operation:  # on forecasts it may be missed, and the result then says so
            within(level[-1], *ends)
        return flow, store.storage_cost * (flow + 2 * into)

    drawn = {}  # by provider of reserves: its input, and the most that this can be
    for ted in study.teds:
        boiler, size = column(f"{ted.name}.boiler_input_mw"), size_of(ted)
        drawn[ted.name] = boiler, ted.available * size.boiler_power
        flow, running = flow_from(ted, size.storage_power, size.storage_energy)
        cost += running + ted.boiler_cost * boiler
        ramps(boiler, ted.power_ramp)
        ramps(ted.boiler_efficiency * boiler + flow, ted.heat_ramp)
        supply(ted, ted.boiler_efficiency * boiler + flow)
    for battery in study.of_kind(Battery):
        flow, running = flow_from(battery, *size_of(battery))
        power, cost = power + flow, cost + running
    for pump in study.heat_pumps:
        taken, (size,) = column(f"{pump.name}.power_mw"), size_of(pump)
        drawn[pump.name] = taken, pump.available * size / (pump.cop if pump.heat else 1)
        supply(pump, pump.cop * taken)
        cost += (pump.cost_per_heat * pump.cop + pump.cost_per_power) * taken
    for name, (taken, most) in drawn.items():
        planned, held = taken, {"up": zero, "down": zero}
        for reserve in (each for each in study.of_kind(Reserve) if name in each.providers):
            within(together := column(f"{reserve.name}.held_mw"), 0, reserve.limit)
            own = column(f"{reserve.name}.{name}.held_mw") if reserve.providers[1:] else together
            held[reserve.direction] = held[reserve.direction] + own
            planned = planned + (1 if reserve.direction == "up" else -1) * reserve.activation * own
            cost = cost - (reserve.price + reserve.activation * reserve.activation_price) * own
        within(taken, 0, most)
        within(planned, held["up"], most - held["down"])
        power = power - taken
    for source in study.of_kind(HeatSource):
        multiple = sizes[source.name].multiple if source.is_new else source.multiple.high
        within(used := column(f"{source.name}.heat_mw"), 0, multiple * source.heat)
        supply(source, used)
        cost += source.cost_per_heat * used
    for carrier, network in [("power", ""), *(("heat", name) for name in study.network_names)]:
        own = f"{network}." if network and study.networks[1:] else ""
        unserved, surplus = (
            column(f"economics.{own}{x}_{carrier}_mw") for x in ("unserved", "surplus")
        )
        within(unserved, 0, columns[f"demand.{own}{carrier}_mw"])
        default = study.operation.shortfall_price if study.operation else 0.0
        price = getattr(study.economics, f"unserved_{carrier}_price") or default
        cost = cost + price * unserved + max(price, default) * surplus
        if carrier == "power":
            power = power + unserved - surplus
        else:
            heat[network or None] = heat[network or None] + unserved - surplus
    for cooler in (each for each in study.other_equipment if isinstance(each, Cooler)):
        within(dumped := column(f"{cooler.name}.heat_mw"), 0, cooler.capacity)
        supply(cooler, -dumped)
        cost += cooler.cost_per_heat * dumped
    fees = 0.0
    for market in study.markets:
        within(bought := column(f"{market.name}.import_mw"), 0, market.import_limit)
        within(sold := column(f"{market.name}.export_mw"), 0, market.export_limit)
        within(np.minimum(bought, sold), 0, 0)
        cost = cost + (market.price + market.import_fee) * bought - market.price * sold
        power = power + bought - sold
        periods = study.season.local_times.astype("datetime64[M]").astype(int)
        if market.peak_period == "year":
            fees += market.peak_fee * bought.max()
        else:
            peaks = sum(bought[periods == month].max() for month in set(periods))
            fees += market.peak_fee * peaks * study.season.per_year
        for service in study.other_equipment:
            if isinstance(service, PeakRegulation) and service.market == market.name:
                cost = cost - hourly_pay(service, sold - bought)
    for pipe in study.pipes:
        within(sent := column(f"{pipe.name}.heat_mw"), 0, pipe.capacity)
        heat[pipe.source] = heat[pipe.source] - sent
        heat[pipe.target] = heat[pipe.target] + (1 - pipe.loss) * sent
    within(np.array([power, *heat.values()]), 0, 0)
    return float(np.sum(cost)) * step * study.season.per_year + fees

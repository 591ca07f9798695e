"""Generated studies, and a check of schedules that shares no code with the engines."""

from datetime import datetime

import numpy as np
from hypothesis import strategies as st
from scipy.optimize import nnls

from ted_dsl.study.demand import Demand
from ted_dsl.study.economics import Economics
from ted_dsl.study.fuel import Fuel
from ted_dsl.study.parameter import Range
from ted_dsl.study.plants import Chp, Condensing, HeatBoiler
from ted_dsl.study.season import Season
from ted_dsl.study.study import PluginBlock, Study
from ted_dsl.study.ted import Sizes, Ted
from ted_dsl_costs.turnkey import Turnkey
from ted_dsl_wind.series import Series

MOST = Sizes(200.0, 200.0, 900.0)


def amounts(low, high):
    """Round numbers make ties and degenerate corners; the others make everything else."""
    return st.sampled_from([4, 9973]).flatmap(
        lambda parts: st.integers(0, parts).map(lambda n: low + (high - low) * n / parts)
    )


sizes = st.builds(Sizes, *(amounts(0, most) for most in MOST))


def corners_of(plant):
    if isinstance(plant, Chp):
        return np.column_stack([plant.corner_heat, plant.corner_power])
    ends = np.array(plant.power if isinstance(plant, Condensing) else plant.heat)
    return np.outer(ends, [0, 1] if isinstance(plant, Condensing) else [1, 0])


@st.composite
def plants(draw, name, ramps):
    kind = draw(st.sampled_from(["extraction", "polygon", "back_pressure", "power", "heat"]))
    common = {"fuel": draw(st.sampled_from(["coal", "gas"])), "fuel_no_load": draw(amounts(0, 4))}
    ramp = draw(st.none() | amounts(5, 100)) if ramps else None
    on_power, on_heat = draw(amounts(0.2, 0.6)), draw(amounts(0, 0.2))
    low, span = draw(amounts(0, 100)), draw(amounts(0, 300))
    if kind == "power":
        limits = Range(low, low + span)
        return Condensing(name, power=limits, fuel_per_power=on_power, power_ramp=ramp, **common)
    if kind == "heat":
        limits = Range(low, low + span)
        return HeatBoiler(name, heat=limits, fuel_per_heat=on_heat, heat_ramp=ramp, **common)
    if kind == "extraction":
        corners = np.array([[0, 175], [180, 148], [420, 285], [0, 350]]) * draw(amounts(0.2, 1))
    elif kind == "polygon":
        angles = np.array(sorted(draw(st.sets(st.integers(0, 23), min_size=3, max_size=6))))
        turned = np.exp(2j * np.pi * angles / 24)
        corners = np.column_stack([101 + 100 * turned.real, 61 + low + 60 * turned.imag])
    else:
        corners = np.outer([low, low + span], [1, draw(amounts(0.4, 1.2))])
    heat, power = corners[:: draw(st.sampled_from([1, -1]))].T
    rates = {"fuel_per_power": on_power, "fuel_per_heat": on_heat}
    return Chp(name, corner_heat=heat, corner_power=power, power_ramp=ramp, **rates, **common)


@st.composite
def studies(draw, ramps=False, teds=1):
    """Demand is what the plants make on some path that they can follow, so baselines exist."""
    steps, step = draw(st.integers(1, 30)), draw(st.sampled_from([0.25, 1.0, 2.0]))
    fleet = tuple(draw(plants(f"plant{n}", ramps)) for n in range(draw(st.integers(1, 5))))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    made = np.zeros((steps, 2))
    for plant in fleet:
        corners = corners_of(plant)
        ramp = plant.power_ramp or plant.heat_ramp
        path = rng.dirichlet(np.ones(len(corners)), steps) @ corners
        pace = min(1, 0.9 * ramp * step / (np.ptp(corners) + 1)) if ramp else 1
        made += path[0] + pace * (path - path[0])
    winds = draw(amounts(0, 300)) * rng.random((draw(st.integers(0, 2)), 2, steps)).round(1)
    swing = draw(st.sampled_from([0, 300])) * rng.integers(0, 3, steps)
    unit_prices = {key: draw(amounts(1e3, 4e5)) for key in Sizes._fields}
    return Study(
        season=Season(start=datetime(2022, 1, 1), length=steps * step, step=step, per_year=100.0),
        currency="CNY",
        economics=Economics(
            discount_rate=draw(amounts(0, 0.12)),
            lifetime=draw(amounts(5, 25)),
            carbon_price=draw(amounts(0, 100)),
            curtailment_price=draw(amounts(0, 200)),
        ),
        fuels=(
            Fuel("coal", "t", price=np.full(steps, draw(amounts(100, 900))), emissions=2.66),
            Fuel("gas", "t", price=draw(amounts(0, 2000)) + swing, emissions=0.0),
        ),
        demands=(Demand("city", power=made[:, 1] + winds.min(1).sum(0) / 3, heat=made[:, 0]),),
        plants=fleet,
        farms=tuple(PluginBlock(f"farm{n}", Series(power=w), "tests") for n, w in enumerate(winds)),
        prices=(PluginBlock("quote", Turnkey(fixed_om=0.01, **unit_prices), "tests"),),
        teds=tuple(
            Ted(
                f"ted{n}",
                **{key: Range(0.0, most) for key, most in MOST._asdict().items()},
                boiler_efficiency=draw(amounts(0.8, 1)),
                storage_loss=draw(st.just(0.0) | amounts(0, 0.3)),
                heat_ramp=draw(st.none() | amounts(5, 100)) if ramps else None,
                prices="quote",
            )
            for n in range(teds)
        ),
    )


def checked_cost(study, sizes, columns):
    """Assert every balance and limit of a retrofitted schedule, and return its yearly cost."""
    step, slack = study.season.step, 1e-6
    zero = np.zeros(study.season.steps)

    def column(name):
        return np.asarray(columns.get(f"retrofitted.{name}", zero))

    def within(values, low, high):
        assert np.all(values >= low - slack)
        assert np.all(values <= high + slack)

    def ramps(values, limit):
        if limit is not None:
            within(np.diff(values), -limit * step, limit * step)

    power, heat, cost = -columns["demand.power_mw"], -columns["demand.heat_mw"], 0
    for plant in study.plants:
        made = np.array([column(f"{plant.name}.heat_mw"), column(f"{plant.name}.power_mw")])
        mixes = np.vstack([corners_of(plant).T, np.full(len(corners_of(plant)), 100)])
        assert max(nnls(mixes, [*point, 100])[1] for point in made.T) < slack
        ramps(made[0], plant.heat_ramp)
        ramps(made[1], plant.power_ramp)
        fuel = next(fuel for fuel in study.fuels if fuel.name == plant.fuel)
        burnt = plant.fuel_no_load + plant.fuel_per_heat * made[0] + plant.fuel_per_power * made[1]
        cost += burnt * (fuel.price + study.economics.carbon_price * fuel.emissions)
        heat, power = heat + made[0], power + made[1]
    for farm in study.farms:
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
        kept = (1 - ted.storage_loss) ** step * np.append(0, level[:-1])
        within(level - kept + step * flow, 0, 0)
        ramps(boiler, ted.power_ramp)
        ramps(ted.boiler_efficiency * boiler + flow, ted.heat_ramp)
        power, heat = power - boiler, heat + ted.boiler_efficiency * boiler + flow
    within(power, 0, 0)
    within(heat, 0, 0)
    return float(np.sum(cost)) * step * study.season.per_year

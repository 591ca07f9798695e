"""Generated studies."""

from datetime import datetime
from functools import cache
from itertools import chain

import attrs
import numpy as np
from hypothesis import strategies as st

from ted_dsl.simulation.options import Options
from ted_dsl.simulation.plan import make_plan
from ted_dsl.simulation.simulation import Simulation
from ted_dsl.study.blocks.battery import Battery
from ted_dsl.study.blocks.cooler import Cooler
from ted_dsl.study.blocks.demand import Demand
from ted_dsl.study.blocks.fuel import Fuel
from ted_dsl.study.blocks.heat_pump import HeatPump, HeatPumpSize
from ted_dsl.study.blocks.heat_source import HeatSource
from ted_dsl.study.blocks.market import Market
from ted_dsl.study.blocks.networks import Network, Pipe
from ted_dsl.study.blocks.plants import Chp, Condensing, HeatBoiler
from ted_dsl.study.blocks.prices import PriceList
from ted_dsl.study.blocks.reserve import Reserve
from ted_dsl.study.blocks.solar import Solar
from ted_dsl.study.blocks.ted import Sizes, Ted
from ted_dsl.study.blocks.wind import Farm
from ted_dsl.study.economics import Economics
from ted_dsl.study.future import Future, Futures
from ted_dsl.study.parameter import Range
from ted_dsl.study.periods import with_futures
from ted_dsl.study.season import Season
from ted_dsl.study.study import Study
from ted_dsl_costs.turnkey import Turnkey
from ted_dsl_wind.series import Series

MOST = Sizes(200.0, 200.0, 900.0)
SIDES = ("north", "south")


@cache  # making a strategy takes longer than drawing from it
def amounts(low, high):
    """Round numbers make ties and degenerate corners; the others make everything else."""

    @cache
    def in_equal_parts(parts):
        return st.integers(0, parts).map(lambda n: low + (high - low) * n / parts)

    return st.sampled_from([4, 9973]).flatmap(in_equal_parts)


sizes = st.builds(Sizes, *(amounts(0, most) for most in MOST))


def corners_of(plant):
    """As written, without any narrowing. A region that varies has a table for each step."""
    if isinstance(plant, Chp):
        heat, power = plant.corner_heat, plant.corner_power
    else:
        ends = np.array(plant.power if isinstance(plant, Condensing) else plant.heat)
        heat, power = (0 * ends, ends) if isinstance(plant, Condensing) else (ends, 0 * ends)
    return np.stack(np.broadcast_arrays(heat.T, power.T), axis=-1)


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
def studies(draw, ramps=False, teds=1, split=False):
    """Demand is what the plants make on some path that they can follow, so baselines exist.

    With `split`, every other plant and TED stands in the south, and the rest in the north.
    """
    steps, step = draw(st.integers(1, 30)), draw(st.sampled_from([0.25, 1.0, 2.0]))
    fleet = tuple(draw(plants(f"plant{n}", ramps)) for n in range(draw(st.integers(1, 5))))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    made = np.zeros((2, steps, 2))
    for number, plant in enumerate(fleet):
        corners = corners_of(plant)
        ramp = plant.power_ramp or plant.heat_ramp
        path = rng.dirichlet(np.ones(len(corners)), steps) @ corners
        pace = min(1, 0.9 * ramp * step / (np.ptp(corners) + 1)) if ramp else 1
        made[number % 2] += path[0] + pace * (path - path[0])
    winds = draw(amounts(0, 300)) * rng.random((draw(st.integers(0, 2)), 2, steps)).round(1)
    swing = draw(st.sampled_from([0, 300])) * rng.integers(0, 3, steps)
    unit_prices = {key: draw(amounts(1e3, 4e5)) for key in Sizes._fields}
    power, heat = made[..., 1].sum(0) + winds.min(1).sum(0) / 3, made[..., 0]
    study = Study(
        season=Season(start=datetime(2022, 1, 1), length=steps * step, step=step, per_year=100.0),
        currency="CNY",
        economics=Economics(
            discount_rate=draw(amounts(0, 0.12)),
            lifetime=draw(amounts(5, 25)),
            carbon_price=draw(amounts(0, 100)),
            curtailment_price=draw(amounts(0, 200)),
        ),
        blocks=(
            Fuel("coal", "t", price=np.full(steps, draw(amounts(100, 900))), emissions=2.66),
            Fuel("gas", "t", price=draw(amounts(0, 2000)) + swing, emissions=0.0),
            Demand("city", power=power, heat=heat.sum(0)),
            *fleet,
            *(Farm(f"farm{n}", Series(power=w), "tests") for n, w in enumerate(winds)),
            PriceList("quote", Turnkey(fixed_om=0.01, **unit_prices), "tests"),
            *(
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
        ),
    )
    if not split:
        return study
    homes = (Demand(f"{n}_homes", heat=h, network=n) for n, h in zip(SIDES, heat, strict=True))
    return replacing(
        study,
        networks=tuple(map(Network, SIDES)),
        demands=(Demand("grid", power=power), *homes),
        plants=on_alternate_sides(fleet),
        teds=on_alternate_sides(study.teds),
    )


def replacing(study, **views):
    """The study with other blocks in some of its views, such as `teds`."""
    gone = {block.name for view in views for block in getattr(study, view)}
    kept = [block for block in study.blocks if block.name not in gone]
    return study.with_blocks(chain(kept, *views.values()))


def on_alternate_sides(blocks):
    return tuple(
        attrs.evolve(block, network=SIDES[n % 2]) if hasattr(block, "network") else block
        for n, block in enumerate(blocks)
    )


@st.composite
def series(draw, steps, low, high):
    count = draw(st.sampled_from([1, 3, steps]))
    return np.resize([draw(amounts(low, high)) for _ in range(count)], steps)


@st.composite
def markets(draw, name, steps):
    return Market(
        name,
        price=draw(series(steps, -200, 600)),
        import_limit=draw(series(steps, 0, 200)),
        export_limit=draw(series(steps, 0, 200)),
        import_fee=draw(series(steps, 0, 80)),
    )


@st.composite
def curved(draw, plant):
    on_power, on_heat = draw(amounts(0, 1e-3)), draw(amounts(0, 4e-4))
    terms = {
        "fuel_per_power_squared": on_power,
        "fuel_per_heat_squared": on_heat,
        "fuel_per_power_heat": draw(amounts(-0.2, 2)) * (on_power * on_heat) ** 0.5,
    }
    keys = attrs.fields_dict(type(plant))
    return attrs.evolve(plant, **{key: value for key, value in terms.items() if key in keys})


@st.composite
def regions(draw, general=True):
    """With markets and heat pumps. A `general` one may need the general engine: it may have two
    networks, pipes, ramps and quadratic fuel."""
    split, ramps, bent = (general and draw(st.booleans()) for _ in range(3))
    study = draw(studies(ramps=ramps, teds=1 + split, split=split))
    steps, count = study.season.steps, st.integers(0, 2)
    pumps = tuple(
        HeatPump(
            f"pump{n}",
            power=Range(0.0, MOST.boiler_power),
            cop=draw(series(steps, 1, 5)),
            price=draw(amounts(1e4, 2e6)),
            fixed_om=0.02,
        )
        for n in range(draw(count))
    )
    pipes = tuple(
        Pipe(
            f"pipe{n}",
            source=SIDES[n],
            target=SIDES[1 - n],
            capacity=draw(amounts(0, 100)),
            loss=draw(amounts(0, 0.2)),
        )
        for n in range(draw(count) if split else 0)
    )
    return replacing(
        study,
        plants=tuple(draw(curved(plant)) if bent else plant for plant in study.plants),
        markets=tuple(draw(markets(f"market{n}", steps)) for n in range(draw(count))),
        heat_pumps=on_alternate_sides(pumps) if split else pumps,
        pipes=pipes,
    )


@st.composite
def everyday(draw, base):
    """With running costs, solar, a cooler, tank levels and a spare plant that has outages."""
    study = draw(base)
    steps = study.season.steps

    def costly(block):
        keys = {"cost_per_heat", "cost_per_power"} & attrs.fields_dict(type(block)).keys()
        return attrs.evolve(block, **{key: draw(series(steps, -20, 40)) for key in sorted(keys)})

    def levelled(ted):
        start, high = draw(amounts(0, 1)), draw(amounts(0, 1))
        ends = Range(0.0, max(start, high))
        levels = [{"cyclic": True}, {"start_level": start, "end_level": ends}]
        levels += [{"start_level": start}] * (not ted.storage_loss)
        return attrs.evolve(ted, storage_cost=draw(amounts(0, 30)), **draw(st.sampled_from(levels)))

    spare = HeatBoiler(
        "spare",
        fuel="gas",
        heat=Range(0.0, draw(amounts(0, 100))),
        fuel_per_heat=draw(series(steps, 0.01, 0.2)),
        fuel_no_load=draw(amounts(0, 2)),
        available=draw(series(steps, 0, 1)).round(),
        network=study.teds[0].network,
    )
    cooler = costly(Cooler("fans", capacity=draw(series(steps, 0, 80)), network=spare.network))
    economics = attrs.evolve(study.economics, carbon_price=draw(series(steps, 0, 100)))
    return replacing(
        attrs.evolve(study, economics=economics),
        plants=(*map(costly, study.plants), spare),
        heat_pumps=tuple(map(costly, study.heat_pumps)),
        teds=tuple(map(levelled, study.teds)),
        other_equipment=(Solar("roofs", power=draw(series(steps, 0, 150))), cooler),
    )


@st.composite
def derated(draw, base):
    """With limits that vary, a heat source and prices for unmet demand, which keep it feasible."""
    study = draw(base)
    steps, network = study.season.steps, study.teds[0].network

    def shares():
        return draw(series(steps, 0, 1))

    def varying(plant):
        if isinstance(plant, Chp) or plant.power_ramp or plant.heat_ramp:
            return plant
        key = "power" if isinstance(plant, Condensing) else "heat"
        low, high = getattr(plant, key)
        return attrs.evolve(plant, **{key: Range(low * shares(), low + (high - low) * shares())})

    top = Range(0 * shares(), 150 * shares())
    spare = Chp(
        "derated",
        fuel="coal",
        corner_heat=np.outer([0, 90, 120, 0], scale := shares()),
        corner_power=np.outer([0, 40, 100, 150], scale),
        fuel_per_power=draw(amounts(0.1, 0.4)),
        fuel_per_heat=draw(amounts(0, 0.1)),
        network=network,
        **draw(st.sampled_from([{}, {"power": top}, {"heat": top, "power": Range(0.0, 70.0)}])),
    )
    source = HeatSource(
        "field",
        heat=20 * shares(),
        cost_per_heat=draw(amounts(0, 50)),
        network=network,
        **draw(st.sampled_from([{}, {"multiple": Range(0.0, 5.0), "price": 1e5}])),
    )
    pumps = [
        attrs.evolve(p, power=None, heat=p.power, available=shares()) for p in study.heat_pumps
    ]
    teds = [attrs.evolve(t, available=shares(), boiler_cost=40 * shares()) for t in study.teds]
    if any(ted.start_level or ted.power_ramp or ted.heat_ramp for ted in study.teds):
        teds = study.teds
    prices = {
        f"unserved_{carrier}_price": draw(amounts(300, 9000)) for carrier in ("heat", "power")
    }
    return replacing(
        attrs.evolve(study, economics=attrs.evolve(study.economics, **prices)),
        plants=(*map(varying, study.plants), spare),
        heat_pumps=pumps,
        teds=teds,
        other_equipment=(*study.other_equipment, source),
    )


@st.composite
def built_plants(draw, base):
    """As `derated`, with efficiencies, a battery, reserves, fees on the peak and a new farm."""
    study = draw(derated(base))
    steps = study.season.steps

    def efficiencies():
        return {f"{way}_efficiency": draw(amounts(0.6, 1)) for way in ("charge", "discharge")}

    providers = tuple(block.name for block in (*study.teds, *study.heat_pumps))
    reserves = [
        Reserve(
            direction,
            direction=direction,
            providers=providers[: draw(st.integers(1, len(providers)))],
            limit=draw(series(steps, 0, 60)),
            price=draw(series(steps, 0, 200)),
            activation=draw(series(steps, 0, 1)),
            activation_price=draw(amounts(-200, 200)),
        )
        for direction in ("up", "down")
    ]
    battery = Battery(
        "cells",
        power=Range(0.0, 80.0),
        energy=Range(0.0, 200.0),
        price_per_power=draw(amounts(0, 1e5)),
        price_per_energy=draw(amounts(0, 1e5)),
        cyclic=draw(st.booleans()),
        **efficiencies(),
    )
    wind = Series(power=draw(series(steps, 0, 30)))
    farm = Farm("new_farm", wind, "tests", multiple=Range(0.0, 4.0), price=1e6, peak_mw=30.0)
    return replacing(
        study,
        teds=[attrs.evolve(ted, **efficiencies()) for ted in study.teds],
        markets=[attrs.evolve(m, peak_fee=draw(amounts(0, 1e5))) for m in study.markets],
        farms=(*study.farms, farm),
        other_equipment=(*study.other_equipment, *reserves, battery),
    )


def in_futures(years, **futures):
    """One study from those of each year, given for each future after its chance."""
    listed = tuple(Future(name, chance, tuple(own)) for name, (chance, own) in futures.items())
    return with_futures(listed[0].studies[0], Futures(tuple(years), listed, {}))


@st.composite
def another_year(draw, study):
    """With other prices and more wind, so that its baseline still exists."""
    dearer, windier = draw(amounts(0.5, 2)), draw(amounts(1, 2))
    return replacing(
        study,
        fuels=[attrs.evolve(fuel, price=dearer * fuel.price) for fuel in study.fuels],
        farms=[
            attrs.evolve(farm, model=Series(power=windier * farm.model.power))
            for farm in study.farms
        ],
    )


@st.composite
def changing(draw, base):
    """Over two or three years of ten, in two futures."""
    study = draw(base)
    study = attrs.evolve(study, economics=attrs.evolve(study.economics, lifetime=10.0))
    years = [2030, *sorted(draw(st.sets(st.integers(2031, 2039), min_size=1, max_size=2)))]
    chance = draw(amounts(0.05, 0.95))
    later = [[draw(another_year(study)) for _ in years[1:]] for _ in range(2)]
    first_of_other = draw(st.just(study) | another_year(study))
    return in_futures(
        years, base=(1 - chance, [study, *later[0]]), other=(chance, [first_of_other, *later[1]])
    )


def design(study, size):
    """These sizes for every TED, and a share of the storage power for every heat pump."""
    pumps = enumerate(study.heat_pumps, 2)
    return {ted.name: size for ted in study.teds} | {
        pump.name: HeatPumpSize(size.storage_power / n) for n, pump in pumps
    }


def noise(result):
    """What the gap of exact, and rounding, may leave."""
    scale = turnover(result.study, result.baseline.operating_cost)
    return 3e-5 * abs(result.annual_income) + 1e-8 * scale + 1e-2


def turnover(study, baseline_cost=None):
    """The size of the operating cost's parts, which sales can cancel in their sum."""
    if baseline_cost is None:
        with Simulation(make_plan(study, Options(threads=1))) as simulation:
            baseline_cost = simulation.run(None).cost
    traded = sum(abs(m.price) @ (m.import_limit + m.export_limit) for m in study.markets)
    return abs(baseline_cost) + 2 * study.season.yearly_weight * traded

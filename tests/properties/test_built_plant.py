"""Reserves, fees, efficiencies, limits that vary and multiples, on generated fleets."""

import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ted_dsl
from ted_dsl.simulation.options import Options
from ted_dsl.simulation.plan import make_plan
from ted_dsl.simulation.simulation import Simulation
from ted_dsl.study.blocks.cooler import Cooler
from ted_dsl.study.blocks.heat_source import HeatSource
from ted_dsl.study.blocks.market import Market
from ted_dsl.study.blocks.plants import HeatBoiler, PlantSize
from ted_dsl.study.blocks.reserve import Reserve
from ted_dsl.study.multiple import Scalable
from ted_dsl.study.parameter import Range
from ted_dsl.study.region import HEAT, POWER, hull, narrow
from ted_dsl.study.varying_region import narrowed
from tests.properties.fleets import (
    amounts,
    built_plants,
    derated,
    everyday,
    plants,
    regions,
    replacing,
    sizes,
    studies,
)
from tests.properties.schedule_check import checked_income
from tests.properties.test_everyday import ENGINES, assert_same, at_sizes, turnover
from tests.properties.test_stopping import checked_costs, half_as_often, with_stops

SHORT = regions(general=False).filter(lambda study: study.season.steps <= 12)


def with_unserved(study, price):
    prices = {"unserved_heat_price": price, "unserved_power_price": price}
    return attrs.evolve(study, economics=attrs.evolve(study.economics, **prices))


@given(built_plants(regions()))
def test_schedules_keep_every_limit_and_earn_the_income(study):
    result = ted_dsl.solve(study)
    slack = 1e-6 * turnover(study, result.baseline.operating_cost) + 1e-2
    assert checked_income(result) == pytest.approx(result.annual_income, abs=slack)
    assert sum(result.income_items.values()) == pytest.approx(result.annual_income, abs=slack)


def at_largest(block):
    limits = getattr(block, "free_sizes", {})
    return attrs.evolve(block, **{key: Range(top, top) for key, (_, top) in limits.items()})


@half_as_often
@given(built_plants(SHORT) | derated(SHORT), st.data())
def test_with_stops_schedules_keep_every_limit_and_cost_no_more(plain, data):
    plain = plain.with_blocks(map(at_largest, plain.blocks))
    all_on = checked_costs(plain, "lp")
    slack = 2e-5 * turnover(plain) + 1e-2
    study = data.draw(with_stops(plain))
    proved = checked_costs(study, "lp")
    assert (proved <= all_on + slack).all()
    assert (checked_costs(study, "auto") >= proved - slack).all()


@half_as_often
@given(SHORT, sizes, amounts(0.5, 2), st.data())
def test_a_sized_multiple_costs_what_that_fixed_multiple_does(plain, size, multiple, data):
    study = with_unserved(at_sizes(plain, size), 5e3)
    plant = data.draw(plants("new", ramps=True).filter(lambda each: isinstance(each, Scalable)))
    plant = attrs.evolve(plant, start_cost=data.draw(st.none() | amounts(0, 3e4)))
    outlets = [
        Cooler("fans", capacity=np.full(study.season.steps, 1e3)),
        Market("line", price=0.0, import_limit=0.0, export_limit=1e3),
    ]

    def cost(**keys):
        variant = study.with_blocks([*study.blocks, *outlets, attrs.evolve(plant, **keys)])
        baseline = {"new": PlantSize(multiple)} if "price" in keys else {}
        with Simulation(make_plan(variant, Options(engine="lp")), baseline=baseline) as simulation:
            return simulation.run(None).cost

    sized, fixed = (
        cost(multiple=Range(0.0, 3.0), price=1.0),
        cost(multiple=Range(multiple, multiple)),
    )
    assert sized == pytest.approx(fixed, abs=2e-5 * abs(fixed) + 1e-2)


@given(derated(everyday(regions(general=False))))
def test_the_engines_agree_where_limits_vary(study):
    auto, general = (ted_dsl.solve(study, engine=engine) for engine in ("auto", "lp"))
    slack = 1e-7 * turnover(study, general.baseline.operating_cost) + 1e-2
    assert auto.baseline.operating_cost == pytest.approx(general.baseline.operating_cost, abs=slack)
    slack += 3e-5 * abs(general.annual_income)
    assert auto.annual_profit == pytest.approx(general.annual_profit, abs=slack)


@given(regions(), sizes, ENGINES)
def test_a_multiple_of_two_is_the_block_written_twice(study, size, engine):
    heat = np.linspace(0, 30, study.season.steps)
    source = HeatSource("waste", heat=heat, cost_per_heat=9.0, network=study.teds[0].network)
    study = with_unserved(at_sizes(study.with_blocks([*study.blocks, source]), size), 5e3)
    scalable = [block for block in study.blocks if isinstance(block, Scalable)]
    others = [block for block in study.blocks if block not in scalable]
    doubled = [  # so that twice the plants can still run
        attrs.evolve(d, **{k: 2 * x for k in ("heat", "power") if (x := getattr(d, k)) is not None})
        for d in study.demands
    ]
    others = [*(block for block in others if block not in study.demands), *doubled]
    others += [attrs.evolve(b, name=f"{b.name}_2") for b in others if isinstance(b, HeatBoiler)]
    copies = [attrs.evolve(block, name=f"{block.name}_2") for block in scalable]
    twice = study.with_blocks([*others, *scalable, *copies])
    multiples = [attrs.evolve(block, multiple=Range(2.0, 2.0)) for block in scalable]
    assert_same(twice, study.with_blocks([*others, *multiples]), engine)


@given(regions(), st.sampled_from(["up", "down"]), amounts(0, 1))
def test_a_reserve_with_no_price_changes_nothing(study, direction, activation):
    providers = tuple(block.name for block in (*study.teds, *study.heat_pumps))
    keys = {"direction": direction, "providers": providers, "activation": activation}
    reserve = Reserve("unpaid", limit=50.0, price=0.0, **keys)
    assert_same(study, study.with_blocks([*study.blocks, reserve]), "auto")


@given(studies(), ENGINES)
def test_efficiencies_of_100_percent_or_all_but_that_are_none(study, engine):
    for efficiency in (1.0, 1 - 1e-10):  # the second has the equations of a tank with losses
        keys = {"charge_efficiency": efficiency, "discharge_efficiency": efficiency}
        teds = [attrs.evolve(ted, **keys) for ted in study.teds]
        assert_same(study, replacing(study, teds=teds), engine)


@given(regions(general=False), ENGINES)
def test_a_price_for_unmet_demand_changes_nothing_where_meeting_it_is_cheaper(study, engine):
    assert_same(study, with_unserved(study, 1e6), engine)


@given(plants("plant", ramps=False), st.sampled_from([HEAT, POWER]), st.integers(0, 2**32))
def test_a_region_narrowed_in_all_steps_at_once_is_that_of_each(plant, axis, seed):
    values = plant.corners[:, axis]
    shares = np.sort(np.random.default_rng(seed).integers(0, 5, (2, 6)), axis=0) / 4
    limits = Range(*(values.min() + shares * np.ptp(values)))
    for corners, *ends in zip(narrowed(plant.corners, axis, limits), *limits, strict=True):
        expected = narrow(plant.corners, axis, Range(ends[0] - 1e-9, ends[1] + 1e-9))
        for angle in np.linspace(0, 2 * np.pi, 12):
            direction = [np.cos(angle), np.sin(angle)]
            reach = (hull(corners) @ direction).max()
            assert reach == pytest.approx((expected @ direction).max(), abs=1e-6)

"""Different ways to describe the same plant give the same answer."""

import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ted_dsl
from ted_dsl.study.blocks.cooler import Cooler
from ted_dsl.study.blocks.solar import Solar
from ted_dsl.study.parameter import Range, fields_of, parameters_of
from tests.properties.fleets import everyday, noise, regions, replacing, sizes, studies, turnover

ENGINES = st.sampled_from(["lp", "auto"])


def at_sizes(study, size, **keys):
    fixed = {key: Range(value, value) for key, value in size._asdict().items()}
    teds = tuple(attrs.evolve(ted, **fixed, **keys) for ted in study.teds)
    return replacing(study, teds=teds, heat_pumps=())


def with_each_series(study, change):
    def changed(block):
        fields, declared = fields_of(type(block)), parameters_of(type(block))
        values = {
            fields[key].name: getattr(block, fields[key].name)
            for key in fields
            if declared[key].series and declared[key].series != "parts"
        }
        return attrs.evolve(block, **{k: change(x) for k, x in values.items() if x is not None})

    return attrs.evolve(
        study.with_blocks(map(changed, study.blocks)), economics=changed(study.economics)
    )


def assert_same(one, other, engine):
    first, second = ted_dsl.solve(one, engine=engine), ted_dsl.solve(other, engine=engine)
    assert second.annual_profit == pytest.approx(first.annual_profit, abs=noise(first))
    cost = first.baseline.operating_cost
    slack = 1e-7 * turnover(one, cost) + 1e-3
    assert second.baseline.operating_cost == pytest.approx(cost, abs=slack)


@given(everyday(regions()), sizes, ENGINES)
def test_an_existing_ted_costs_the_same_to_run_as_a_new_one(study, size, engine):
    new = ted_dsl.solve(at_sizes(study, size), engine=engine)
    old = ted_dsl.solve(at_sizes(study, size, existing=True), engine=engine)
    slack = 1e-7 * turnover(study, new.baseline.operating_cost) + 1e-3
    assert old.baseline.operating_cost == pytest.approx(new.retrofitted.operating_cost, abs=slack)
    assert (old.sizes, old.investment, old.annual_income) == ({}, 0, 0)


@given(studies(), ENGINES)
def test_equipment_of_size_zero_changes_nothing(study, engine):
    zero = np.zeros(study.season.steps)
    nothing = Solar("roofs", power=zero), Cooler("fans", capacity=zero, cost_per_heat=-5.0)
    assert_same(study, replacing(study, other_equipment=nothing), engine)


@given(everyday(regions(general=False)), ENGINES)
def test_a_list_of_equal_winters_is_one_winter(study, engine):
    steps = study.season.steps
    assert_same(study, with_each_series(study, lambda x: np.broadcast_to(x, (2, steps))), engine)


@given(regions(), ENGINES)
def test_a_constant_series_is_the_constant(study, engine):
    assert_same(study, with_each_series(study, lambda x: x + np.zeros(study.season.steps)), engine)

"""Unit commitment on small generated fleets."""

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ted_dsl
from ted_dsl.simulation.plan import dispatch
from ted_dsl.study.blocks.mode import Mode
from ted_dsl.study.blocks.plants import Chp, Condensing
from ted_dsl.study.blocks.ted import Ted
from ted_dsl.study.parameter import Range
from tests.properties.fleets import amounts, everyday, regions, replacing, sizes, turnover
from tests.properties.schedule_check import checked_cost
from tests.properties.test_everyday import at_sizes

half_as_often = settings(max_examples=settings().max_examples // 2)


def fixed(general):
    base = regions(general=general).filter(lambda study: study.season.steps <= 16)
    return st.builds(at_sizes, base | everyday(base), sizes)


@st.composite
def with_stops(draw, study):
    def stopping(plant):
        if not np.all(plant.available):  # its forced stops would cost more, or be impossible
            return attrs.evolve(plant, start_cost=0.0)
        times = {key: draw(amounts(0, 6)) for key in ("min_up", "min_down")}
        return attrs.evolve(plant, start_cost=draw(amounts(0, 3e4)), **times)

    first, *others = study.plants
    others = (stopping(plant) if draw(st.booleans()) else plant for plant in others)
    return replacing(study, plants=(stopping(first), *others))


@st.composite
def with_a_mode(draw, study):
    plant, shift = draw(st.sampled_from(study.plants)), draw(amounts(0.3, 1.5))
    if isinstance(plant, Chp):
        keys = {"corner_heat": plant.corner_heat + 20, "corner_power": plant.corner_power * shift}
    else:
        key = "power" if isinstance(plant, Condensing) else "heat"
        keys = {key: type(limits := getattr(plant, key))(*np.multiply(limits, shift))}
    mode = Mode("other", plant=plant.name, fuel_no_load=draw(amounts(0, 4)), **keys)
    return study.with_blocks((*study.blocks, mode))


def with_states(study):
    return with_stops(study) | with_a_mode(study) | with_stops(study).flatmap(with_a_mode)


def checked_costs(study, engine):
    """Before and after, on the first sample, whose schedule must be possible and cost as much."""
    result = ted_dsl.solve(study, engine=engine)
    rebuilt = np.mean(
        [checked_cost(study, result.sizes, result.schedule(n)) for n in range(result.samples)]
    )
    slack = 1e-7 * turnover(study, result.baseline.operating_cost)
    assert rebuilt == pytest.approx(result.retrofitted.operating_cost, abs=slack)
    return np.array([result.baseline.operating_cost, result.retrofitted.operating_cost])


@half_as_often
@given(fixed(general=False), st.data())
def test_the_search_finds_possible_schedules_and_none_below_the_milp(plain, data):
    study = data.draw(with_states(plain))
    slack = 2e-5 * turnover(plain) + 1e-2
    assert (checked_costs(study, "fast") >= checked_costs(study, "lp") - slack).all()


@half_as_often
@given(fixed(general=False), st.data())
def test_a_looser_rule_never_raises_a_cost_that_the_search_finds(plain, data):
    study = data.draw(with_stops(plain))
    shorter = data.draw(amounts(0, 1))
    plants = [
        attrs.evolve(plant, min_up=shorter * plant.min_up, min_down=shorter * plant.min_down)
        for plant in study.plants
    ]
    tight, loose = (
        checked_costs(each, "fast") for each in (study, replacing(study, plants=plants))
    )
    assert (loose <= tight + 0.02 * abs(tight[0] - tight[1]) + 2e-5 * turnover(plain) + 1e-2).all()


@half_as_often
@given(fixed(general=False), sizes, st.data())
def test_a_stand_in_for_two_tanks_gives_possible_schedules_within_their_bounds(plain, size, data):
    study = data.draw(with_states(plain))
    ranges = {key: Range(value, value) for key, value in size._asdict().items()}
    old = Ted("old_tank", existing=True, network=study.teds[0].network, **ranges)
    study = study.with_blocks([*study.blocks, old])
    proved = ted_dsl.solve(study, engine="lp")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(dispatch, "MOST_WHOLE_STATES", 0)
        searched = ted_dsl.solve(study)
    slack, design = 2e-5 * turnover(plain) + 1e-2, {**searched.sizes, "old_tank": old.largest}
    costs = [checked_cost(study, design, searched.schedule(n)) for n in range(searched.samples)]
    assert np.mean(costs) == pytest.approx(searched.retrofitted.operating_cost, abs=slack)
    low, high = searched.commitment.income_range
    assert low - slack <= proved.annual_income <= high + slack


@half_as_often
@given(fixed(general=True), st.data())
def test_letting_a_plant_stop_or_change_mode_never_raises_the_least_cost(plain, data):
    study = data.draw(with_states(plain))
    slack = 2e-5 * turnover(plain) + 1e-2
    assert (checked_costs(study, "lp") <= checked_costs(plain, "lp") + slack).all()

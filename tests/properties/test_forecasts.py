"""Operation on forecasts, on generated fleets; and the forecasts that are drawn."""

import sys
from datetime import datetime
from pathlib import Path

import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ted_dsl
from ted_dsl.samples.sampler import Sampler
from ted_dsl.simulation.options import Options
from ted_dsl.simulation.plan import make_plan
from ted_dsl.simulation.policy import Policy
from ted_dsl.simulation.simulation import Simulation
from ted_dsl.study.blocks.wind import Farm
from ted_dsl.study.operation import OperatingRules
from ted_dsl.study.season import Season
from ted_dsl.study.study import Study
from ted_dsl_wind.series import Series
from tests.properties.fleets import amounts, built_plants, regions, replacing, sizes, turnover
from tests.properties.schedule_check import checked_cost, checked_margin
from tests.properties.test_built_plant import SHORT, at_largest
from tests.properties.test_everyday import ENGINES, at_sizes
from tests.properties.test_stopping import half_as_often, with_states, with_stops
from tests.small_specs import FUXIN

FIXED = st.builds(at_sizes, regions(), sizes)
BUILT = built_plants(SHORT).map(lambda study: study.with_blocks(map(at_largest, study.blocks)))
STOPPING = st.builds(at_sizes, SHORT, sizes).flatmap(with_states) | BUILT.flatmap(with_stops)


@st.composite
def on_forecasts(draw, base):
    study = draw(base)
    step, known = study.season.step, draw(st.integers(1, 4))
    commit_every = known * draw(st.integers(1, 3))
    rules = OperatingRules(
        known=step * known,
        commit_every=step * commit_every,
        look_ahead=step * (commit_every + draw(st.integers(0, 6))),
        wind_forecast=np.resize([draw(amounts(0, 300)) for _ in range(3)], study.season.steps),
        wind_margin=draw(amounts(0, 100)),
        shortfall_price=1e5,
    )
    return attrs.evolve(study, operation=rules)


def columns_of(study, engine):
    design = {block.name: block.largest for block in study.retrofits}
    plan = make_plan(study, Options(engine=engine, threads=1))
    with Simulation(plan) as simulation:
        return simulation.schedule_columns(design, Policy(), 0)


@given(on_forecasts(FIXED | BUILT | STOPPING), ENGINES)
def test_replayed_schedules_keep_every_limit_across_the_seams(study, engine):
    result = ted_dsl.solve(study, engine=engine)
    # A tank that is emptied at full flow may have to break its ramp, which the result must own to.
    broken = {name for name, share in result.retrofitted.missed.items() if share > 1e-9}
    teds = [
        attrs.evolve(t, heat_ramp=None) if f"{t.name}.heat_ramp" in broken else t
        for t in study.teds
    ]
    checked, costs = replacing(result.study, teds=teds), []
    for sample in range(result.samples):
        columns = {name: column.to_numpy() for name, column in result.schedule(sample).items()}
        costs.append(checked_cost(checked, result.sizes, columns))
        checked_margin(result.study, columns, "retrofitted")
    slack = 1e-6 * (turnover(study, result.baseline.operating_cost) + abs(np.mean(costs))) + 1e-2
    assert np.mean(costs) == pytest.approx(result.retrofitted.operating_cost, abs=slack)


@given(on_forecasts(FIXED | BUILT), ENGINES)
def test_no_operation_beats_perfect_foresight_and_knowing_all_equals_it(study, engine):
    # A cyclic store would start half full on forecasts, and at its best level otherwise.
    study = study.with_blocks(b for b in study.blocks if not getattr(b, "cyclic", False))
    foreseen = ted_dsl.solve(attrs.evolve(study, operation=None), engine=engine)
    least, slack = foreseen.retrofitted.operating_cost, 1e-6 * turnover(foreseen.study) + 1e-2
    replayed = ted_dsl.solve(study, engine=engine)
    if not any(share > 1e-7 for share in replayed.retrofitted.missed.values()):
        assert replayed.retrofitted.operating_cost >= least - slack
    whole = dict.fromkeys(("known", "look_ahead"), 1000.0)
    knowing = attrs.evolve(study, operation=attrs.evolve(study.operation, **whole))
    cost = ted_dsl.solve(knowing, engine=engine).retrofitted.operating_cost
    assert cost == pytest.approx(least, abs=slack + 1e-6 * abs(least))


@half_as_often
@given(
    on_forecasts(FIXED | st.builds(at_sizes, SHORT, sizes).flatmap(with_stops)), ENGINES, st.data()
)
def test_what_is_not_yet_known_changes_no_decision(study, engine, data):
    steps, spans = study.season.steps, study.operation.in_steps(study.season.step)
    decided = spans.known * data.draw(st.integers(1, max(steps // spans.known, 1)))
    step = np.arange(steps)
    is_out_of_sight = step >= decided - spans.known + spans.look_ahead

    def windier(farm):
        return attrs.evolve(farm, model=Series(power=farm.model.power + 40 * (step >= decided)))

    def higher(demand):
        keys = (key for key in ("heat", "power") if getattr(demand, key) is not None)
        return attrs.evolve(
            demand, **{k: getattr(demand, k) * (1 - 0.3 * is_out_of_sight) for k in keys}
        )

    other = replacing(
        study, farms=[*map(windier, study.farms)], demands=[*map(higher, study.demands)]
    )
    forecast = study.operation.wind_forecast + 70 * is_out_of_sight
    other = attrs.evolve(other, operation=attrs.evolve(study.operation, wind_forecast=forecast))
    first, second = columns_of(study, engine), columns_of(other, engine)
    for name in (name for name in first if name.endswith((".on", "level_mwh"))):
        assert second[name][:decided] == pytest.approx(first[name][:decided], abs=1e-2), name


def example_plugin():
    sys.path.insert(0, str(Path(__file__).parents[2] / "plugins/example"))
    try:
        import ted_dsl_power_curve
    finally:
        sys.path.pop(0)
    return ted_dsl_power_curve


def farm_of(kind, steps):
    if kind == "weibull":
        return ted_dsl.load(FUXIN).farms[0]
    spells = np.convolve(np.random.default_rng(1).standard_normal(steps + 23), np.ones(24), "valid")
    if kind == "series":
        return Farm("measured", Series(power=np.clip(300 + 60 * spells, 0, 800)), "tests")
    curve = {"curve_speed": np.array([3.0, 12, 25]), "curve_power": np.array([0.0, 2, 2])}
    site = {"measurement_height": 80.0, "hub_height": 80.0, "hellman_exponent": 0.14}
    model = example_plugin().PowerCurve(
        speed=np.abs(7 + 0.7 * spells), turbines=99, **curve, **site
    )
    return Farm("curve", model, "tests")


@pytest.mark.parametrize("kind", ["weibull", "series", "power_curve"])
@pytest.mark.parametrize("error", [0.05, 0.12])
def test_drawn_forecasts_have_the_stated_error_and_no_bias_at_any_level(kind, error):
    season = Season(start=datetime(2022, 1, 1), length=4000.0)
    plain = Study(season=season, currency="EUR", blocks=(farm_of(kind, season.steps),))
    sampler = Sampler(attrs.evolve(plain, operation=OperatingRules(wind_error=error)))
    samples = range(100, 140)
    wind, forecast = sampler(samples).wind[0], sampler.forecast(samples)
    assert np.array_equal(wind, Sampler(plain)(samples).wind[0])
    errors = wind - forecast
    assert np.sqrt(np.mean(errors**2)) == pytest.approx(error * wind.max(), rel=0.05)
    assert np.corrcoef(errors[:, 1:].ravel(), errors[:, :-1].ravel())[0, 1] > 0.6
    for part in np.array_split(errors.ravel()[forecast.argsort(axis=None)], 8):
        assert abs(part.mean()) < 0.12 * error * wind.max()

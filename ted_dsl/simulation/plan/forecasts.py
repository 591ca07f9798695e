"""What a study that is run on forecasts needs beyond its plan with perfect foresight."""

from typing import NamedTuple

import attrs

from ted_dsl.samples.forecast import Forecaster
from ted_dsl.simulation.plan.dispatch import DispatchPlan, Method, final_care
from ted_dsl.simulation.plan.extras import Extras
from ted_dsl.simulation.plan.traits import Traits, systems_of
from ted_dsl.study.periods import in_every_period
from ted_dsl.study.study import Study

_SHORTFALL_PRICE = 20.0  # times the dearest output
_MARGIN = 2.0  # times the forecast's RMSE
_MOST_HELD_SAMPLES = 8
_MOST_LINEUPS = 256  # the fast engine weighs them all in each window
_BATCH_STEPS, _BATCH_STEPS_WITH_STATES = 200_000, 60_000
# The steps of all samples on which other sizes are tried, and on which a report replays its own.
_SEARCHED_STEPS, _SEARCHED_STEPS_WITH_STATES, _SEARCHED_PROGRAMS = 90_000, 22_000, 2
_REPLAYED_STEPS, _REPLAYED_STEPS_WITH_STATES = 120_000, 22_000
_MOST_WINDOWS_REPLAYED, _MOST_BINARIES_REPLAYED = 1000, 500


class ForecastSearch(NamedTuple):
    samples: int
    passes_a_size: int


@in_every_period
def with_defaults(study: Study) -> Study:
    """The study with the margin and the price of a shortfall that follow from the rest of it."""
    rules = study.operation
    assert rules
    if rules.shortfall_price is None:
        systems = systems_of(attrs.evolve(study, operation=None))
        dearest = max(system.dearest_output for system in systems)
        rules = attrs.evolve(rules, shortfall_price=_SHORTFALL_PRICE * dearest)
    if rules.wind_margin is None:
        rules = attrs.evolve(rules, wind_margin=_MARGIN * Forecaster(study, rules).rmse)
    return attrs.evolve(study, operation=rules)


def _rolling_method(traits: Traits, engine: str) -> tuple[Method, str]:
    """The method, and why it is not the fast engine's."""
    if obstacle := traits.obstacle:
        return Method.ROLLING_PROGRAM, obstacle.message
    if traits.lineups > _MOST_LINEUPS:
        return Method.ROLLING_PROGRAM, f"the plants have more than {_MOST_LINEUPS} line-ups"
    if engine == "lp":
        return Method.ROLLING_PROGRAM, "the lp engine was asked for"
    return Method.ROLLING, ""


def rolling_dispatch(
    foreseen: DispatchPlan, traits: Traits, samples: int, engine: str
) -> DispatchPlan:
    method, reason = _rolling_method(traits, engine)
    batch_steps = _BATCH_STEPS_WITH_STATES if traits.states else _BATCH_STEPS
    is_batched = method is Method.ROLLING and traits.has_one_fleet
    care = final_care(traits, samples)
    return attrs.evolve(
        foreseen,
        method=method,
        reason=reason,
        tries_fast_engine=method is Method.ROLLING,
        proves_states=False,
        batch_size=max(batch_steps // traits.steps, 1) if is_batched else 1,
        trial=care,
        final=care,
    )


def rolling_extras(foreseen: Extras, method: Method) -> Extras:
    """Other designs are sized with perfect foresight, and only valued on forecasts."""
    is_fast = method is Method.ROLLING
    return attrs.evolve(
        foreseen,
        held_samples=min(foreseen.held_samples, _MOST_HELD_SAMPLES) if is_fast else 0,
        budgets=foreseen.budgets if is_fast else 0,
        surface_samples=0,
        surface_points=0,
        single_plants=0,
        most_steps_tried_unasked=0,
    )


def search_effort(method: Method, traits: Traits, samples: int) -> ForecastSearch:
    if method is Method.ROLLING_PROGRAM:
        return ForecastSearch(min(samples, _SEARCHED_PROGRAMS), 4)
    steps = _SEARCHED_STEPS_WITH_STATES if traits.states else _SEARCHED_STEPS
    return ForecastSearch(min(samples, max(steps // traits.steps, 2)), 7)


def samples_replayed(method: Method, traits: Traits, windows: int) -> int:
    """As many as take a few seconds."""
    if method is Method.ROLLING_PROGRAM:
        has_few_windows = windows * traits.periods <= _MOST_WINDOWS_REPLAYED
        return int(has_few_windows and traits.binaries * traits.periods <= _MOST_BINARIES_REPLAYED)
    steps = _REPLAYED_STEPS_WITH_STATES if traits.states else _REPLAYED_STEPS
    return max(steps // (traits.steps * traits.periods), 1)

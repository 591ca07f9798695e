"""Sizing a variant of a result's study with no more work than the plan allows an extra."""

from typing import NamedTuple

import attrs
import numpy as np

from ted_dsl.analysis.selection import Selection
from ted_dsl.dispatch.outcome import Outcome
from ted_dsl.errors import InfeasibleError, TedError
from ted_dsl.results.result import Result, plan_of
from ted_dsl.samples.sampler import sample_count
from ted_dsl.samples.weights import Weights
from ted_dsl.simulation.options import Options
from ted_dsl.simulation.plan import Plan
from ted_dsl.simulation.plan.extras import LEAST_FOR_A_CLUSTER, Extras
from ted_dsl.simulation.plan.optimizer import optimizer_named
from ted_dsl.simulation.purpose import Ending, Purpose
from ted_dsl.simulation.simulation import Simulation
from ted_dsl.sizing.choosing import choose
from ted_dsl.sizing.curtailment.dispatch import dispatch_chosen
from ted_dsl.sizing.space import Space
from ted_dsl.solving.solve import checked_plan
from ted_dsl.study.periods import without_forecasts
from ted_dsl.study.retrofit import free_sizes
from ted_dsl.study.sizes import Design
from ted_dsl.study.states import has_states
from ted_dsl.study.study import PluginBlock, Study, with_selection

SHARE_OF_TIME = 0.05  # of the time limit, for each variant
_LEAST_PASSES, _PASSES_A_SIZE = 6, 7  # for each variant with stops or modes


class Sizing(NamedTuple):
    """The sizes that were found for a variant."""

    sizes: Design
    samples: int  # how many chose them
    proved: bool  # to be the best on all samples
    outcome: Outcome | None = None  # of all samples at these sizes, if sizing gave it


def effort_for(result: Result) -> Extras:
    """None is spent on a solve that was cut short: its user has waited long enough."""
    if result.commitment and result.commitment.ended_by:
        return Extras()
    return plan_of(result).extras


def _options_for_variants(result: Result) -> Options:
    """The fast engine may not apply to a variant, though it was asked for."""
    return attrs.evolve(result.options, engine="lp" if result.options.engine == "lp" else "auto")


def plan_for(case: Study, result: Result) -> Plan:
    """That of another case than the result's, which may need another engine."""
    return checked_plan(attrs.evolve(case, optimizer=None), _options_for_variants(result))


def first_samples(result: Result, most: int) -> range:
    return range(min(result.samples, most))


def seconds_for_a_variant(study: Study) -> float:
    return 60 * SHARE_OF_TIME * study.settings.time_limit


def with_less_time(study: Study) -> Study:
    limit = SHARE_OF_TIME * study.settings.time_limit
    return attrs.evolve(study, settings=attrs.evolve(study.settings, time_limit=limit))


def finding_nothing(result: Result) -> type[TedError]:
    """The error of a variant for which nothing was found. A MILP may also run out of time."""
    return TedError if result.commitment else InfeasibleError


def _short_search(study: Study, known: Design) -> PluginBlock:
    """`ipcg` from the known sizes, with a few dozen passes where it would take hundreds."""
    start = [getattr(known.get(block), key, 0.0) for block, key in free_sizes(study.retrofits)]
    ipcg = optimizer_named("ipcg")
    passes = _LEAST_PASSES + _PASSES_A_SIZE * len(start)
    model = attrs.evolve(ipcg.model, starts=np.array([start]), passes_with_stops=passes)
    return attrs.evolve(ipcg, model=model)


def size_again(
    result: Result,
    variant: Study,
    selection: Selection,
    stage: str,
    baseline_sizes: Design,
    baseline: Outcome | None,
) -> Sizing:
    """Size a variant on some of its samples. The spec's optimizer may not suit its sizes.

    `baseline` is given only where these are all the samples, and their dispatch is exact.
    """
    samples = sorted(selection)
    study = with_less_time(with_selection(variant, samples))
    optimizer = _short_search(study, result.sizes) if has_states(study) else None
    study = attrs.evolve(without_forecasts(study), optimizer=optimizer)
    options = _options_for_variants(result)
    if len(samples) < LEAST_FOR_A_CLUSTER:
        options = attrs.evolve(options, scheduler=None)
    plan = checked_plan(study, options)
    weights = Weights(np.array([selection[number] for number in samples]))
    plan = attrs.evolve(plan, fresh_samples=0, weights=weights)
    control = attrs.evolve(plan.options.start_control(study.settings.time_limit), stage=stage)
    with Simulation(plan, control, baseline=baseline_sizes) as simulation:
        purpose, outcome = Purpose.followed_by(2, stage, ending=Ending.NEVER), None
        before = baseline or simulation.run(None, purpose=purpose, totals=True)
        chosen = choose(Space(study, baseline_sizes), simulation, before)
        sizes = chosen.space.sizes(chosen.point)
        if baseline:  # the last pass of the search is most often this one, and is remembered
            outcome = dispatch_chosen(simulation, sizes, purpose).outcome
    is_exact = plan.is_concave and (not chosen.search or chosen.search.optimum.bound is not None)
    is_exact = is_exact and not variant.operation  # it is only valued on forecasts
    return Sizing(sizes, len(samples), is_exact and len(samples) == sample_count(variant), outcome)

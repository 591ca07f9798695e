"""Solving a variant of a result's study with no more work than the plan allows an extra."""

from typing import Any

import attrs
import numpy as np

from ted_dsl.errors import InfeasibleError, TedError
from ted_dsl.results.result import Result, plan_of
from ted_dsl.samples.sampler import sample_count
from ted_dsl.samples.weights import Weights
from ted_dsl.simulation.options import Options
from ted_dsl.simulation.plan import make_plan
from ted_dsl.simulation.plan.extras import Extras
from ted_dsl.simulation.plan.optimizer import optimizer_named
from ted_dsl.solving.solve import carry_out, checked_plan
from ted_dsl.study.blocks.wind import Farm
from ted_dsl.study.retrofit import free_sizes
from ted_dsl.study.sizes import Design
from ted_dsl.study.states import has_states
from ted_dsl.study.study import PluginBlock, Study
from ted_dsl.study.winters import with_winters

_SHARE_OF_TIME = 0.05  # of the time limit, for each variant
_LEAST_PASSES, _PASSES_A_SIZE = 6, 7  # for each variant with stops or modes


def effort_for(result: Result) -> Extras:
    """None is spent on a solve that was cut short: its user has waited long enough."""
    if result.commitment and result.commitment.ended_by:
        return Extras()
    return plan_of(result).extras


def _options_for_variants(result: Result) -> Options:
    """The fast engine may not apply to a variant, though it was asked for."""
    return attrs.evolve(result.options, engine="lp" if result.options.engine == "lp" else "auto")


def effort_on(variant: Study, result: Result) -> Extras:
    """That for a variant of the result's study, which may need another engine."""
    return make_plan(attrs.evolve(variant, optimizer=None), _options_for_variants(result)).extras


def first_samples(result: Result, most: int) -> range:
    return range(min(result.samples, most))


def _first_winters(block: Any, count: int) -> Any:
    if isinstance(block, Farm):
        return attrs.evolve(block, model=_first_winters(block.model, count))
    return with_winters(block, slice(count)) if attrs.has(type(block)) else block


def with_fewer_samples(study: Study, most: int) -> Study:
    """The study on its first samples, unless a wind plugin fixes their number in its own way."""
    if sample_count(study) <= most:
        return study
    fewer = study.with_blocks(_first_winters(block, most) for block in study.blocks)
    if any((getattr(farm.model, "sample_count", None) or most) != most for farm in fewer.farms):
        return study
    return attrs.evolve(
        fewer,
        economics=_first_winters(study.economics, most),
        settings=attrs.evolve(study.settings, samples=most),
    )


def with_less_time(study: Study) -> Study:
    limit = _SHARE_OF_TIME * study.settings.time_limit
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


def size_again(result: Result, variant: Study, most_samples: int, stage: str) -> Result:
    """Solve a variant of the result's study. The spec's optimizer may not suit its sizes."""
    study = with_less_time(with_fewer_samples(variant, most_samples))
    optimizer = _short_search(study, result.sizes) if has_states(study) else None
    study = attrs.evolve(study, optimizer=optimizer)
    plan = checked_plan(study, _options_for_variants(result))
    weights = Weights(plan_of(result).weights.of(range(plan.samples)))
    control = attrs.evolve(plan.options.start_control(study.settings.time_limit), stage=stage)
    return carry_out(attrs.evolve(plan, fresh_samples=0, weights=weights), control)

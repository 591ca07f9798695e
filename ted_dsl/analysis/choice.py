"""Letting a better design take the place of a heuristic choice."""

import attrs
import numpy as np

from ted_dsl.analysis.alternatives import OtherDesigns, is_allowed, other_designs
from ted_dsl.analysis.valuation import Alternative, chosen_design, is_proved, objective
from ted_dsl.results.result import Result, outcomes_of, plan_of, simulation_of
from ted_dsl.sizing.choosing import Chosen
from ted_dsl.sizing.space import Space
from ted_dsl.solving.solve import result_at
from ted_dsl.study.sizes import bought_options

REPLACED = "replaced_by_alternative"  # a key of the optimizer's details
_LEAST_GAIN = 1e-4  # of the chosen design's investment
_RATE_SLACK = 1e-6


def beats(design: Alternative, result: Result) -> bool:
    """Whether it does better than the chosen design by more than rounding."""
    study = result.study
    gain = objective(study, design) - objective(study, chosen_design(result))
    scale = result.investment if study.settings.objective == "npv" else result.annual_cost
    return gain > _LEAST_GAIN * max(abs(scale), 1.0)


def always_tries_alternatives(result: Result) -> bool:
    """Whether they get their chance even where nobody asks to see them."""
    plan = plan_of(result)
    is_small = (
        plan.samples * plan.traits.periods * plan.traits.steps
        <= plan.extras.most_steps_tried_unasked
    )
    return is_small and not is_proved(result)


def best_choice(result: Result) -> tuple[Result, OtherDesigns]:
    """The result, or a new one if another design beats it; and the other designs of that one."""
    others = other_designs(result)
    while not is_proved(result) and (better := _better_result(result, others)):
        result, others = better, other_designs(better, others)
    return result, others


def _better_result(result: Result, others: OtherDesigns) -> Result | None:
    if result.operation and result.curtailment_target:
        return None  # a rival may earn more only because it curtails more
    rivals = [x for x in others.designs() if beats(x, result) and is_allowed(x, result)]
    if not rivals:
        return None
    best = max(rivals, key=lambda design: objective(result.study, design))
    with simulation_of(result) as simulation:
        better = result_at(_as_chosen(best, result), simulation, outcomes_of(result)[0])
    # A MILP need not find the same schedules twice, and the time limit may cut the samples.
    is_confirmed = better.samples == result.samples and beats(chosen_design(better), result)
    return better if is_confirmed else None


def _as_chosen(design: Alternative, result: Result) -> Chosen:
    space = Space(result.study, result.baseline_sizes, bought_options(design.sizes))
    point, search = np.clip(space.point_of(design.sizes), space.lower, space.upper), result.search
    if search:
        details = {**search.optimum.details, REPLACED: True}
        optimum = attrs.evolve(search.optimum, point=point, details=details, warnings=())
        search = attrs.evolve(search, optimum=optimum)
    target = result.curtailment_target
    has_room = target is not None and design.curtailment_rate < target.rate - _RATE_SLACK
    has_room = has_room and plan_of(result).traits.periods == 1  # that rate is levelised
    return Chosen(space, point, search, 0.0 if has_room else None, tried_all=False)

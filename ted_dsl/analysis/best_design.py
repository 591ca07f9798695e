"""The best design of a variant: sized on a few samples, and then valued on enough."""

import numpy as np

from ted_dsl.analysis import selection as selecting
from ted_dsl.analysis.effort import Sizing, size_again
from ted_dsl.analysis.selection import Selection
from ted_dsl.analysis.valuation import Alternative, Failure, Valuation, objective
from ted_dsl.errors import InfeasibleError
from ted_dsl.simulation.plan.extras import constrains_retrofit
from ted_dsl.sizing.curtailment.dispatch import cannot_run
from ted_dsl.sizing.space import Space
from ted_dsl.study.study import Study


def best_design(variant: Study, valuation: Valuation, most_samples: int) -> Alternative:
    """`variant` is the valuation's study, or one that only narrows its choice or its objective.

    Raises:
        InfeasibleError: No design was found that can be run in every sample.
    """
    plan, selection = valuation.plan, first_selection(valuation, most_samples)
    everything = selecting.first(plan.samples, plan.weights)
    while True:
        has_all = len(selection) == plan.samples
        try:
            sizing = _sized(variant, valuation, everything if has_all else selection)
        except InfeasibleError:
            # A limit on curtailment is on the mean, which all may keep where a few cannot.
            if has_all or not variant.curtailment_target:
                raise
            selection = everything
            continue
        design = valuation.value(sizing)
        if isinstance(design, Alternative):
            return _or_no_build(design, sizing, variant, valuation)
        if has_all:
            raise cannot_run(design.violation, "no schedule at the sizes found")
        missed = selecting.coldest_first(plan.study, set(design.samples) - selection.keys())
        wider = selecting.including(selection, missed[: len(selection)], plan.weights)
        selection = wider if missed else everything


def _sized(variant: Study, valuation: Valuation, selection: Selection) -> Sizing:
    plan, baseline = valuation.plan, None
    # With stops or modes, a MILP starts from the states of a baseline that it has run itself.
    if len(selection) == plan.samples and plan.is_concave:
        baseline = valuation.baseline(plan.samples)
    return size_again(
        valuation.result, variant, selection, valuation.stage, valuation.baseline_sizes, baseline
    )


def first_selection(valuation: Valuation, most_samples: int) -> Selection:
    plan, profits = valuation.plan, valuation.result.sample_profits
    count = max(most_samples, plan.extras.sizing_winters) if plan.study.winters else most_samples
    if len(profits) == plan.samples and np.ptp(profits):
        selection = selecting.stratified(profits, count, plan.weights)
    elif plan.study.winters:
        costs = valuation.baseline(plan.samples).costs
        selection = selecting.stratified(costs, count, plan.weights)
    else:
        selection = selecting.first(count, plan.weights)
    if plan.traits.builds_boilers:  # a boiler must meet the peak of every sample
        coldest = selecting.coldest_first(plan.study, range(plan.samples))[:1]
        return selecting.including(selection, coldest, plan.weights)
    return selection


def _or_no_build(
    design: Alternative, sizing: Sizing, variant: Study, valuation: Valuation
) -> Alternative:
    """What pays on a few samples may lose on all. And without a retrofit, there is the baseline."""
    builds = any(
        any(sizes) for name, sizes in design.sizes.items() if name not in valuation.baseline_sizes
    )
    if builds and objective(variant, design) >= 0:
        return design
    if variant.operation and variant.curtailment_target:
        return design  # a replay would not notice that building nothing misses the limit
    space = Space(variant, valuation.baseline_sizes)
    if (point := space.no_build_point) is None or space.broken(point):
        return design
    no_build = valuation.value(sizing._replace(sizes=space.sizes(point), outcome=None))
    if isinstance(no_build, Failure):
        return design
    if not builds and not constrains_retrofit(variant):
        return no_build
    return max(no_build, design, key=lambda each: objective(variant, each))

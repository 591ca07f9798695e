"""Choosing all that is open: which modes to buy, and with each choice the best sizes."""

from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import attrs
import numpy as np

from ted_dsl.dispatch.outcome import Outcome
from ted_dsl.errors import InfeasibleError
from ted_dsl.simulation.simulation import Simulation
from ted_dsl.sizing.curtailment.dispatch import dispatch_chosen
from ted_dsl.sizing.curtailment.search import search_to_target
from ted_dsl.sizing.problem import SizingProblem
from ted_dsl.sizing.search import Search, search
from ted_dsl.sizing.space import Space
from ted_dsl.study.parameter import Floats
from ted_dsl.study.study import PluginBlock

_MOST_OPTIONS_COMBINED = 3  # more are added one at a time, the best first


class Chosen(NamedTuple):
    space: Space  # it knows the modes that are bought
    point: Floats
    search: Search | None  # None where no size is free
    last_mwh_cost: float | None  # under a limit on curtailment
    tried_all: bool = True  # whether every choice of modes to buy was


def choose(
    optimizer: PluginBlock, space: Space, simulation: Simulation, baseline: Outcome
) -> Chosen:
    if not space.options:
        return _sized(optimizer, space, simulation, baseline)
    profits: dict[frozenset[str], tuple[float, Chosen]] = {}
    errors: list[InfeasibleError] = []

    def profit(bought: frozenset[str]) -> float:
        if bought not in profits and not (profits and simulation.is_out_of_time):
            try:
                with_them = Space(space.study, space.baseline, bought)
                with_them.check()
                chosen = _sized(optimizer, with_them, simulation, baseline)
                simulation.stage, simulation.passes_left = "Weighing the modes to buy", 3
                cost = dispatch_chosen(simulation, with_them.sizes(chosen.point)).outcome.cost
                profits[bought] = baseline.cost - cost - with_them.annual_cost(chosen.point), chosen
            except InfeasibleError as error:
                errors.append(error)
        return profits[bought][0] if bought in profits else -np.inf

    _try_options(space.options, profit)
    if not profits:
        raise errors[-1]
    _, best = max(profits.values(), key=lambda each: each[0])
    tried_all = len(profits) + len(errors) == 2 ** len(space.options)
    if best.search:
        searches = [each.search for _, each in profits.values() if each.search]
        bounds = [each.optimum.bound for each in searches if each.optimum.bound is not None]
        bound = max(bounds) if tried_all and len(bounds) == len(searches) else None
        optimum = attrs.evolve(best.search.optimum, bound=bound)
        evaluations = sum(each.evaluations for each in searches)
        best = best._replace(
            search=attrs.evolve(best.search, optimum=optimum, evaluations=evaluations)
        )
    return best._replace(tried_all=tried_all)


def _try_options(options: tuple[str, ...], profit: Callable[[frozenset[str]], float]) -> None:
    if len(options) <= _MOST_OPTIONS_COMBINED:
        for count in range(len(options) + 1):
            for bought in combinations(options, count):
                profit(frozenset(bought))
        return
    kept: frozenset[str] = frozenset()
    while (best := max([kept, *(kept | {name} for name in options)], key=profit)) != kept:
        kept = best


def _sized(
    optimizer: PluginBlock, space: Space, simulation: Simulation, baseline: Outcome
) -> Chosen:
    if not space.names:
        return Chosen(space, space.lower, None, None)
    if space.study.curtailment_target:
        found, last_mwh_cost = search_to_target(optimizer, space, simulation, baseline)
    else:
        problem = SizingProblem(space, simulation, baseline=baseline)
        found, last_mwh_cost = search(optimizer, problem), None
    return Chosen(space, np.asarray(found.optimum.point), found, last_mwh_cost)

"""Choosing all that is open: which modes to buy, and with each choice the best sizes."""

from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import attrs
import numpy as np

from ted_dsl.dispatch.outcome import Outcome
from ted_dsl.errors import InfeasibleError
from ted_dsl.simulation.purpose import Ending, Purpose
from ted_dsl.simulation.simulation import OutOfTimeError, Simulation
from ted_dsl.sizing.curtailment.dispatch import dispatch_chosen
from ted_dsl.sizing.curtailment.search import search_to_target
from ted_dsl.sizing.problem import SizingProblem
from ted_dsl.sizing.search import Search, search
from ted_dsl.sizing.space import Space
from ted_dsl.study.parameter import Floats

_MOST_OPTIONS_COMBINED = 3  # more are added one at a time, the best first
_WEIGHING = Purpose.followed_by(3, "Weighing the modes to buy", ending=Ending.AT_DEADLINE)


class Chosen(NamedTuple):
    space: Space  # it knows the modes that are bought
    point: Floats
    search: Search | None  # None where no size is free
    last_mwh_cost: float | None  # under a limit on curtailment
    tried_all: bool = True  # whether every choice of modes to buy was
    cut_short: bool = False  # by the time limit, or by the user


def choose(space: Space, simulation: Simulation, baseline: Outcome) -> Chosen:
    if not space.options:
        return _best_sizes(space, simulation, baseline)
    purchases = _Purchases(space, simulation, baseline)
    _try_options(space.options, purchases.profit)
    return purchases.best()


class _Purchases:
    """The sets of modes to buy that have been tried, each with its best sizes."""

    def __init__(self, space: Space, simulation: Simulation, baseline: Outcome) -> None:
        self._space, self._simulation, self._baseline = space, simulation, baseline
        self._designs: dict[frozenset[str], Chosen] = {}
        self._profits: dict[frozenset[str], float] = {}
        self._errors: list[InfeasibleError] = []
        self._cut_short = False

    def profit(self, bought: frozenset[str]) -> float:
        """Minus infinity where they cannot keep the constraints, or no time is left to try."""
        if bought not in self._profits:
            if self._designs and self._simulation.is_out_of_time:
                self._cut_short = True
                return -np.inf
            try:
                self._profits[bought] = self._size_with(bought)
            except InfeasibleError as error:
                self._profits[bought] = -np.inf
                self._errors.append(error)
            except OutOfTimeError:
                if not self._designs:
                    raise
                self._cut_short = True
                return -np.inf
        return self._profits[bought]

    def best(self) -> Chosen:
        if not self._designs:
            raise self._errors[-1]
        best = self._designs[max(self._designs, key=self.profit)]
        tried_all = len(self._profits) == 2 ** len(self._space.options)
        best = best._replace(tried_all=tried_all, cut_short=self._cut_short)
        if best.search is None:
            return best
        searches = [design.search for design in self._designs.values() if design.search]
        bounds = [each.optimum.bound for each in searches if each.optimum.bound is not None]
        bound = max(bounds) if tried_all and len(bounds) == len(searches) else None
        of_all = attrs.evolve(
            best.search,
            optimum=attrs.evolve(best.search.optimum, bound=bound),
            evaluations=sum(each.evaluations for each in searches),
        )
        return best._replace(search=of_all)

    def _size_with(self, bought: frozenset[str]) -> float:
        space = Space(self._space.study, self._space.baseline, bought)
        space.check()
        design = _best_sizes(space, self._simulation, self._baseline)
        outcome = dispatch_chosen(self._simulation, space.sizes(design.point), _WEIGHING).outcome
        self._designs[bought] = design
        self._cut_short |= design.cut_short or outcome.proof.cut_short
        return self._baseline.cost - outcome.cost - space.annual_cost(design.point)


def _try_options(options: tuple[str, ...], profit: Callable[[frozenset[str]], float]) -> None:
    if len(options) <= _MOST_OPTIONS_COMBINED:
        for count in range(len(options) + 1):
            for bought in combinations(options, count):
                profit(frozenset(bought))
        return
    kept: frozenset[str] = frozenset()
    while True:
        best = max([kept, *(kept | {name} for name in options)], key=profit)
        if best == kept:
            return
        kept = best


def _best_sizes(space: Space, simulation: Simulation, baseline: Outcome) -> Chosen:
    if not space.names:
        return Chosen(space, space.lower, None, None)
    if space.study.curtailment_target:
        sizing, last_mwh_cost = search_to_target(space, simulation, baseline)
    else:
        problem = SizingProblem(space, simulation, baseline=baseline)
        sizing, last_mwh_cost = search(simulation.plan.optimizer, problem), None
    point = np.asarray(sizing.optimum.point)
    return Chosen(space, point, sizing, last_mwh_cost, cut_short=sizing.cut_short)

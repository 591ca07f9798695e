"""`ipcg` where income is not concave: it jumps wherever larger sizes first let a plant stop.

The coarsest problem is searched over the whole ranges. Each finer one starts from the answer of
the one before, and improves it as far as its passes allow.
"""

from contextlib import suppress

import numpy as np

from ted_dsl.plugin import Floats, Optimum, Problem, TedError
from ted_dsl_optimizers import local_steps
from ted_dsl_optimizers.branching import BranchAndBound
from ted_dsl_optimizers.incumbent import BudgetSpentError, Incumbent
from ted_dsl_optimizers.transfer import rivals, take_over

_PROVED = 1e-3  # of the income
# Passes for each size.
_USUAL, _LEAST_FOR_STEPS, _LEAST_FROM_SCRATCH, _FOR_POLISH, _LEAST_FOR_SIMPLEX = 100, 5, 12, 20, 16
_LEAST_SHARE_FOR_BRANCHING = 0.6
# The share of the branching's passes at which each round ends, and its allowance for jumps.
_ROUNDS = ((0.4, 0.3), (0.6, 0.6), (1.0, 0.1))
_SHARE_FOR_CUTS = 0.45  # of the passes that are left


class _JumpSearch(Incumbent):
    """The search on one problem. It plans for the passes that the problem can afford."""

    def __init__(self, problem: Problem, most_passes: float, polishes: bool) -> None:
        super().__init__(problem, most_passes)
        self._count, self._polishes = len(problem.lower), polishes
        self._most_planned = most_passes - self._count  # the rest is for trimming
        affordable = getattr(problem, "affordable_passes", _USUAL * self._count)
        self._budget = min(affordable, self._most_planned)
        self.affords_steps = self._budget >= _LEAST_FOR_STEPS * self._count

    def from_scratch(self, starts: Floats) -> None:
        """The starts come first, since a slow MILP may leave time for little else."""
        least = min(self.passes + _LEAST_FROM_SCRATCH * self._count, self._most_planned)
        budget = self._budget = max(self._budget, least)
        for start in (*starts, self.problem.lower):
            self.attempt(start)
        branching = max(_LEAST_SHARE_FOR_BRANCHING * budget, budget - _FOR_POLISH * self._count)
        self._descend_from_top(branching)
        boxes = BranchAndBound(self)
        for share, jump_share in _ROUNDS:
            boxes.run(share * branching, jump_share)
            self._follow_cuts(self)
        if self._has_design:
            local_steps.drop_idle_sizes(self)
            self._polish()
        if not self._has_design:
            boxes.run(budget, jump_share=1.0)

    def from_coarse(self, coarse: Incumbent) -> None:
        take_over(self, coarse)
        pays = self.has_best and self.profit > local_steps.TOLERANCE * self.stake
        if self.affords_steps or not pays:
            for rival in rivals(coarse):
                self.attempt(rival)
        if self.affords_steps and self.has_best:
            self._follow_cuts(self, is_near=True)
            self._polish()

    @property
    def _has_design(self) -> bool:
        """Whether the best point is more than the least that the ranges allow."""
        return not np.array_equal(self.best, self.problem.lower)

    def _descend_from_top(self, last_pass: float) -> None:
        """Apart from the best point so far, which may be a lesser peak at small sizes."""
        descent = self.restarted()
        with suppress(BudgetSpentError):
            local_steps.descend_from_top(descent, last_pass)
        if descent.has_best:
            self.attempt(descent.best)
            if descent.at_best.income > 2 * self.at_best.income:
                self._follow_cuts(descent)
                self.attempt(descent.best)

    def _follow_cuts(self, incumbent: Incumbent, *, is_near: bool = False) -> None:
        if incumbent.has_best:
            last_pass = self.passes + _SHARE_FOR_CUTS * (self._budget - self.passes)
            local_steps.follow_cuts(incumbent, last_pass, is_near=is_near)

    def _polish(self) -> None:
        left = self._budget - self.passes
        if self._polishes and left >= _LEAST_FOR_SIMPLEX * self._count:
            local_steps.compass_search(self, self._budget - left / 2)
            local_steps.simplex_search(self, self._budget)
        local_steps.compass_search(self, self._budget)


def over_jumps(
    problem: Problem, starts: Floats | None, most_passes: float, polishes: bool
) -> Optimum:
    """The best sizes found. Where one MILP for sizes and dispatch proves its own, those.

    The problem and each coarser one get at most `most_passes` passes.
    """
    starts = problem.starts if starts is None else np.vstack([problem.starts, starts])
    finest = _JumpSearch(problem, most_passes, polishes)
    joint = problem.solve_whole()
    if joint and joint.bound is not None:
        profit = finest.attempt(np.asarray(joint.point))
        if finest.has_best and joint.bound - profit <= _PROVED * abs(finest.at_best.income):
            return joint

    searches = [finest]
    while coarser := searches[-1].problem.coarse():
        searches.append(_JumpSearch(coarser, most_passes, polishes))
    last_to_step = next((search for search in searches if search.affords_steps), searches[-1])
    coarse = None
    for search in reversed(searches):
        with suppress(BudgetSpentError):
            if coarse and coarse.has_best:
                search.from_coarse(coarse)
            if not (coarse and search.has_best):
                search.from_scratch(starts)
            if search is last_to_step and search.has_best:
                local_steps.trim_idle_sizes(search)
        coarse = search
    if not finest.has_best:
        raise TedError("no sizes were found that keep the constraints; try other starts")
    return Optimum(finest.best, paths=[np.array(finest.path)])

"""Carrying a coarse problem's answer over to a finer one, whose passes are dear."""

from contextlib import suppress

import numpy as np

from ted_dsl.plugin import Floats
from ted_dsl_optimizers.feasibility import shrunk
from ted_dsl_optimizers.incumbent import BudgetSpentError, Incumbent
from ted_dsl_optimizers.local_steps import TOLERANCE, cuts_to, follow_cuts

_WORTH_A_PASS, _FALL_AT_A_JUMP, _FIRST_GROWTH = 2.5e-3, 5e-3, 1e-2  # of the money at stake
_GROWTH = 4.0
_MARGINS = (0.03, 0.12)  # of each size, above the edge of a jump
_PASSES_TO_CORRECT = 2  # of the coarse problem, for each size
_RIVAL_COST = 1.5  # a design that costs so many times more or less is of another kind


def take_over(fine: Incumbent, coarse: Incumbent) -> None:
    """Dispatch the coarse answer, and mend it in the one way that it needs most."""
    fine.path[:0] = coarse.path
    profit = fine.attempt(coarse.best)
    if not np.isfinite(profit):
        _grow_until_runnable(fine, coarse)
    elif profit < coarse.profit - _FALL_AT_A_JUMP * coarse.stake and _is_at_a_jump(coarse):
        for margin in _MARGINS:  # the edge may lie a little higher here
            if fine.moves_to((1 + margin) * coarse.best):
                break
    else:
        _correct_gradient(fine, coarse)


def rivals(coarse: Incumbent) -> list[Floats]:
    """The best much dearer design and the best much cheaper one, which more samples may favour."""
    problem = coarse.problem
    runnable = [known for known in coarse.dispatched if np.isfinite(known.income)]
    points = np.array([known.point for known in runnable])
    least_cost = problem.cost(problem.lower)[0]
    costs, best_cost = problem.cost(points) - least_cost, problem.cost(coarse.best)[0] - least_cost
    profits = np.array([known.income for known in runnable]) - costs
    is_dearer = costs > (_RIVAL_COST * best_cost or coarse.stake)
    is_cheaper = (costs > 0) & (costs < best_cost / _RIVAL_COST)
    return [points[kind][profits[kind].argmax()] for kind in (is_dearer, is_cheaper) if kind.any()]


def _is_at_a_jump(search: Incumbent) -> bool:
    """Whether a point just beside the best one earned much less."""
    reach, lowest = _MARGINS[0] * search.scale(), search.profit - _FALL_AT_A_JUMP * search.stake
    return any(
        (np.abs(point - search.best) <= reach).all()
        and income - search.problem.cost(point)[0] < lowest
        for point, income, _ in search.dispatched
    )


def _grow_until_runnable(fine: Incumbent, coarse: Incumbent) -> None:
    """More samples have a higher peak. All sizes grow, and then go back as far as they can."""
    problem, start, added = fine.problem, coarse.best, coarse.bought_for(_FIRST_GROWTH)
    while not fine.has_best and (added < _GROWTH * fine.ranges).any():
        grown = np.minimum(start + added, problem.upper)
        # Under a budget, one size can grow only at the cost of the others.
        is_allowed = problem.feasible(grown)[0]
        for point in [grown] if is_allowed else start + np.diag(added):
            fine.attempt(coarse.nearest_feasible(point))
        added = _GROWTH * added
    if fine.has_best:
        for size in range(len(start)):
            _bisect_back(fine, size, start[size])
        fine.attempt(shrunk(problem, np.maximum(fine.best, start), toward=fine.best))


def _bisect_back(search: Incumbent, size: int, floor: float) -> None:
    """Cut a size that does not pay to this floor, or else to the least that can be run."""
    waste = search.prices()[size] - search.at_best.slopes[size]  # for each unit too many
    too_small = trial = floor
    while waste > 0 and waste * (search.best[size] - too_small) > TOLERANCE * search.stake:
        if not cuts_to(search, size, trial):
            too_small = trial
        trial = (too_small + search.best[size]) / 2


def _correct_gradient(fine: Incumbent, coarse: Incumbent) -> None:
    """Give the coarse problem the fine one's slopes, and try its new optimum if that pays."""
    corrected = coarse.with_slopes(fine.at(coarse.best).slopes)
    before, last_pass = corrected.profit, corrected.passes + _PASSES_TO_CORRECT * len(fine.best)
    with suppress(BudgetSpentError):
        follow_cuts(corrected, last_pass, _WORTH_A_PASS, is_near=True)
    if corrected.profit - before > _WORTH_A_PASS * fine.stake:
        fine.attempt(corrected.best)

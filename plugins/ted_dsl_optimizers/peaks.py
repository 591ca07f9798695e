"""The other peaks of a profit whose costs are not linear.

Income is concave, so its Benders cuts less the true cost lie above the profit everywhere. That
upper bound needs no dispatch, and only sizes at which it beats the best so far are worth one.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np
from numpy.typing import NDArray

from ted_dsl.plugin import FeasibleSet, Floats
from ted_dsl_optimizers.fitted import feasible_profit, scaled_limits, spread
from ted_dsl_optimizers.search import project
from ted_dsl_optimizers.trials import Trials

_WORTH_A_DISPATCH = 2e-4  # of the profit
_SCREENED = 300
_MAX_DISPATCHES = 100  # on one face
_MAX_MOVES = 8
_MAX_SWEEPS = 5
_HALVINGS = 24
_NUDGE = 1e-5


def highest_peak(trials: Trials, best: Floats) -> Floats:
    """Better sizes than `best`, if any. Peaks lie apart where a size is left out, so each
    choice of what a block builds is searched by itself."""
    problem = trials.problem
    owners = np.array([name.partition(".")[0] for name in problem.names])
    for _ in range(_MAX_SWEEPS):
        before = best
        for owner in dict.fromkeys(owners):
            for lower, upper, screened in _faces(trials, best, owners == owner):
                best = _search_face(trials, best, lower, upper, screened)
        if best is before or len(set(owners)) == 1:
            break
    return best


def _faces(
    trials: Trials, best: Floats, own: NDArray[np.bool_]
) -> Iterator[tuple[Floats, Floats, Floats]]:
    """A box for each set of one block's sizes that stays at its least, with points to screen."""
    lower, upper = trials.problem.lower, trials.problem.upper
    for built in product((True, False), repeat=int(own.sum())):
        varied = own.copy()
        varied[own] = built
        points = np.tile(np.where(own, lower, best), (_SCREENED if any(built) else 1, 1))
        if any(built):  # closer together at small sizes, where costs bend most
            points[:, varied] += (upper - lower)[varied] * spread(_SCREENED, sum(built)) ** 2
        yield lower, np.where(own & ~varied, lower, upper), points


def _search_face(
    trials: Trials, best: Floats, lower: Floats, upper: Floats, screened: Floats
) -> Floats:
    problem = trials.problem
    screened = np.vstack([screened, np.clip(best, lower, upper), upper])
    width = problem.upper - lower
    face = scaled_limits(problem, lower, width)._replace(upper=(upper - lower) / width)
    screened = lower + width * project((screened - lower) / width, face)
    screened = screened[problem.feasible(screened)]
    costs = problem.cost(screened)
    profit = feasible_profit(problem, best)
    for _ in range(_MAX_DISPATCHES):
        rows, limits = problem.linear_constraints()
        allowed = (screened @ rows.T <= limits + 1e-7).all(axis=1)
        if not allowed.any():
            break
        start = screened[np.where(allowed, trials.cuts.at(screened) - costs, -np.inf).argmax()]
        point, promise = _maximise_bound(trials, start, lower, upper)
        if promise - profit <= _WORTH_A_DISPATCH * abs(promise):
            break
        if trials.has(point):
            break
        trials.add(point)
        screened, costs = np.vstack([screened, point]), np.append(costs, problem.cost(point))
        new_profit = problem.profit(point)[0]
        if new_profit > profit:
            best, profit = point, new_profit
    return best


def _maximise_bound(
    trials: Trials, point: Floats, lower: Floats, upper: Floats
) -> tuple[Floats, float]:
    """Take the cost as linear at the point, move towards the peak of the cuts, and repeat."""
    problem, budget = trials.problem, np.inf

    def bound_at(points: Floats) -> Floats:
        heights = trials.cuts.at(points) - problem.cost(points)
        return np.where(problem.feasible(points), heights, -np.inf)

    height = bound_at(point[None])[0]
    for _ in range(_MAX_MOVES):
        nudges = _NUDGE * np.maximum(point, _NUDGE * problem.upper)
        cost = problem.cost(point)[0]
        slope = (problem.cost(point + np.diag(nudges)) - cost) / nudges
        rows, limits = problem.linear_constraints()
        steepest = np.abs(slope).max()
        follows_budget = budget < np.inf
        if follows_budget and steepest:
            rows = np.vstack([rows, slope / steepest])
            limits = np.append(limits, (budget - cost + slope @ point) / steepest)
        peak = trials.cuts.peak(FeasibleSet(lower, upper, rows, limits), slope)
        target = peak[0] if peak else point
        blocked = not problem.feasible(target)[0]
        if blocked:  # by a limit on money, which the next move follows
            target = _last_allowed(trials, point, target)
            budget = problem.cost(target)[0]
        steps = point + (target - point) / 2.0 ** np.arange(4)[:, None]
        steps[0] = target
        heights = bound_at(steps)
        if heights.max() > height + 1e-9 * abs(height):
            point, height = steps[heights.argmax()], heights.max()
        elif not blocked or follows_budget:
            break
    return point, float(height)


def _last_allowed(trials: Trials, inside: Floats, outside: Floats) -> Floats:
    for _ in range(_HALVINGS):
        middle = (inside + outside) / 2
        if trials.problem.feasible(middle)[0]:
            inside = middle
        else:
            outside = middle
    return inside

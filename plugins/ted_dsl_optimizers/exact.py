"""Benders decomposition in a trust region: the optimum, and an upper bound that proves it."""

import attrs
import numpy as np

from ted_dsl.plugin import Floats, Newton, Optimum, Problem, TedError, parameter
from ted_dsl_optimizers.trials import Trials, feasible_set

_MAX_DISPATCHES = 2000
_MAX_CORRECTIONS = 3
_DAMPINGS = (1, 1, 1 / 2, 1 / 2, 1 / 3)  # of Newton steps, since full ones zigzag across a kink
_TRIMS = 10
# Trust radii, as shares of each size. Profit is about quadratic, so a relative gap of 1e-5
# is settled by points some 0.3 % apart.
_WIDE, _NEAR, _CLOSE = 0.5, 0.04, 0.004


def _scale_at(problem: Problem, point: Floats) -> Floats:
    """Each size, or a part of its range if it is small."""
    return np.maximum(point, 0.02 * (problem.upper - problem.lower))


def _begin(trials: Trials, wanted: Floats) -> None:
    """Dispatch this point, or else feasible ones near it until one can be run."""
    problem = trials.problem
    point, span = wanted, 1e-3 * (problem.upper - problem.lower)
    for _ in range(_MAX_DISPATCHES):
        if problem.feasible(point)[0] and np.isfinite(trials.add(point)):
            return
        if nearby := trials.cuts.peak(feasible_set(problem).near(wanted, span)):
            point = nearby[0]
        span = np.minimum(2 * span, problem.upper)
    raise TedError("no sizes were found that keep the constraints")


def _joint_optimum(problem: Problem) -> Optimum | None:
    """The optimum of sizes and dispatch together, if the problem offers that."""
    if not hasattr(problem, "solve_whole"):
        return None
    return problem.solve_whole(np.zeros(len(problem.names)))


def _close_gap(
    trials: Trials, radius: float, gap: float, known_bound: float
) -> tuple[Floats, float, bool]:
    """Add cuts near the best point. Returns it, an upper bound, and whether the gap is met."""
    problem = trials.problem
    for _ in range(_MAX_DISPATCHES):
        best, profit = trials.best()
        scale, feasible = _scale_at(problem, best), feasible_set(problem)
        income = problem.income(best)[0][0]
        tolerance = max(gap * abs(income), 1e-9 * problem.cost(best + scale)[0], 1e-9)
        point, bound = trials.cuts.peak(feasible) or (best, profit)
        bound = min(bound, known_bound)
        if bound - profit <= tolerance:
            return best, max(bound, profit), True
        # The smallest trust region in which the cuts still promise a gain worth a dispatch.
        promised = bound
        while (radius * scale).min() < problem.upper.max():
            peak = trials.cuts.peak(feasible.near(best, radius * scale))
            if peak and peak[1] - profit > tolerance:
                point, promised = peak
                break
            radius *= 2
        if trials.has(point):
            break  # only rounding is left
        gain_ratio = (trials.add(point) - profit) / (promised - profit)
        if gain_ratio > 0.6:
            radius *= 2
        elif gain_ratio < -0.5:
            radius /= 2
    return trials.best()[0], bound, False


def _solve(problem: Problem, gap: float) -> Optimum:
    trials, known_bound = Trials(problem), np.inf
    joint = _joint_optimum(problem)
    if joint and joint.bound is not None:
        _begin(trials, np.asarray(joint.point))
        radius, known_bound = _CLOSE, joint.bound
    elif coarse := problem.coarse():
        _begin(trials, np.asarray(_solve(coarse, 10 * gap).point))
        radius = _correct(trials, coarse)
    else:
        _begin(trials, problem.lower + (problem.upper - problem.lower) / 4)
        radius = _WIDE
    point, bound, proved = _close_gap(trials, radius, gap, known_bound)
    warnings = () if proved else ("exact stopped short of its gap; profit_bound still holds",)
    path = np.vstack([*(joint.paths if joint else ()), trials.points])
    return Optimum(point, bound, [path], warnings=warnings)


def _correct(trials: Trials, coarse: Problem) -> float:
    """Correct the coarse problem's gradient to the true one, and go to its new optimum.

    Returns the trust radius that suits the last move.
    """
    problem = trials.problem

    def coarse_slope(point: Floats) -> Floats:
        return np.asarray(coarse.income(point)[1][0])

    newton = Newton(feasible_set(problem), trials.points[-1], coarse_slope)
    for _ in range(_MAX_CORRECTIONS):
        point = target = trials.points[-1]
        gradient_correction = trials.slopes[-1] - coarse_slope(point)
        for damping in _DAMPINGS:
            slope = coarse_slope(target) + gradient_correction
            target = newton.step(feasible_set(problem), target, damping * slope)[0]
        move = (np.abs(target - point) / _scale_at(problem, point)).max()
        if move < _CLOSE:
            return _CLOSE
        if not problem.feasible(target)[0] or trials.add(target) < max(trials.values):
            break
        if move < _NEAR:
            return _CLOSE
    return 2 * _CLOSE


def _trim(problem: Problem, point: Floats) -> Floats:
    """Cut each size that costs nothing down to about the least that earns the same."""
    income = problem.income(point)[0][0]
    enough = income - 1e-9 * abs(income)
    for size in np.flatnonzero(np.asarray(problem.cost_slope) == 0):
        too_small = tried = problem.lower[size]
        for _ in range(_TRIMS):
            if point[size] == too_small or problem.income(point)[1][0, size] > 1e-9 * abs(income):
                break
            trial = np.where(np.arange(len(point)) == size, tried, point)
            if problem.feasible(trial)[0] and problem.income(trial)[0][0] >= enough:
                point = trial
            else:
                too_small = tried
            tried = (too_small + point[size]) / 2
    return point


@attrs.frozen
class Exact:
    """Benders decomposition (cutting planes), which proves the optimum. Costs must be linear."""

    name = "exact"
    needs_linear = True
    needs_concave = True
    gap: float = parameter(
        default=1e-5,
        minimum=1e-9,
        below=1,
        help="Stop when no sizes can earn more by this share of the annual income.",
    )

    def optimize(self, problem: Problem) -> Optimum:
        if problem.cost_slope is None:
            raise TedError("exact needs linear costs")
        if not getattr(problem, "concave", True):
            if joint := _joint_optimum(problem):
                return joint
            raise TedError("exact found no sizes that keep the constraints")
        optimum = _solve(problem, self.gap)
        return attrs.evolve(optimum, point=_trim(problem, np.asarray(optimum.point)))

"""Benders decomposition in a trust region: the optimum, and an upper bound that proves it.

A `tilt` is a linear term added to the profit, which gives a coarse problem the full one's slope.
"""

import attrs
import numpy as np

from ted_dsl.plugin import Floats, Optimum, Problem, TedError, parameter
from ted_dsl_optimizers.planes import Planes

_MAX_DISPATCHES = 2000
_MAX_CORRECTIONS = 3
_TRIMS = 10
# Trust radii, as shares of each size. Profit is about quadratic, so a relative gap of 1e-5
# is settled by points some 0.3 % apart.
_WIDE, _NEAR, _CLOSE = 0.5, 0.04, 0.004


def _reach(problem: Problem, point: Floats) -> Floats:
    """The scale of each size near this point."""
    return np.maximum(point, 0.02 * (problem.upper - problem.lower))


def _begin(planes: Planes, wanted: Floats) -> None:
    """Dispatch this point, or else allowed ones near it until one can be run."""
    problem, flat = planes.problem, np.zeros(len(wanted))
    point, spread = wanted, 1e-3 * (problem.upper - problem.lower)
    for _ in range(_MAX_DISPATCHES):
        if problem.feasible(point)[0] and np.isfinite(planes.add(point)[0]):
            return
        box = np.maximum(wanted - spread, problem.lower), np.minimum(wanted + spread, problem.upper)
        point, spread = (
            (planes.peak(*box, flat) or (point, 0))[0],
            np.minimum(2 * spread, problem.upper),
        )
    raise TedError("no sizes were found that keep the constraints")


def _whole(problem: Problem, tilt: Floats) -> Optimum | None:
    """The optimum from one program, if the problem offers that."""
    return problem.solve_whole(tilt) if hasattr(problem, "solve_whole") else None


def _climb(
    planes: Planes, tilt: Floats, radius: float, gap: float, known_bound: float = np.inf
) -> tuple[Floats, float, bool]:
    """Maximise profit + tilt . point. Returns the point, a bound, and whether they are close."""
    problem = planes.problem
    for _ in range(_MAX_DISPATCHES):
        best, value = planes.best(tilt)
        income = problem.income(best)[0][0]
        tolerance = max(
            gap * abs(income), 1e-9 * problem.cost(best + _reach(problem, best))[0], 1e-9
        )
        point, bound = planes.peak(problem.lower, problem.upper, tilt) or (best, value)
        bound = min(bound, known_bound)
        if bound - value <= tolerance:
            return best, max(bound, value), True
        # The smallest trust region in which the planes still promise a gain worth a dispatch.
        hope = bound
        while (span := radius * _reach(problem, best)).min() < problem.upper.max():
            box = np.maximum(best - span, problem.lower), np.minimum(best + span, problem.upper)
            if (peak := planes.peak(*box, tilt)) and peak[1] - value > tolerance:
                point, hope = peak
                break
            radius *= 2
        if any(np.array_equal(point, tried) for tried in planes.points):
            break  # only rounding is left
        gain = (planes.add(point)[0] + tilt @ point - value) / (hope - value)
        radius *= 2 if gain > 0.6 else 0.5 if gain < -0.5 else 1
    return planes.best(tilt)[0], bound, False


def _solve(problem: Problem, gap: float) -> tuple[Planes, Optimum]:
    planes, flat = Planes(problem), np.zeros(len(problem.names))
    known_bound = np.inf
    if (whole := _whole(problem, flat)) and whole.bound is not None:
        _begin(planes, np.asarray(whole.point))
        radius, known_bound = _CLOSE, whole.bound
    elif (coarse := problem.coarse()) is None:
        _begin(planes, problem.lower + (problem.upper - problem.lower) / 4)
        radius = _WIDE
    else:
        guide, start = _solve(coarse, 10 * gap)
        _begin(planes, np.asarray(start.point))
        radius = _correct(planes, guide, gap)
    point, bound, proved = _climb(planes, flat, radius, gap, known_bound)
    warnings = () if proved else ("exact stopped short of its gap; profit_bound still holds",)
    path = np.vstack([*(whole.paths if whole else ()), planes.points])
    return planes, Optimum(point, bound, [path], warnings=warnings)


def _correct(planes: Planes, guide: Planes, gap: float) -> float:
    """Take Newton-like steps: tilt the coarse profit to the true slope, and go to its peak."""
    for _ in range(_MAX_CORRECTIONS):
        point = planes.points[-1]
        profit, slope = guide.add(point)
        if not np.isfinite(profit):
            break
        tilt = planes.slopes[-1] - slope
        whole = _whole(guide.problem, tilt)
        target = np.asarray(whole.point) if whole else _climb(guide, tilt, _NEAR / 2, 3 * gap)[0]
        move = (np.abs(target - point) / _reach(planes.problem, point)).max()
        if move < _CLOSE:
            return _CLOSE
        if not planes.problem.feasible(target)[0] or planes.add(target)[0] < max(planes.profits):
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
            if whole := _whole(problem, np.zeros(len(problem.names))):
                return whole
            raise TedError("exact found no sizes that keep the constraints")
        optimum = _solve(problem, self.gap)[1]
        return attrs.evolve(optimum, point=_trim(problem, np.asarray(optimum.point)))

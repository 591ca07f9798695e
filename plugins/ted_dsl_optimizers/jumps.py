"""`ipcg` where income is not concave: it jumps wherever larger sizes first let a plant stop.

Slopes miss those jumps, so the fits are to simulated values. Most of the search runs on the
fewest samples, and each finer problem only corrects its answer. A budget that is too small for
fits is spent on a scan and compass steps in their place.
"""

from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from ted_dsl.plugin import Floats, Optimum, Problem, TedError
from ted_dsl_optimizers.cubic import Cubic
from ted_dsl_optimizers.device import Device
from ted_dsl_optimizers.fitted import FittedBox, onto_faces, spread
from ted_dsl_optimizers.incumbent import BudgetSpentError, Incumbent
from ted_dsl_optimizers.shrinking import ShrinkingFits

_FIRST_WIDTH, _SHRINK = 0.6, 0.65
_NARROW = 0.35  # of each size: within such a box, a fit no longer tells more than its points
_LEAST_WIDTH = 0.04  # of each range
_MOST_REFITS = 4
_POLISHES = 30  # dispatches for each size
_PROVED, _WORTH_A_PASS, _WORTH_A_STEP = 1e-3, 2.5e-3, 2.5e-4  # of the income
_PASSES_FOR_FITS = 8  # for each term of a quadratic
_COMPASS_STEPS = ((1.6, 0.5), (1.3, 0.75), (1.12, 0.9))
_SCANNED_FACTORS = (1.2, 1.5)  # on all sizes of the last start
_SCANNED_SHARES = (1.0, 0.4, 0.1)  # of all ranges


class _ValueFit(FittedBox):
    """A cubic fit to points that have been dispatched, or a quadratic one where they are few."""

    def __init__(self, problem: Problem, lower: Floats, upper: Floats, points: Floats) -> None:
        self.problem, self.lower, self.width = problem, lower, upper - lower
        self.design, self.income = (points - lower) / self.width, problem.income(points)[0]
        self.cubic = Cubic(len(lower))
        terms = self.cubic.terms(self.design)
        used = (self.cubic.factors[:, 0] == 0) | (len(points) >= 1.5 * terms.shape[1])
        self.coefficients = np.zeros(len(used))
        self.coefficients[used] = np.linalg.lstsq(terms[:, used], self.income, rcond=1e-7)[0]


class _JumpSearch(Incumbent, ShrinkingFits):
    """The stages of the search on one problem. Any of them may run out of passes."""

    def __init__(self, problem: Problem, device: Device, most_passes: float) -> None:
        super().__init__(problem, most_passes)
        self._device, self._count = device, len(problem.lower)
        self._quadratic_terms = (self._count + 1) * (self._count + 2) // 2
        self._affords_fits = most_passes >= _PASSES_FOR_FITS * self._quadratic_terms
        self._points_in_a_box = 0  # that the current stage wants
        self._fit: _ValueFit | None = None

    def attempt(self, wanted: Floats) -> float:
        """Only a fit learns from a point that breaks a limit on money, so others shrink to it."""
        return super().attempt(wanted if self._affords_fits else self.shrunk_to_feasible(wanted))

    def from_scratch(self, starts: Floats, rounds: int) -> None:
        """The starts come first, since a slow MILP may leave time for little else."""
        for start in starts:
            self.attempt(start)
        if self._affords_fits:
            self._compass_step(*_COMPASS_STEPS[0])
            self._points_in_a_box = len(self.points) + 2 * self._quadratic_terms
            self.fit_round_best(self.ranges)
            self._points_in_a_box = 3 * self._quadratic_terms // 2
            self.refine(_FIRST_WIDTH * self.ranges, rounds)
        else:
            self._scan(starts[-1] if len(starts) else self.best)
            for larger, smaller in _COMPASS_STEPS:
                self._compass_step(larger, smaller)

    def _scan(self, start: Floats) -> None:
        """Look for other peaks: some sizes earn only together, and some only when large."""
        for factor in _SCANNED_FACTORS:
            self.attempt(factor * start)
        for share in _SCANNED_SHARES:
            self.attempt(self.problem.lower + share * self.ranges)
        for is_moved in np.eye(self._count, dtype=bool):
            self.attempt(np.where(is_moved, self.problem.upper, start))

    def _compass_step(self, larger: float, smaller: float) -> None:
        """Multiply each size in turn by the larger factor, and failing that by the smaller."""
        if not self.has_best:
            return
        for is_moved in np.eye(self._count, dtype=bool):
            for factor in (larger, smaller):
                before = self.profit
                self.attempt(np.where(is_moved, factor * self.best, self.best))
                if self.profit > before:
                    break

    def fit_box(self, lower: Floats, width: Floats) -> None:
        def points_inside() -> Floats:
            points = np.reshape(self.points, (-1, self._count))
            return points[(np.abs((points - lower) / width - 0.5) <= 0.55).all(axis=1)]

        done = len(self.points)
        missing = max(self._points_in_a_box - len(points_inside()), self._count)
        for shares in onto_faces(spread(done + missing, self._count)[done:]):
            self.attempt(lower + width * shares)
        points = points_inside()
        if len(points) > self._count:
            self._fit = _ValueFit(self.problem, lower, lower + width, points)
            self.attempt(self._peak(self._fit))

    def is_settled(self, width: Floats, at_side: NDArray[np.bool_]) -> bool:
        return not at_side.any() and bool((width <= 1.2 * self._narrow_width()).all())

    def shrunk(self, width: Floats) -> Floats:
        return np.maximum(_SHRINK * width, self._narrow_width())

    def _peak(self, fit: FittedBox) -> Floats:
        ends = fit.peaks(np.vstack([self.best, fit.promising(3)]), self._device, escape=True)[0]
        return np.asarray(ends[self.problem.feasible(ends).argmax()])

    def _narrow_width(self, factor: float = 1.0) -> Floats:
        width = np.maximum(_NARROW * self.best, _LEAST_WIDTH * self.ranges)
        return np.minimum(factor * width, self.ranges)

    def refit(self) -> None:
        """Fit round the best point, and again for as long as the peak lies at a side of the box."""
        self._points_in_a_box = self._quadratic_terms + 2
        for _ in range(_MOST_REFITS):
            if not self.fit_round_best(self._narrow_width(1.5)).any():
                break

    def follow_slopes(self) -> None:
        """A Newton step in each size alone: slopes show the smooth part, which jumps hide."""
        problem, points = self.problem, np.array(self.points)
        terms = np.column_stack([np.ones(len(points)), points])
        hessian = np.linalg.lstsq(terms, problem.income(points)[1], rcond=None)[0][1:]
        for column in np.flatnonzero(np.diag(hessian) < 0):
            along, width = np.eye(self._count)[column], self._narrow_width()[column]
            (income,), (slopes,) = problem.income(self.best)
            added_cost = np.diff(problem.cost([self.best, self.best + 1e-3 * width * along]))[0]
            slope = slopes[column] - added_cost / (1e-3 * width)
            step = -slope / hessian[column, column]
            if abs(step) <= 2 * width and slope * step / 2 > _WORTH_A_STEP * abs(income):
                self.attempt(np.clip(self.best + step * along, problem.lower, problem.upper))

    def polish(self) -> None:
        """Nelder and Mead's simplex finds the very edge of a jump, which a fit rounds off."""
        from scipy.optimize import minimize

        width = self._narrow_width()
        steps = np.where(self.best + width > self.problem.upper, -width, width) / 2
        options = {
            "initial_simplex": np.vstack([self.best, self.best + np.diag(steps)]),
            "maxfev": _POLISHES * self._count,
            "xatol": 1e-4 * self.ranges.min(),
            "fatol": np.inf,
        }
        with np.errstate(invalid="ignore"):
            minimize(lambda x: -self.attempt(x), self.best, method="Nelder-Mead", options=options)

    def correct(self, coarse: "_JumpSearch") -> None:
        """Correct the gradient of the coarse problem's fit to this one's, and go to its peak."""
        fit = coarse._fit
        if not (fit and self.has_best):
            return
        (income,), (slope,) = self.problem.income(self.best)
        gradient_correction = slope - coarse.problem.income(self.best)[1][0]
        fit.coefficients[1 : self._count + 1] += gradient_correction * fit.width
        points = np.array([self.best, self._peak(fit)])
        fitted = fit.cubic.terms((points - fit.lower) / fit.width) @ fit.coefficients
        if np.diff(fitted - self.problem.cost(points))[0] > _WORTH_A_PASS * abs(income):
            self.attempt(points[1])


def over_jumps(
    problem: Problem, device: Device, starts: Floats | None, rounds: int, most_passes: float
) -> Optimum:
    """The best sizes found. Where one MILP for sizes and dispatch proves its own, those.

    The problem and each coarser one get at most `most_passes` passes.
    """
    first_points = [problem.starts] if starts is None else [problem.starts, starts]
    joint = problem.solve_whole()
    if joint and joint.bound is not None:
        (income,), _ = problem.income(joint.point)
        if joint.bound - problem.profit(joint.point)[0] <= _PROVED * abs(income):
            return joint
        first_points.insert(0, np.array([joint.point]))

    def searched(level: Problem) -> _JumpSearch:
        search, is_finest = _JumpSearch(level, device, most_passes), level is problem
        with suppress(BudgetSpentError):
            if coarser := level.coarse():
                coarse = searched(coarser)
                search.path = coarse.path.copy()
                search.attempt(coarse.best)
                search.correct(coarse)
                if search.has_best and not is_finest:
                    search.refit()
                    search.follow_slopes()
            if not search.has_best:
                search.from_scratch(np.vstack(first_points), rounds)
                if search.has_best and is_finest and rounds:
                    search.polish()
        return search

    search = searched(problem)
    if not search.has_best:
        raise TedError("no sizes were found that keep the constraints; try other starts")
    return Optimum(search.best, paths=[np.array(search.path)], details={"device": device.name})

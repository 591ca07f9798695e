"""`ipcg`'s refinement where income is concave, so that its slopes and Benders cuts hold."""

import attrs
import numpy as np

from ted_dsl.plugin import Floats, Problem
from ted_dsl_optimizers.device import Device
from ted_dsl_optimizers.fitted import FittedBox, feasible_profit
from ted_dsl_optimizers.peaks import highest_peak
from ted_dsl_optimizers.trials import Trials, feasible_set

_SHRINK = 0.55
_AT_SIDE = 0.4  # of the width of a box, from its middle
_SETTLED = 3e-4  # share of the profit that two rounds in a row must fail to add
_SMALL_BOX = 0.25  # of each size
_CHEAP_BOX = 0.03  # of the income, in cost across the box
_TINY_BOX = 1e-5  # of each range


class _SlopeFits:
    """A trust-region method on cubics that are fitted to both values and slopes."""

    def __init__(self, problem: Problem, device: Device, start: Floats) -> None:
        self.problem, self.best, self._device = problem, start, device
        self.trials = Trials(problem)
        self._idle_rounds = 0

    def refine(self, width: Floats, rounds: int) -> None:
        """Fit again in ever smaller boxes round the best point."""
        for _ in range(rounds):
            centre, problem = self.best, self.problem
            self._fit_box(np.clip(centre - width / 2, problem.lower, problem.upper - width), width)
            if self._idle_rounds >= 2 and self._is_narrow(width):
                break
            # A size that ran to the side of the box has further to go, and keeps its width.
            at_side = np.abs(self.best - centre) > _AT_SIDE * width
            width = np.where(at_side, width, _SHRINK * width)

    def _fit_box(self, lower: Floats, width: Floats) -> None:
        problem = self.problem
        box = FittedBox(problem, lower, lower + width, use_slopes=True)
        starts = np.vstack([self.best, box.promising(2)])
        peak = box.runnable_peak(starts, self._device, escape=True)[0]
        before = feasible_profit(problem, self.best)
        points = [self.best, peak, *box.unscaled(box.design)]
        for point in points:
            self.trials.add(point)
        if problem.cost_slope is not None:  # the cuts find a kink, which a cubic rounds off
            within_box = attrs.evolve(feasible_set(problem), lower=lower, upper=lower + width)
            if peak_of_cuts := self.trials.cuts.peak(within_box):
                points.append(peak_of_cuts[0])
        self.best = max(points, key=lambda point: feasible_profit(problem, point))
        profit = feasible_profit(problem, self.best)
        self._idle_rounds = 0 if profit - before > _SETTLED * abs(profit) else self._idle_rounds + 1

    def _is_narrow(self, width: Floats) -> bool:
        """Whether a fit of this width sees enough detail, however wide the ranges are."""
        problem, best = self.problem, self.best
        cost_across = np.abs(problem.cost(best + np.diag(width)) - problem.cost(best))
        cheap = cost_across <= _CHEAP_BOX * problem.income(best)[0][0]
        tiny = width <= _TINY_BOX * (problem.upper - problem.lower)
        return bool((cheap | tiny | (width <= _SMALL_BOX * best)).all())


def refined(problem: Problem, device: Device, start: Floats, rounds: int) -> Floats:
    """The best sizes found from the peak of a fit to the whole ranges."""
    fits = _SlopeFits(problem, device, start)
    fits.refine(_SHRINK * (problem.upper - problem.lower), rounds)
    return highest_peak(fits.trials, fits.best) if problem.cost_slope is None else fits.best

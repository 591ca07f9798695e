"""The optimizers of Rong et al. (2016), section 5: `ipcg`, and its baseline `cg`."""

import attrs
import numpy as np

from ted_dsl.plugin import FeasibleSet, Floats, Optimum, Problem, TedError, parameter
from ted_dsl_optimizers.device import Device, choose
from ted_dsl_optimizers.fitted import FittedBox, spread
from ted_dsl_optimizers.jumps import over_jumps
from ted_dsl_optimizers.peaks import highest_peak
from ted_dsl_optimizers.trials import Trials

_STARTS = 8
_ROUGH_FIT = 0.1  # of the profit
_ROUGH_WARNING = (
    "these sizes come from one cubic fit whose error is large beside the profit, so others may "
    "earn much more; use the optimizer exact, or ipcg with refinement"
)
_SHRINK = 0.55
_SETTLED = 3e-4  # share of the profit that two rounds in a row must fail to add
_SMALL_BOX = 0.25  # of each size
_CHEAP_BOX = 0.03  # of the income, in cost across the box
_TINY_BOX = 1e-5  # of each range


def _first_allowed(problem: Problem, ends: Floats) -> Floats:
    """The best end that keeps the constraints; failing that, the best."""
    return ends[problem.feasible(ends).argmax()]


def _score(problem: Problem, point: Floats) -> float:
    return float(problem.profit(point)[0]) if problem.feasible(point)[0] else -np.inf


def _is_narrow(problem: Problem, best: Floats, width: Floats) -> bool:
    """Whether a fit of this width sees the detail round a point, however wide the ranges are."""
    cost_across = np.abs(problem.cost(best + np.diag(width)) - problem.cost(best))
    cheap = cost_across <= _CHEAP_BOX * problem.income(best)[0][0]
    tiny = width <= _TINY_BOX * (problem.upper - problem.lower)
    return bool((cheap | tiny | (width <= _SMALL_BOX * best)).all())


def _on_crease(planes: Trials, tried: list[Floats], lower: Floats, upper: Floats) -> list[Floats]:
    """Where the tangent planes meet in a box. A cubic rounds off such a crease in the income."""
    for point in tried:
        planes.add(point)
    if planes.problem.cost_slope is None:
        return []
    peak = planes.cuts.peak(FeasibleSet(lower, upper, *planes.problem.linear_constraints()))
    return [peak[0]] if peak else []


def _checked(problem: Problem, optimum: Optimum) -> Optimum:
    if not np.isfinite(_score(problem, np.asarray(optimum.point))):
        raise TedError("no sizes were found that keep the constraints; try other starts")
    return optimum


def _search(
    box: FittedBox, starts: Floats, device: Device, escape: bool
) -> tuple[Floats, list[Floats], list[Floats]]:
    """Search a fit, and again whenever its peak proves impossible to run."""
    for _ in range(30):
        ends, paths, saddles = box.peaks(starts, device, escape)
        point = _first_allowed(box.problem, ends)
        if np.isfinite(box.problem.profit(point)[0]):
            break
    return point, paths, saddles


@attrs.frozen(eq=False)
class Cg:
    """Conjugate gradient on a cubic fit, from one start. It can stop at a saddle."""

    name = "cg"
    starts: Floats | None = parameter(
        "sizes",
        many=True,
        default=None,
        help="Points to search from, each with a value for every free size; cg takes the first.",
    )
    device: str = parameter(
        "text", default="auto", choices=("auto", "cpu", "gpu"), help="Where the search runs."
    )

    def _on_whole_box(self, problem: Problem, device: Device, improved: bool) -> Optimum:
        box = FittedBox(problem, problem.lower, problem.upper, use_slopes=False)
        starts = self.starts
        if starts is None:
            starts = box.unscaled(spread(_STARTS, len(problem.names)))
        point, paths, saddles = _search(box, starts if improved else starts[:1], device, improved)
        errors = box.errors()
        rough = float(errors["income_fit_error"]) > _ROUGH_FIT * abs(_score(problem, point))
        warnings = [_ROUGH_WARNING] if rough else []
        return Optimum(point, None, paths, saddles, errors | {"device": device.name}, warnings)

    def optimize(self, problem: Problem) -> Optimum:
        return _checked(problem, self._on_whole_box(problem, choose(self.device), improved=False))


@attrs.frozen(eq=False)
class Ipcg(Cg):
    """The paper's improved parallel conjugate gradient: many starts, and escape from saddles."""

    name = "ipcg"
    refine: int = parameter(
        "integer",
        default=30,
        minimum=0,
        maximum=1000,
        help="Most rounds of fitting again in a smaller box; 0 is the paper as written.",
    )

    def optimize(self, problem: Problem) -> Optimum:
        device = choose(self.device)
        if not getattr(problem, "concave", True):
            return over_jumps(problem, device, self.starts, self.refine)
        first = self._on_whole_box(problem, device, improved=True)
        best, full = np.asarray(first.point), problem.upper - problem.lower
        width, idle, planes = _SHRINK * full, 0, Trials(problem)
        for _ in range(self.refine):
            lower = np.clip(best - width / 2, problem.lower, problem.upper - width)
            box = FittedBox(problem, lower, lower + width, use_slopes=True)
            starts = np.vstack([best, box.promising(2)])
            peak = _search(box, starts, device, escape=True)[0]
            before = _score(problem, best)
            tried = [best, peak, *box.unscaled(box.design)]
            tried += _on_crease(planes, tried, lower, lower + width)
            moved_from, best = best, max(tried, key=lambda point: _score(problem, point))
            profit = _score(problem, best)
            idle = 0 if profit - before > _SETTLED * abs(profit) else idle + 1
            if idle >= 2 and _is_narrow(problem, best, width):
                break
            # A size that ran to the side of the box has further to go, and keeps its width.
            going = np.abs(best - moved_from) > 0.4 * width
            width = np.where(going, width, _SHRINK * width)
        if self.refine and problem.cost_slope is None:
            best = highest_peak(planes, best)
        warnings = () if self.refine else first.warnings
        return _checked(problem, attrs.evolve(first, point=best, warnings=warnings))

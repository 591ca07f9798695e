"""The optimizers of Rong et al. (2016), section 5: `ipcg`, and its baseline `cg`."""

import attrs
import numpy as np

from ted_dsl.plugin import Floats, Optimum, Problem, TedError, parameter
from ted_dsl_optimizers.concave import refined
from ted_dsl_optimizers.device import Device, choose
from ted_dsl_optimizers.fitted import FittedBox, feasible_profit, spread
from ted_dsl_optimizers.jumps import over_jumps

_STARTS = 8
_ROUGH_FIT = 0.1  # of the profit
_ROUGH_WARNING = (
    "these sizes come from one cubic fit whose error is large beside the profit, so others may "
    "earn much more; use the optimizer exact, or ipcg with refinement"
)


def _checked(problem: Problem, optimum: Optimum) -> Optimum:
    if not np.isfinite(feasible_profit(problem, np.asarray(optimum.point))):
        raise TedError("no sizes were found that keep the constraints; try other starts")
    return optimum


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
        starts = starts if improved else starts[:1]
        point, paths, saddles = box.runnable_peak(starts, device, escape=improved)
        errors = box.errors()
        profit = feasible_profit(problem, point)
        rough = float(errors["income_fit_error"]) > _ROUGH_FIT * abs(profit)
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
    passes_with_stops: int | None = parameter(
        "integer",
        default=None,
        minimum=1,
        help="Most passes where plants stop or change mode. Few make the search quick and rough.",
    )

    def optimize(self, problem: Problem) -> Optimum:
        device = choose(self.device)
        if not getattr(problem, "concave", True):
            most_passes = self.passes_with_stops or np.inf
            optimum = over_jumps(problem, self.starts, most_passes, polishes=self.refine > 0)
            return attrs.evolve(optimum, details={"device": device.name})
        optimum = self._on_whole_box(problem, device, improved=True)
        if self.refine:
            best = refined(problem, device, np.asarray(optimum.point), self.refine)
            optimum = attrs.evolve(optimum, point=best, warnings=())
        return _checked(problem, optimum)

"""Sizes for operation on forecasts, starting from those that are best with perfect foresight.

A replay gives no slopes, so COBYQA searches on a few samples. Its answer replaces the start only
if it earns more on all of them.
"""

import attrs
import numpy as np

from ted_dsl.dispatch.outcome import Outcome
from ted_dsl.plugin import Optimum
from ted_dsl.samples.periods import periods_of
from ted_dsl.simulation.purpose import Purpose
from ted_dsl.simulation.simulation import Simulation
from ted_dsl.sizing.choosing import Chosen
from ted_dsl.sizing.curtailment.dispatch import operate_on_forecasts, price_on_forecasts
from ted_dsl.sizing.space import Space
from ted_dsl.study.parameter import Floats
from ted_dsl.study.sizes import bought_options

_LEAST_SCALE = 0.1  # of the size that would meet the peak demand
_FIRST_STEP, _LAST_STEP = 0.3, 0.02  # of each size's scale
_NEGLIGIBLE_SIZE, _NEGLIGIBLE_MISS = 1e-3, 1e-4  # of its scale; as a share of a rule's limit
_BISECTIONS = 30
_STAGE = "Sizing on forecasts"
_CUT_SHORT = (
    "the time limit ended the search for sizes on forecasts, so another run may differ; allow more "
    "with solve { time_limit = ... }"
)


class _OutOfTimeError(Exception):
    pass


class _Replays:
    """The yearly cost of points, with that of their sizes."""

    def __init__(self, start: Chosen, simulation: Simulation) -> None:
        self._space, self._start, self._simulation = start.space, start.point, simulation
        self._periods = periods_of(simulation.study)

    def outcome(self, point: Floats, samples: int, passes_left: int) -> Outcome:
        purpose = Purpose.followed_by(passes_left, _STAGE)
        sizes = self._space.sizes(point)
        return operate_on_forecasts(self._simulation, sizes, range(samples), purpose).outcome

    def cost(self, point: Floats, samples: int, passes_left: int = 3) -> float:
        """Infinite where it misses the spec's rules by more than the start does."""
        at_start, outcome = (self.outcome(x, samples, passes_left) for x in (self._start, point))
        system = self._simulation.system
        before, after = (each.operation(system) for each in (at_start, outcome))
        if sum(after.missed.values()) > sum(before.missed.values()) + _NEGLIGIBLE_MISS:
            return np.inf
        curtailing = sum(
            period.weight * price_on_forecasts(period.study) * run.operation(system).curtailed_mwh
            for period, run in zip(self._periods, outcome.periods, strict=True)
        )
        return outcome.cost + curtailing + self._space.annual_cost(point)


def _allowed(space: Space, point: Floats, start: Floats) -> Floats:
    """The first point on the line to the start that keeps the constraints on sizes."""
    outside, inside = np.clip(point, space.lower, space.upper), start
    if not space.broken(outside):
        return outside
    for _ in range(_BISECTIONS):
        middle = (outside + inside) / 2
        outside, inside = (middle, inside) if space.broken(middle) else (outside, middle)
    return inside


def _searched(start: Chosen, replays: _Replays, simulation: Simulation) -> Optimum:
    """The best point on a few samples."""
    from scipy.optimize import Bounds, LinearConstraint, minimize

    space, effort = start.space, simulation.plan.search_on_forecasts
    scale = np.minimum(
        np.maximum(start.point, _LEAST_SCALE * space.scale), space.upper - space.lower
    )
    path, costs = [start.point], [replays.cost(start.point, effort.samples)]
    money = space.annual_cost(start.point) or 1.0

    def excess_cost(scaled: Floats) -> float:
        if not simulation.control.allows_searching:
            raise _OutOfTimeError
        point = np.where(scaled < _NEGLIGIBLE_SIZE, space.lower, scaled * scale)
        point = _allowed(space, point, start.point)
        if (cost := replays.cost(point, effort.samples)) < costs[-1]:
            path.append(point)
            costs.append(cost)
        return min((cost - costs[0]) / money, 1.0)

    try:
        minimize(
            excess_cost,
            start.point / scale,
            method="COBYQA",
            bounds=Bounds(space.lower / scale, space.upper / scale),
            constraints=[LinearConstraint(row * scale, ub=limit) for _, row, limit in space.rows],
            options={
                "maxfev": effort.passes_a_size * len(scale) + 2,
                "initial_tr_radius": _FIRST_STEP,
                "final_tr_radius": _LAST_STEP,
            },
        )
    except _OutOfTimeError:
        return Optimum(path[-1], paths=[np.array(path)], warnings=(_CUT_SHORT,))
    return Optimum(path[-1], paths=[np.array(path)])


def choose_on_forecasts(start: Chosen, simulation: Simulation) -> Chosen:
    """The modes to buy, and what the baseline builds, stay as with perfect foresight."""
    bought = bought_options(start.space.sizes(start.point))
    space = Space(simulation.study, start.space.baseline, bought)
    start = start._replace(space=space, tried_all=False)
    if start.search is None:
        return start
    replays, samples = _Replays(start, simulation), simulation.plan.samples
    no_build = space.no_build_point
    searched = Optimum(start.point)
    if no_build is None or not np.array_equal(no_build, start.point):
        searched = _searched(start, replays, simulation)
    best = min(
        (start.point, np.asarray(searched.point)), key=lambda point: replays.cost(point, samples, 2)
    )
    may_build_nothing = not (bought or space.study.curtailment_target)
    if may_build_nothing and no_build is not None and not space.broken(no_build):
        cost_without = simulation.run(None, totals=True).cost + space.annual_cost(no_build)
        if replays.cost(best, samples) > cost_without:
            best = min((best, no_build), key=lambda point: replays.cost(point, samples, 2))
    warnings = *start.search.optimum.warnings, *searched.warnings
    optimum = attrs.evolve(searched, point=best, warnings=warnings)
    return start._replace(point=best, search=attrs.evolve(start.search, optimum=optimum))

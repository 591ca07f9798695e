"""The choice of sizes as optimizers see it: see `ted_dsl.plugin.Problem`."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ted_dsl.dispatch.outcome import Outcome, Violation
from ted_dsl.errors import Diagnostic, InfeasibleError
from ted_dsl.sizing.simulation import Simulation
from ted_dsl.sizing.space import SLACK, Space
from ted_dsl.study.constraints import Term
from ted_dsl.study.parameter import Floats

_COARSE_SAMPLES = 32
_USUAL_PASSES = 12
_ANNUAL_COST = Term("", "annual_cost")


class _Seen(NamedTuple):
    income: float
    slope: Floats
    wind_saved: float | None


def cannot_run(violation: Violation, which: str) -> InfeasibleError:
    """The error for sizes at which the step constraints cannot be kept."""
    rules = " together with ".join(violation.constraints)
    message = f"{which} can keep {rules} in sample {violation.sample}"
    hint = "loosen the constraint or allow larger sizes; mind that a tank starts empty"
    return InfeasibleError(Diagnostic(message, violation.place, hint))


class SizingProblem:
    """Profit over the free sizes, on the first `samples` samples of a simulation."""

    def __init__(
        self,
        space: Space,
        simulation: Simulation,
        samples: int,
        *,
        relaxed: bool = False,
        baseline: Outcome | None = None,
    ) -> None:
        self.names, self.lower, self.upper = space.names, space.lower.copy(), space.upper.copy()
        self.evaluations = 0
        self._space, self._simulation = space, simulation
        self._samples, self._relaxed, self._given_baseline = range(samples), relaxed, baseline
        self._seen: dict[bytes, _Seen] = {}
        self._cuts: list[tuple[Floats, float]] = []

    @cached_property
    def cost_slope(self) -> Floats | None:
        return None if self._space.nonlinear_prices else self._space.linear_form(_ANNUAL_COST)[1]

    def profit(self, points: ArrayLike) -> Floats:
        return self.income(points)[0] - self.cost(points)

    def income(self, points: ArrayLike) -> tuple[Floats, Floats]:
        seen = [self._dispatch(point, wind=False) for point in self._rows(points)]
        slopes = np.reshape([each.slope for each in seen], (-1, len(self.names)))
        return np.array([each.income for each in seen]), slopes

    def wind_saved(self, points: ArrayLike) -> Floats:
        seen = [self._dispatch(point, wind=True) for point in self._rows(points)]
        return np.array([each.wind_saved for each in seen], float)

    def cost(self, points: ArrayLike) -> Floats:
        return np.array([self._space.value(_ANNUAL_COST, point) for point in self._rows(points)])

    def feasible(self, points: ArrayLike) -> NDArray[np.bool_]:
        rows, slack = self._rows(points), SLACK * self.upper
        inside = (rows >= self.lower - slack) & (rows <= self.upper + slack)
        allowed = np.array(inside.all(axis=1))
        for row, limit in self._cuts:
            allowed &= rows @ row <= limit + SLACK
        for index in np.flatnonzero(allowed):
            allowed[index] = not self._space.broken(rows[index])
        return allowed

    def linear_constraints(self) -> tuple[Floats, Floats]:
        rows = self._all_rows()
        matrix = np.reshape([row for row, _ in rows], (-1, len(self.names)))
        return matrix, np.array([limit for _, limit in rows])

    def coarse(self) -> "SizingProblem | None":
        return self._coarse

    @cached_property
    def _coarse(self) -> "SizingProblem | None":
        simulation, count = self._simulation, len(self._samples)
        slow = simulation.engine == "lp" and not self._relaxed
        if slow and simulation.dispatcher.can_relax:
            return SizingProblem(self._space, simulation, count, relaxed=True)
        fewer = max(count // 32, 2 if slow else _COARSE_SAMPLES)
        if count < 3 * fewer:
            return None
        return SizingProblem(self._space, simulation, fewer, relaxed=self._relaxed)

    def _all_rows(self) -> list[tuple[Floats, float]]:
        return [(row, limit) for _, row, limit in self._space.rows] + self._cuts

    def _rows(self, points: ArrayLike) -> Floats:
        rows = np.atleast_2d(np.asarray(points, float))
        if rows.ndim != 2 or rows.shape[1] != len(self.names) or not np.isfinite(rows).all():
            raise ValueError(f"each point needs {len(self.names)} finite numbers")
        return rows

    @cached_property
    def _baseline(self) -> Outcome:
        if self._given_baseline:
            return self._given_baseline
        return self._simulation.run(None, self._samples, totals=True, relaxed=self._relaxed)

    def _dispatch(self, point: Floats, wind: bool) -> _Seen:
        point = np.maximum(point, 0.0)
        known = self._seen.get(point.tobytes())
        if known and not (wind and known.wind_saved is None):
            return known
        simulation, baseline = self._simulation, self._baseline
        self.evaluations += 1
        simulation.stage = "Sizing" if self._given_baseline else "Finding a start"
        simulation.passes_left = max(_USUAL_PASSES - self.evaluations, 0) + 3
        sizes = self._space.sizes(point)
        outcome = simulation.run(sizes, self._samples, totals=wind, relaxed=self._relaxed)
        if outcome.violation:
            self._cut_off(point, outcome.violation)
            seen = _Seen(-np.inf, np.zeros(len(point)), -np.inf)
        else:
            saved = None
            if wind:
                before, after = (run.operation(simulation.system) for run in (baseline, outcome))
                saved = after.wind_used_mwh - before.wind_used_mwh
            income = float((baseline.costs - outcome.costs).mean())
            seen = _Seen(income, -self._space.slope_of(outcome.slope), saved)
        self._seen[point.tobytes()] = seen
        return seen

    def _cut_off(self, point: Floats, violation: Violation) -> None:
        """The violation is convex and must be zero, so its tangent must not be positive."""
        slope = self._space.slope_of(violation.slope)
        scale = np.abs(slope).max()
        if scale > 1e-9:
            self._cuts.append((slope / scale, float(slope @ point - violation.amount) / scale))
        if scale <= 1e-9 or not self._space.has_room(self._all_rows()):
            raise cannot_run(violation, "no sizes within the ranges and constraints")

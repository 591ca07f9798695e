"""The choice of sizes as optimizers see it: see `ted_dsl.plugin.Problem`."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ted_dsl.dispatch.general.size_domain import SizeDomain
from ted_dsl.dispatch.outcome import Outcome, Violation
from ted_dsl.errors import TedError
from ted_dsl.numerics.feasible_set import onto_ends
from ted_dsl.plugin import Optimum
from ted_dsl.simulation.plan.stages import Stage
from ted_dsl.simulation.purpose import Purpose
from ted_dsl.simulation.simulation import OutOfTimeError, Simulation
from ted_dsl.sizing.curtailment.dispatch import cannot_run, dispatch_to_target
from ted_dsl.sizing.methods.joint import JointSizing
from ted_dsl.sizing.space import SLACK, Space
from ted_dsl.study.parameter import Floats

_USUAL_PASSES = 12
_LAST_PASSES = 3  # the chosen sizes, and the fresh samples before and after
_SPARE_MW = 1e-5


class _Evaluation(NamedTuple):
    income: float
    slope: Floats
    wind_saved: float | None


class NoRoomError(TedError):
    """The sizes that keep the constraints all lie beyond the narrowed ranges."""


class SizingProblem:
    """Profit over the free sizes.

    Args:
        samples: It is the mean over the first so many, by default all.
        baseline: Their outcome without a retrofit, if that is known.
        wind_price: A limit on curtailment is kept at every point, unless this price stands in for
            it. It is charged on what is curtailed beyond the limit.
        free: Whether the sizes cost nothing.
        stages: In place of `samples`: its own stage, and the coarser ones.
    """

    def __init__(
        self,
        space: Space,
        simulation: Simulation,
        samples: int | None = None,
        *,
        baseline: Outcome | None = None,
        wind_price: float | None = None,
        free: bool = False,
        stages: tuple[Stage, ...] = (),
    ) -> None:
        plan = simulation.plan
        self.space, self.simulation = space, simulation
        self.names, self.lower, self.upper = space.names, space.lower.copy(), space.upper.copy()
        self.concave = plan.is_concave
        self.starts = np.zeros((0, len(self.names)))
        self.evaluations = 0
        self.proved_bound: float | None = None  # from the MILP for sizes and dispatch
        self._keeps_target = plan.traits.has_target and wind_price is None
        self._stages = stages or plan.stages(samples, keeps_target=self._keeps_target)
        self._stage = self._stages[0]
        self._samples, self.affordable_passes = range(self._stage.samples), self._stage.passes
        self._given_baseline, self._wind_price, self._free = baseline, wind_price, free
        self._joint = JointSizing(space, simulation, self._stage, wind_price or 0.0)
        self._evaluated: dict[bytes, _Evaluation] = {}
        self._cuts: list[tuple[Floats, float]] = []
        # Cuts leave this room, since a boiler that only just meets the peak fails by rounding.
        self._spare = _SPARE_MW if plan.traits.builds_boilers else 0.0
        self._likely_best: Floats | None = None  # dispatched with totals, to spare the last pass

    @property
    def was_cut_short(self) -> bool:
        """Whether time ran out for a MILP of sizes and dispatch."""
        return self._joint.was_cut_short

    def narrow(self, tops: Floats) -> None:
        """From now on, offer only the sizes up to these."""
        self.upper = tops.copy()
        self.__dict__.pop("_coarse", None)
        self._check_room()

    @cached_property
    def cost_slope(self) -> Floats | None:
        space = self.space
        if self._free and not (space.nonlinear_prices and space.broken(space.upper)):
            return np.zeros(len(self.names))
        return None if space.nonlinear_prices else space.cost_slope

    def profit(self, points: ArrayLike) -> Floats:
        return self.income(points)[0] - self.cost(points)

    def income(self, points: ArrayLike) -> tuple[Floats, Floats]:
        evaluations = [self._evaluate(point, totals=False) for point in self._rows(points)]
        slopes = np.reshape([each.slope for each in evaluations], (-1, len(self.names)))
        return np.array([each.income for each in evaluations]), slopes

    def wind_saved(self, points: ArrayLike) -> Floats:
        evaluations = [self._evaluate(point, totals=True) for point in self._rows(points)]
        return np.array([each.wind_saved for each in evaluations], float)

    def cost(self, points: ArrayLike) -> Floats:
        rows = self._rows(points)
        if self._free:
            return np.zeros(len(rows))
        return np.array([self.space.annual_cost(point) for point in rows])

    def feasible(self, points: ArrayLike) -> NDArray[np.bool_]:
        rows, slack = self._rows(points), SLACK * self.upper
        inside = (rows >= self.lower - slack) & (rows <= self.upper + slack)
        allowed = np.array(inside.all(axis=1))
        for row, limit in self._cuts:
            allowed &= rows @ row <= limit + self._spare + SLACK
        for index in np.flatnonzero(allowed):
            allowed[index] = not self.space.broken(rows[index])
        return allowed

    def linear_constraints(self) -> tuple[Floats, Floats]:
        rows = self._all_rows()
        matrix = np.reshape([row for row, _ in rows], (-1, len(self.names)))
        return matrix, np.array([limit for _, limit in rows])

    def coarse(self) -> "SizingProblem | None":
        return self._coarse

    def solve_whole(self, tilt: ArrayLike = 0.0) -> Optimum | None:
        space, joint = self.space, self._joint
        if self.cost_slope is None or self._stage.joint_method is None:
            return None
        cost_slope = self.cost_slope - np.asarray(tilt, float)
        domain = SizeDomain(
            space.offset,
            space.matrix,
            self.lower,
            self.upper,
            *self.linear_constraints(),
            cost_slope,
        )
        dispatched_before = joint.dispatched
        optimum = joint.solve(domain, self._baseline.costs + self._allowance)
        passes = (joint.dispatched - dispatched_before) // len(self._samples)
        self.evaluations += max(passes - 1, 0)  # the last is counted when its income is asked for
        if optimum is None:
            return None
        rounded = onto_ends(domain.feasible_set, optimum.point)
        self._likely_best = rounded if self.feasible(rounded)[0] else optimum.point
        bound = optimum.bound - float(self.cost(np.zeros(len(self.names)))[0])
        finite_bound = bound if np.isfinite(bound) else None
        if not self.concave:
            self.proved_bound = finite_bound
        return Optimum(self._likely_best, finite_bound, optimum.paths)

    @cached_property
    def _coarse(self) -> "SizingProblem | None":
        if len(self._stages) == 1:
            return None
        coarse = SizingProblem(
            self.space,
            self.simulation,
            wind_price=self._wind_price,
            free=self._free,
            stages=self._stages[1:],
        )
        coarse.upper, coarse.starts = self.upper.copy(), self.starts
        return coarse

    def best_tried(self) -> Floats:
        """The best point dispatched here, or else by a coarser problem, or else a start."""
        can_run = (key for key, known in self._evaluated.items() if np.isfinite(known.income))
        allowed = [point for point in map(np.frombuffer, can_run) if self.feasible(point)[0]]
        if allowed:
            return max(allowed, key=lambda point: self.profit(point)[0])
        if self._coarse and (self._coarse.evaluations or self._coarse._coarse):
            return self._coarse.best_tried()
        return next((point for point in self.starts if self.feasible(point)[0]), self.lower)

    def _all_rows(self) -> list[tuple[Floats, float]]:
        return [(row, limit) for _, row, limit in self.space.rows] + self._cuts

    def _rows(self, points: ArrayLike) -> Floats:
        rows = np.atleast_2d(np.asarray(points, float))
        if rows.ndim != 2 or rows.shape[1] != len(self.names) or not np.isfinite(rows).all():
            raise ValueError(f"each point needs {len(self.names)} finite numbers")
        return rows

    def _purpose(self) -> Purpose:
        usual_passes = _USUAL_PASSES if self.concave else self.affordable_passes
        passes_left = max(usual_passes - self.evaluations, 0) + _LAST_PASSES
        stage = "Sizing" if self._given_baseline else "Finding a start"
        return Purpose.followed_by(passes_left, stage, is_trial=True)

    @cached_property
    def _baseline(self) -> Outcome:
        return self._given_baseline or self.simulation.run(
            None, self._samples, self._purpose(), totals=True, relaxed=self._stage.relaxed
        )

    @cached_property
    def _allowance(self) -> float:
        """The price of the curtailment that the limit allows, which is not charged."""
        target = self.space.study.curtailment_target
        if not (target and self._wind_price):
            return 0.0
        available = self._baseline.operation(self.simulation.system).available_mwh
        return self._wind_price * float(target.upper) * available

    def _evaluate(self, point: Floats, totals: bool) -> _Evaluation:
        point = np.maximum(point, 0.0)
        known = self._evaluated.get(point.tobytes())
        if known and not (totals and known.wind_saved is None):
            return known
        if self.simulation.is_out_of_time:
            raise OutOfTimeError(0)
        baseline = self._baseline
        self.evaluations += 1
        outcome = self._dispatch(point, totals or self._may_be_chosen(point))
        if outcome.violation:
            self._cut_off(point, outcome.violation)
            evaluation = _Evaluation(-np.inf, np.zeros(len(point)), -np.inf)
        else:
            income = outcome.income_over(baseline) + self._allowance
            slope = -self.space.slope_of(outcome.slope)
            evaluation = _Evaluation(income, slope, self._wind_saved_in(outcome))
        self._evaluated[point.tobytes()] = evaluation
        return evaluation

    def _may_be_chosen(self, point: Floats) -> bool:
        """If so, its totals are added up at once, which spares the result's pass."""
        if not self.concave and self._given_baseline and self._coarse:
            return True
        return self._likely_best is not None and np.array_equal(point, self._likely_best)

    def _dispatch(self, point: Floats, totals: bool) -> Outcome:
        sizes, purpose, relaxed = self.space.sizes(point), self._purpose(), self._stage.relaxed
        if self._keeps_target:
            run = dispatch_to_target(self.simulation, sizes, self._samples, purpose, relaxed)
            return run.outcome
        price = self._wind_price or 0.0
        return self.simulation.run(
            sizes, self._samples, purpose, totals=totals, relaxed=relaxed, wind_price=price
        )

    def _wind_saved_in(self, outcome: Outcome) -> float | None:
        if outcome.totals_sum is None:
            return None
        before, after = (run.operation(self.simulation.system) for run in (self._baseline, outcome))
        return after.wind_used_mwh - before.wind_used_mwh

    def _cut_off(self, point: Floats, violation: Violation) -> None:
        """The violation is convex and must be zero, so its tangent must not be positive."""
        slope = self.space.slope_of(violation.slope)
        scale = np.abs(slope).max()
        if scale > 1e-9:
            limit = float(slope @ point - violation.amount) / scale
            self._cuts.append((slope / scale, limit - self._spare))
        if scale <= 1e-9 and not self.concave:
            return  # no choice of states was found, which rules out this point alone
        if scale <= 1e-9 or not self.space.has_room(self._all_rows()):
            raise cannot_run(violation, "no sizes within the ranges and constraints")
        self._check_room()

    def _check_room(self) -> None:
        narrowed = (self.upper < self.space.upper).any()
        if narrowed and not self.space.has_room(self._all_rows(), (self.lower, self.upper)):
            raise NoRoomError("no sizes in this part of the ranges keep the constraints")

"""The choice of sizes as optimizers see it: see `ted_dsl.plugin.Problem`."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ted_dsl.dispatch.general.size_domain import SizeDomain
from ted_dsl.dispatch.outcome import Outcome, Violation
from ted_dsl.errors import TedError
from ted_dsl.plugin import Optimum
from ted_dsl.simulation.control import OutOfTimeError
from ted_dsl.simulation.simulation import Simulation
from ted_dsl.sizing.curtailment.dispatch import cannot_run, dispatch_to_target
from ted_dsl.sizing.methods.joint import JointSizing
from ted_dsl.sizing.space import SLACK, Space
from ted_dsl.study.parameter import Floats

_COARSE_SAMPLES = 32
_USUAL_PASSES, _USUAL_PASSES_WITH_STATES = 12, 100
_SPARE_MW = 1e-5


class _Seen(NamedTuple):
    income: float
    slope: Floats
    wind_saved: float | None


class NoRoomError(TedError):
    """The sizes that keep the constraints all lie beyond the narrowed ranges."""


class SizingProblem:
    """Profit over the free sizes, on the first `samples` samples of a simulation.

    A target on curtailment is kept at every point, unless a `wind_price` stands in for it: that
    is charged on what is curtailed beyond the target. If `free`, the sizes cost nothing.
    """

    def __init__(
        self,
        space: Space,
        simulation: Simulation,
        samples: int | None = None,
        *,
        relaxed: bool = False,
        baseline: Outcome | None = None,
        wind_price: float | None = None,
        free: bool = False,
    ) -> None:
        self.names, self.lower, self.upper = space.names, space.lower.copy(), space.upper.copy()
        self.evaluations, self.space = 0, space
        self.simulation, self._samples = simulation, range(samples or simulation.samples)
        self._relaxed, self._given_baseline = relaxed, baseline
        self._wind_price, self._free = wind_price, free
        self._whole = JointSizing(space, simulation, len(self._samples), relaxed, wind_price)
        self._seen: dict[bytes, _Seen] = {}
        self._cuts: list[tuple[Floats, float]] = []
        # Cuts leave this room, since a boiler that only just meets the peak fails by rounding.
        self._spare = _SPARE_MW * simulation.system.builds_boilers
        self.concave = not simulation.system.states
        self.starts = np.zeros((0, len(self.names)))
        self.proved_bound: float | None = None  # from the MILP for sizes and dispatch
        self._likely_best: Floats | None = None  # dispatched with totals, to spare the last pass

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
        seen = [self._dispatch(point, wind=False) for point in self._rows(points)]
        slopes = np.reshape([each.slope for each in seen], (-1, len(self.names)))
        return np.array([each.income for each in seen]), slopes

    def wind_saved(self, points: ArrayLike) -> Floats:
        seen = [self._dispatch(point, wind=True) for point in self._rows(points)]
        return np.array([each.wind_saved for each in seen], float)

    def cost(self, points: ArrayLike) -> Floats:
        costs = [self.space.annual_cost(point) for point in self._rows(points)]
        return np.array(costs) * (not self._free)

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
        whole, space, ranges = self._whole, self.space, (self.lower, self.upper)
        if self.cost_slope is None or not whole.applies:
            return None
        cost = self.cost_slope - np.asarray(tilt, float)
        domain = SizeDomain(space.offset, space.matrix, *ranges, *self.linear_constraints(), cost)
        allowance, before = self._income_at_no_cost - self._baseline.cost, whole.dispatched
        found = whole.solve(domain, self._baseline.costs + allowance)
        self.evaluations += max((whole.dispatched - before) // len(self._samples) - 1, 0)
        if found is None:
            return None
        point = domain.onto_ends(found.point)
        self._likely_best = point = point if self.feasible(point)[0] else found.point
        ceiling = found.ceiling - float(self.cost(0 * point)[0])
        bound = ceiling if np.isfinite(ceiling) else None
        if not self.concave:
            self.proved_bound = bound
        return Optimum(point, bound, found.paths)

    @cached_property
    def _coarse(self) -> "SizingProblem | None":
        simulation, count = self.simulation, len(self._samples)
        slow = simulation.engine == "lp" and not self._relaxed
        fewer, relaxed = max(count // 32, 2 if slow else _COARSE_SAMPLES), self._relaxed
        if not (self.concave or slow):  # a season takes far longer, so there are more stages
            # An even number keeps two cores busy. Two will do only if another fit follows.
            fewer = 2 * max(count // 24, 2 if self._given_baseline else 1)
        if slow and simulation.dispatcher.can_relax:
            fewer, relaxed = count, True
        elif self._whole.keeps_target:
            return None  # fewer samples may be unable to keep it
        elif count > self._whole.samples_at_once > 0:
            fewer = min(fewer, self._whole.samples_at_once)
        elif count < 3 * fewer:
            return None
        same: dict[str, Any] = {"wind_price": self._wind_price, "free": self._free}
        coarse = SizingProblem(self.space, simulation, fewer, relaxed=relaxed, **same)
        coarse.upper, coarse.starts = self.upper.copy(), self.starts
        return coarse

    def best_tried(self) -> Floats:
        """The best point dispatched here, or else by a coarser problem, or else a start."""
        points = [
            np.frombuffer(key) for key, seen in self._seen.items() if np.isfinite(seen.income)
        ]
        if points := [point for point in points if self.feasible(point)[0]]:
            return max(points, key=lambda point: self.profit(point)[0])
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

    @cached_property
    def _usual_passes(self) -> int:
        if self.concave:
            return _USUAL_PASSES
        return 2 if self._coarse else _USUAL_PASSES_WITH_STATES

    @cached_property
    def _baseline(self) -> Outcome:
        if self._given_baseline:
            return self._given_baseline
        return self.simulation.run(None, self._samples, totals=True, relaxed=self._relaxed)

    @cached_property
    def _income_at_no_cost(self) -> float:
        """The baseline's cost, and the price of the curtailment that the target allows."""
        target = self.space.study.curtailment_target
        if not (target and self._wind_price):
            return self._baseline.cost
        available = self._baseline.operation(self.simulation.system).available_mwh
        return self._baseline.cost + self._wind_price * float(target.upper) * available

    def _dispatch(self, point: Floats, wind: bool) -> _Seen:
        point = np.maximum(point, 0.0)
        known = self._seen.get(point.tobytes())
        if known and not (wind and known.wind_saved is None):
            return known
        if self.simulation.is_out_of_time:
            raise OutOfTimeError
        simulation, baseline = self.simulation, self._baseline
        self.evaluations += 1
        simulation.stage = "Sizing" if self._given_baseline else "Finding a start"
        simulation.passes_left = max(self._usual_passes - self.evaluations, 0) + 3
        sizes = self.space.sizes(point)
        if self._whole.keeps_target:
            outcome = dispatch_to_target(simulation, sizes, self._samples, self._relaxed).outcome
        else:
            price = self._wind_price or 0.0
            wind |= not self.concave and bool(self._given_baseline and self._coarse)
            wind |= self._likely_best is not None and np.array_equal(point, self._likely_best)
            outcome = simulation.run(
                sizes, self._samples, totals=wind, relaxed=self._relaxed, wind_price=price
            )
        if outcome.violation:
            self._cut_off(point, outcome.violation)
            seen = _Seen(-np.inf, np.zeros(len(point)), -np.inf)
        else:
            saved = None
            if outcome.totals_sum is not None:
                before, after = (run.operation(simulation.system) for run in (baseline, outcome))
                saved = after.wind_used_mwh - before.wind_used_mwh
            income = float((baseline.costs - outcome.costs).mean())
            income += self._income_at_no_cost - baseline.cost
            seen = _Seen(income, -self.space.slope_of(outcome.slope), saved)
        self._seen[point.tobytes()] = seen
        return seen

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

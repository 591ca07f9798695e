"""One round of the paper's method: dispatch some points, fit a cubic, and search the fit.

A box is a range for each size, within which the round works.
"""

import numpy as np

from ted_dsl.plugin import Floats, Problem, TedError
from ted_dsl_optimizers.cubic import Cubic
from ted_dsl_optimizers.device import Device
from ted_dsl_optimizers.search import Array, Limits, Objective, project, search

_COST_NUDGE = 1e-4
_ATTEMPTS = 30
_SCREENED = 1000


def spread(count: int, sizes: int) -> Floats:
    """Evenly spread points in the unit box, by an additive recurrence.

    `scipy.stats.qmc` takes longer to import than a small study takes to solve.
    """
    ratio = 2.0
    for _ in range(40):
        ratio = (1 + ratio) ** (1 / (sizes + 1))
    return (0.5 + np.arange(count)[:, None] / ratio ** np.arange(1, sizes + 1)) % 1


def onto_faces(shares: Floats) -> Floats:
    """Stretch and clip points, so that some lie on the box's faces, where a fit strays most."""
    return np.clip(1.2 * shares - 0.1, 0, 1)


def feasible_profit(problem: Problem, point: Floats) -> float:
    """Minus infinity, with no dispatch, for a point that breaks a constraint."""
    return float(problem.profit(point)[0]) if problem.feasible(point)[0] else -np.inf


def scaled_limits(problem: Problem, lower: Floats, width: Floats, margin: float = 0.0) -> Limits:
    """A box and the linear constraints, for points that run from 0 to 1 across it."""
    matrix, bounds = problem.linear_constraints()
    lengths = np.linalg.norm(matrix * width, axis=1)
    bounds = (bounds - matrix @ lower) / lengths - margin
    box = np.zeros(len(lower)), np.ones(len(lower))
    return Limits(*box, matrix * width / lengths[:, None], bounds)


class FittedBox:
    """A cubic model of income over a box. Scaled points run from 0 to 1 across it.

    The first fit is the paper's, to values alone. With `use_slopes`, fewer dispatches do.
    """

    def __init__(self, problem: Problem, lower: Floats, upper: Floats, use_slopes: bool) -> None:
        self.problem, self.lower, self.width = problem, lower, upper - lower
        sizes = len(lower)
        self.cubic = Cubic(sizes)
        terms = len(self.cubic.factors)
        count = 2 * terms // (sizes + 1) + 1 if use_slopes else max(3 * terms // 2, terms + 10)
        design = onto_faces(spread(count, sizes))
        for _ in range(_ATTEMPTS):
            self.wind = np.zeros(0) if use_slopes else problem.wind_saved(self.unscaled(design))
            self.income, slopes = problem.income(self.unscaled(design))
            runs = np.isfinite(self.income)
            if runs.all():
                break
            design[~runs] = project(design[~runs], self.limits(margin=1e-6))
        else:
            raise TedError("too few of these sizes can keep the step constraints; use exact")
        self.design = design
        self.coefficients = self.cubic.fit(
            design, self.income, slopes * self.width if use_slopes else None
        )

    def unscaled(self, points: Floats) -> Floats:
        return self.lower + self.width * points

    def promising(self, count: int) -> Floats:
        """Good starts by the fit. They matter at a curved limit, which a search cannot follow."""
        scaled = spread(_SCREENED, len(self.lower))
        points = self.unscaled(scaled)
        loss = self.problem.cost(points) - self.cubic.terms(scaled) @ self.coefficients
        return points[np.lexsort((loss, ~self.problem.feasible(points)))[:count]]

    def limits(self, margin: float = 0.0) -> Limits:
        return scaled_limits(self.problem, self.lower, self.width, margin)

    def loss(self, device: Device) -> Objective:
        """Cost less fitted income, scaled to about one across the box."""
        problem, sizes = self.problem, len(self.lower)
        costs = problem.cost(self.unscaled(self.design))
        scale = np.ptp(self.income - costs) or 1.0
        coefficients = -self.coefficients
        if problem.cost_slope is not None:
            coefficients[1 : sizes + 1] += problem.cost_slope * self.width
        fitted = self.cubic.objective(coefficients / scale, device.xp, device.device)
        if problem.cost_slope is not None:
            return fitted

        def cost(points: Floats) -> Floats:
            rows = self.unscaled(points.reshape(-1, sizes))
            return problem.cost(rows).reshape(points.shape[:-1]) / scale

        def value(points: Array) -> Array:
            host = device.get(points)
            allowed = problem.feasible(self.unscaled(host.reshape(-1, sizes)))
            extra = np.where(allowed.reshape(host.shape[:-1]), cost(host), np.inf)
            return fitted.value(points) + device.put(extra)

        def gradient(points: Array) -> Array:
            host = np.clip(device.get(points), 0, 1)[..., None, :]
            nudges = _COST_NUDGE * np.eye(sizes)
            ahead, behind = np.minimum(host + nudges, 1), np.maximum(host - nudges, 0)
            slope = (cost(ahead) - cost(behind)) / (ahead - behind).sum(axis=-1)
            return fitted.gradient(points) + device.put(slope)

        return Objective(value, gradient)

    def peaks(
        self, starts: Floats, device: Device, escape: bool
    ) -> tuple[Floats, list[Floats], list[Floats]]:
        """The ends of the searches, best first by the fit; then their paths and the saddles."""
        limits = Limits(*map(device.put, self.limits()))
        scaled = device.put((starts - self.lower) / self.width)
        searches = search(self.loss(device), scaled, limits, escape=escape)
        best_first = device.get(searches.values).argsort(kind="stable")
        ends = self.unscaled(device.get(searches.ends))[best_first]
        paths = [path for batch in searches.paths for path in device.get(batch).swapaxes(0, 1)]
        saddles = [point for batch in searches.saddles for point in device.get(batch)]
        return ends, list(map(self.unscaled, paths)), list(map(self.unscaled, saddles))

    def runnable_peak(
        self, starts: Floats, device: Device, escape: bool
    ) -> tuple[Floats, list[Floats], list[Floats]]:
        """As `peaks`, with the best feasible end. It searches again while that cannot be run."""
        for _ in range(_ATTEMPTS):
            ends, paths, saddles = self.peaks(starts, device, escape)
            point = ends[self.problem.feasible(ends).argmax()]
            if np.isfinite(self.problem.profit(point)[0]):
                break
        return point, paths, saddles

    def errors(self) -> dict[str, float | str]:
        """How well the paper's two fits predict a point that they were not given."""
        return {
            "income_fit_error": self.cubic.left_out_error(self.design, self.income),
            "wind_saved_fit_error_mwh": self.cubic.left_out_error(self.design, self.wind),
        }

"""Newton steps toward the best sizes, as more and more samples are dispatched.

A sample's slope is known only where it was dispatched. The curvature of a few samples carries it
to any point nearby, so one pass gives the mean slope of all samples there. Nothing here is proved.
"""

import highspy
import numpy as np

from ted_dsl.dispatch.general.highs import new_solver, run
from ted_dsl.dispatch.general.size_domain import SizeDomain
from ted_dsl.sizing.methods.by_batch.cuts import Cuts
from ted_dsl.study.parameter import Floats

_PROBE, _LONGEST_STEP = 0.05, 0.2  # as shares of each size's scale
_FLATTEST = 1e-3  # of the strongest curvature
_MOST_PIVOTS = 1000


class Newton:
    """It measures the curvature on the first `few` groups at a point, and gives them their cuts."""

    def __init__(self, cuts: Cuts, point: Floats, few: int) -> None:
        self._cuts, self._domain, self._few, self._start = cuts, cuts.domain, few, point
        self._slope = cuts.add(point, range(few))
        self._hessian = self._measure(point)

    def first_pass(self) -> list[Floats]:
        """Give all other groups a cut. Returns the points on the way, up to the likely best."""
        path, slope, done, groups = [self._start], self._slope, self._few, self._cuts.groups
        while done < groups:
            point = self.step(path[-1], slope)[0]
            batch = range(done, 2 * done if 2.5 * done < groups else groups)
            slope = slope + self._hessian @ (point - path[-1])
            found = self._cuts.add(point, batch)
            share = self._cuts.weight(batch) / self._cuts.weight(range(batch.stop))
            slope, done = (1 - share) * slope + share * found, batch.stop
            path.append(point)
        return [*path, self.step(path[-1], slope)[0]]

    def step(self, point: Floats, slope: Floats) -> tuple[Floats, float]:
        """The likely best point, from the samples' mean slope at this one; and what it saves."""
        slope = slope + self._domain.cost
        target = _lowest_nearby(self._domain, point, slope, self._hessian)
        return target, float((slope + self._hessian @ (target - point) / 2) @ (point - target))

    def _measure(self, point: Floats) -> Floats:
        """The Hessian by finite differences, made positive definite in the sizes that can move."""
        scale, is_free, changes = self._domain.scale_at(point), point > self._domain.lower, []
        for step in np.diag(_PROBE * scale)[is_free]:
            sign = 1 if (point + step <= self._domain.upper).all() else -1
            slope = self._cuts.add(point + sign * step, range(self._few))
            changes.append((sign * (slope - self._slope) * scale / _PROBE)[is_free])
        measured = np.reshape(changes, (len(changes),) * 2)
        bends, axes = np.linalg.eigh((measured + measured.T) / 2)
        bends = np.maximum(bends, _FLATTEST * bends.max(initial=0.0))
        hessian = np.zeros((len(point), len(point)))
        hessian[np.ix_(is_free, is_free)] = axes * bends @ axes.T
        return hessian / np.outer(scale, scale)


def _lowest_nearby(domain: SizeDomain, point: Floats, slope: Floats, hessian: Floats) -> Floats:
    """The lowest allowed point of a quadratic.

    A size at the bottom of its range stays there: a tank of no size has many subgradients.
    """
    scale, count = domain.scale_at(point), len(point)
    hessian, longest = hessian * np.outer(scale, scale), _LONGEST_STEP * (point > domain.lower)
    if not (money := hessian.max()):
        return point
    ends = (np.array([domain.lower, domain.upper]) - point) / scale
    highs, sizes = new_solver(), np.arange(count, dtype=np.int32)
    highs.setOptionValue("qp_iteration_limit", _MOST_PIVOTS)
    highs.addVars(count, *np.clip(ends, -longest, longest))
    highs.changeColsCost(count, sizes, slope * scale / money)
    for row, room in zip(domain.rows * scale, domain.limits - domain.rows @ point, strict=True):
        if largest := np.abs(row).max():
            highs.addRow(-np.inf, room / largest, count, sizes, row / largest)
    columns, rows = np.triu_indices(count)
    starts, values = np.searchsorted(columns, sizes), hessian[rows, columns] / money
    highs.passHessian(count, len(rows), highspy.HessianFormat.kTriangular, starts, rows, values)
    run(highs)
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return point
    target = domain.onto_ends(point + scale * highs.getSolution().col_value)
    return target if domain.allows(target) else point

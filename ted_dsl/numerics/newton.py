"""Newton steps whose curvature comes from a cheaper problem than their gradient."""

from collections.abc import Callable

import numpy as np

from ted_dsl.numerics.feasible_set import FeasibleSet, keeps_rows, onto_ends, scale_at
from ted_dsl.numerics.highs import new_solver, run
from ted_dsl.study.parameter import Floats

_PROBE, _LONGEST_STEP = 0.05, 0.2  # as shares of each size's scale
_FLATTEST = 1e-3  # of the strongest curvature
_MOST_PIVOTS = 1000


class Newton:
    """Newton steps toward the maximum of a concave function. They prove nothing.

    The Hessian is measured once, by finite differences. A size at the bottom of its range stays
    there, since a tank of no size has many subgradients.

    Args:
        feasible: The sizes that may be chosen.
        point: Where the Hessian is measured.
        slope_at: The gradient of a cheap likeness of the function, such as that of a few samples.
            It is called at `point`, and then once for each size that can move.
    """

    def __init__(
        self, feasible: FeasibleSet, point: Floats, slope_at: Callable[[Floats], Floats]
    ) -> None:
        scale, is_free = scale_at(feasible, point), point > feasible.lower
        slope, changes = slope_at(point), []
        for probe in np.diag(_PROBE * scale)[is_free]:
            sign = 1 if (point + probe <= feasible.upper).all() else -1
            change = sign * (slope - slope_at(point + sign * probe))
            changes.append((change * scale / _PROBE)[is_free])
        measured = np.reshape(changes, (len(changes), len(changes)))
        curvature = np.zeros((len(point), len(point)))
        curvature[np.ix_(is_free, is_free)] = _positive_definite(measured)
        self._curvature = curvature / np.outer(scale, scale)  # minus the Hessian

    def slope_change(self, move: Floats) -> Floats:
        """How much the gradient changes over a move."""
        return -self._curvature @ move

    def step(self, feasible: FeasibleSet, point: Floats, slope: Floats) -> tuple[Floats, float]:
        """The likely best point nearby, from the true gradient at this one, and the likely gain."""
        target = _peak_of_quadratic(feasible, point, slope, self._curvature)
        move = target - point
        return target, float((slope + self.slope_change(move) / 2) @ move)


def _positive_definite(matrix: Floats) -> Floats:
    eigenvalues, axes = np.linalg.eigh((matrix + matrix.T) / 2)
    eigenvalues = np.maximum(eigenvalues, _FLATTEST * eigenvalues.max(initial=0.0))
    return np.asarray(axes * eigenvalues @ axes.T)


def _peak_of_quadratic(
    feasible: FeasibleSet, point: Floats, slope: Floats, curvature: Floats
) -> Floats:
    """The highest feasible point within the longest step; `point` itself if the QP fails."""
    import highspy

    scale, count = scale_at(feasible, point), len(point)
    curvature = curvature * np.outer(scale, scale)
    money = curvature.max()
    if not money:
        return point
    longest = np.where(point > feasible.lower, _LONGEST_STEP, 0.0)
    ends = (np.array([feasible.lower, feasible.upper]) - point) / scale
    highs, sizes = new_solver(), np.arange(count, dtype=np.int32)
    highs.setOptionValue("qp_iteration_limit", _MOST_PIVOTS)
    highs.addVars(count, *np.clip(ends, -longest, longest))
    highs.changeColsCost(count, sizes, -slope * scale / money)
    slacks = feasible.limits - feasible.rows @ point
    for row, slack in zip(feasible.rows * scale, slacks, strict=True):
        if largest := np.abs(row).max():
            highs.addRow(-np.inf, slack / largest, count, sizes, row / largest)
    columns, rows = np.triu_indices(count)
    starts, values = np.searchsorted(columns, sizes), curvature[rows, columns] / money
    highs.passHessian(count, len(rows), highspy.HessianFormat.kTriangular, starts, rows, values)
    run(highs)
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return point
    target = onto_ends(feasible, point + scale * highs.getSolution().col_value)
    return target if keeps_rows(feasible, target) else point

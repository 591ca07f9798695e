"""Mehrotra's predictor-corrector method, and the check of its answer."""

import numpy as np

from ted_dsl.dispatch.general.banded import kernels
from ted_dsl.dispatch.general.banded.newton import Newton, TooWideError
from ted_dsl.dispatch.general.banded.standard_form import StandardForm
from ted_dsl.dispatch.general.banded.stencil import Stencil
from ted_dsl.dispatch.general.matrices import Matrices, Minimum, with_bound
from ted_dsl.study.parameter import Floats

_MOST_ITERATIONS = 70
_GAP, _CHECKED_GAP = 1e-9, 1e-8  # of the cost, with sales counted as costs
_CHECKED_MISS = 1e-6  # MW
_HOPELESS = 1e6  # times the first gap: the dual values run away where there is no schedule
_FIRST_SLACK, _SHORT_OF_EDGE = 0.3, 0.995


def minimise(stencil: Stencil, given: Matrices) -> Minimum | None:
    """None unless the answer keeps every row, and its dual values prove it to be the least."""
    matrix, lower, upper = given.matrix, given.lower.copy(), given.upper.copy()
    bounding = []
    for row in stencil.bounding:
        column, coefficient = matrix.indices[matrix.indptr[row]], matrix.data[matrix.indptr[row]]
        least, most = sorted(each[row] / coefficient for each in (given.row_lower, given.row_upper))
        lower[column], upper[column] = max(lower[column], least), min(upper[column], most)
        bounding.append((row, column, coefficient, least, most))
    if (lower > upper).any() or (lower == upper).all() or not np.isfinite(upper - lower).all():
        return None
    form = StandardForm(stencil, given, (lower, upper))
    try:
        found = _iterate(form, Newton(form))
    except TooWideError:
        return None
    if not found:
        return None
    values, duals = form.values(found[0]), form.row_duals(*found[1:])
    reduced = given.cost + given.hessian @ values - matrix.T @ duals
    for row, column, coefficient, least, most in bounding:
        if least == lower[column] if reduced[column] > 0 else most == upper[column]:
            duals[row], reduced[column] = reduced[column] / coefficient, 0.0
    minimum = with_bound(given, values, duals)
    turnover = np.abs(given.cost * values).sum() + abs(minimum.objective)
    is_least = abs(minimum.objective - minimum.bound) <= _CHECKED_GAP * turnover
    return minimum if is_least and given.miss(values) <= _CHECKED_MISS else None


def _iterate(form: StandardForm, newton: Newton) -> tuple[Floats, Floats, Floats] | None:
    """The variables, and the dual values of the equalities and of the inequalities."""
    variables = len(form.cost)
    point, side, pending, change = map(newton.array, ("point", "side", "pending", "change"))
    weight, push, rise, aim = (newton.array(n).ravel() for n in ("weight", "push", "rise", "aim"))
    wanted = np.pad([*-form.cost, *form.equalities.sides], ((0, 0), (1, 1)))
    limits = np.pad(form.inequalities.sides, ((0, 0), (1, 1)), constant_values=1.0).ravel()
    point[:variables, 1:-1] = change[:variables, 1:-1] = form.start
    newton.run("rise")
    slack = np.maximum(limits - rise, _FIRST_SLACK)
    dual, miss = _FIRST_SLACK / slack, rise + slack - limits
    ends = rise.reshape(-1, point.shape[1])[:, :: point.shape[1] - 1]
    unmet, turnover = 1.0, np.abs(form.cost).sum() or 1.0
    has_costs = form.cost.any() or any(form.hessian)

    def direction() -> list[float]:
        """Toward `aim`; the longest steps that keep the slacks and the dual values above zero."""
        ends[:] = 0
        newton.solve()
        falls = kernels.directions(slack, dual, miss, weight, rise, aim)
        return [1 / max(fall, 1e-9) for fall in falls]

    for _ in range(_MOST_ITERATIONS):
        gap = kernels.weigh(slack, dual, miss, weight, push)
        if not has_costs and unmet < _GAP and gap < _GAP * len(slack):
            point[variables:] = dual[:] = 0.0  # without costs, any schedule is the cheapest
            break
        if gap <= 1e3 * _GAP * turnover:
            turnover = np.abs(wanted[:variables] * point[:variables]).sum() or 1.0
            if gap <= _GAP * turnover and unmet < _GAP:
                break
        if not gap < _HOPELESS * len(slack):
            return None
        side[:] = wanted
        newton.run("residual")
        newton.run("push")
        newton.factor()
        pending[:], aim[:] = side, 0.0
        lengths = [min(each, 1.0) for each in direction()]
        shrink = kernels.gap_after(slack, dual, rise, aim, *lengths) / gap
        kernels.correct(slack, rise, aim, shrink**3 * gap / len(slack))
        pending[:] = side
        newton.run("aim")
        primal, other = (min(_SHORT_OF_EDGE * each, 1.0) for each in direction())
        kernels.move(point[:variables].ravel(), change[:variables].ravel(), primal)
        kernels.move(point[variables:].ravel(), change[variables:].ravel(), other)
        kernels.move(slack, rise, primal)
        kernels.move(dual, aim, other)
        miss *= 1 - primal
        unmet *= 1 - primal
    inner = point[:, 1:-1]
    return inner[:variables], inner[variables:], dual.reshape(-1, point.shape[1])[:, 1:-1]

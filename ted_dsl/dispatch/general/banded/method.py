"""Mehrotra's predictor-corrector method, and the check of its answer."""

import threading
from functools import lru_cache

import numpy as np

from ted_dsl.dispatch.general.banded.machine_code import Compiled
from ted_dsl.dispatch.general.banded.pattern import Numbers, Pattern
from ted_dsl.dispatch.general.banded.standard_form import StandardForm
from ted_dsl.dispatch.general.banded.stencil import Stencil
from ted_dsl.dispatch.general.banded.sweeps import CENTRE, OTHER, PRIMAL, UNMET, Sums, Sweeps
from ted_dsl.dispatch.general.matrices import Matrices, Minimum, with_bound
from ted_dsl.study.parameter import Floats

_MOST_ITERATIONS = 70
_GAP, _CHECKED_GAP = 1e-9, 1e-8  # of the cost, with sales counted as costs
_CHECKED_MISS = 1e-6  # MW
_HOPELESS = 1e6  # times the first gap: the dual values run away where there is no schedule
_SHORT_OF_EDGE = 0.995
# Setting up is many short NumPy calls, between which threads would pass the interpreter's lock to
# and fro. They also must not compile the same pattern side by side.
_SETTING_UP = threading.Lock()


def minimise(stencil: Stencil, matrices: Matrices) -> Minimum | None:
    """None unless the answer keeps every row, and its dual values prove it to be the least."""
    solution = _values_and_duals(stencil, stencil.totals.added_to(matrices))
    if solution is None:
        return None
    values, duals = solution[0][: len(matrices.cost)], solution[1][: len(matrices.row_lower)]
    minimum = with_bound(matrices, values, duals)
    turnover = np.abs(matrices.cost * values).sum() + abs(minimum.objective)
    is_least = abs(minimum.objective - minimum.bound) <= _CHECKED_GAP * turnover
    is_kept = matrices.miss(values, stencil.totals.row_scales) <= _CHECKED_MISS
    return minimum if is_least and is_kept else None


def _values_and_duals(stencil: Stencil, matrices: Matrices) -> tuple[Floats, Floats] | None:
    """The method takes the stencil's `bounding` rows as bounds."""
    matrix, lower, upper = matrices.matrix, matrices.lower.copy(), matrices.upper.copy()
    bounding = []
    for row in stencil.bounding:
        column, coefficient = matrix.indices[matrix.indptr[row]], matrix.data[matrix.indptr[row]]
        limits = matrices.row_lower[row], matrices.row_upper[row]
        least, most = sorted(limit / coefficient for limit in limits)
        lower[column], upper[column] = max(lower[column], least), min(upper[column], most)
        bounding.append((row, column, coefficient, least, most))
    if (lower > upper).any() or (lower == upper).all() or not np.isfinite(upper - lower).all():
        return None
    with _SETTING_UP:
        form = StandardForm(stencil, matrices._replace(lower=lower, upper=upper))
        numbers = Numbers(form)
        compiled = _compiled(numbers.pattern)
    solution = _iterate(form, numbers, compiled) if compiled else None
    if solution is None:
        return None
    values, duals = form.values(solution[0]), form.row_duals(*solution[1:])
    reduced = matrices.cost + matrices.hessian @ values - matrix.T @ duals
    for row, column, coefficient, least, most in bounding:
        if least == lower[column] if reduced[column] > 0 else most == upper[column]:
            duals[row], reduced[column] = reduced[column] / coefficient, 0.0
    return values, duals


@lru_cache(maxsize=64)
def _compiled(pattern: Pattern) -> Compiled | None:
    """None if the pattern is too wide, or if this system cannot compile or run the code."""
    try:
        return Sweeps(pattern).compiled()
    except Exception:  # whatever the cause, HiGHS gives the same answer
        return None


def _iterate(
    form: StandardForm, numbers: Numbers, compiled: Compiled
) -> tuple[Floats, Floats, Floats] | None:
    """The variables, and the dual values of the equalities and of the inequalities."""
    (tables, run), variables = compiled.for_steps(form.steps), len(form.cost)
    for name, columns in numbers.tables.items():
        tables[name][: form.steps] = np.array(columns).T
    point, dual, settings = tables["point"][:-1].T, tables["dual"][:-1].T, tables["settings"][0]

    def sweep(name: str) -> Sums:
        tables["sums"][:] = tables["carried"][:] = 0.0
        run(name)
        return Sums.of(tables["sums"])

    run("start")
    settings[UNMET] = 1.0
    turnover = sum(np.abs(cost).mean() for cost in form.cost) * form.steps
    has_costs, turnover = turnover or any(form.hessian), turnover or 1.0
    for _ in range(_MOST_ITERATIONS):
        gap = sweep("factor").gap
        settings[UNMET] *= 1 - settings[PRIMAL]
        is_feasible = settings[UNMET] < _GAP
        if is_feasible and not has_costs and gap < _GAP * dual.size:
            point[variables:] = dual[:] = 0.0  # without costs, any schedule is the cheapest
            break
        if is_feasible and gap <= 1e3 * _GAP * turnover:
            parts = zip(form.cost, point, strict=False)
            turnover = sum(np.abs(cost * values).sum() for cost, values in parts) or 1.0
            if gap <= _GAP * turnover:
                break
        if not gap < _HOPELESS * dual.size:
            return None
        settings[CENTRE] = min(sweep("predict").gap_left(gap) / gap, 1.0) ** 3 * gap / dual.size
        sweep("correct")
        settings[[PRIMAL, OTHER]] = sweep("finish").lengths(_SHORT_OF_EDGE)
    return point[:variables], point[variables:], dual

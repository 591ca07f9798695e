"""A program as the rows of one step, whose coefficients are series."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ted_dsl.dispatch.equipment.base import Series
from ted_dsl.dispatch.general.banded.running_totals import RunningTotals
from ted_dsl.dispatch.general.program import Program
from ted_dsl.dispatch.system import simplest


class Part(NamedTuple):
    """One term of a row: a variable of this step, or with a lag of 1, of the step before."""

    variable: int
    lag: int
    coefficient: Series


Row = list[Part]


class Stencil(NamedTuple):
    rows: list[Row]
    places: NDArray[np.intp]  # in the program, by row and step
    hessian: list[Row]  # a row for each variable
    implied: list[tuple[bool, bool]]  # for each variable, as in `Variable`
    bounding: NDArray[np.intp]  # rows on one variable in one step, such as a tank's last level
    totals: RunningTotals  # all of the above include these


def _rows_of(matrix: sparse.sparray, steps: int) -> list[Row] | None:
    entries = sparse.coo_array(matrix)
    (row, step), (variable, its_step) = (np.divmod(places, steps) for places in entries.coords)
    lag, variables = step - its_step, matrix.shape[1] // steps
    if ((lag < 0) | (lag > 1)).any():
        return None
    kinds, kind = np.unique(2 * (row * variables + variable) + lag, return_inverse=True)
    series = np.zeros((len(kinds), steps))
    series[kind, step] = entries.data
    rows: list[Row] = [[] for _ in range(matrix.shape[0] // steps)]
    for code, coefficient in zip(kinds.tolist(), series, strict=True):
        coefficient[: code % 2] = coefficient[-1]  # any will do for a term before the season
        part = Part(code // 2 % variables, code % 2, simplest(coefficient))
        rows[code // 2 // variables].append(part)
    return rows


def stencil_of(program: Program) -> Stencil | None:
    """None where a row looks back more than one step."""
    totals, steps = RunningTotals(program), program.steps
    places = np.flatnonzero(~totals.is_total)
    rows = _rows_of(totals.matrix[places], steps)
    hessian = _rows_of(totals.padded(program.hessian), steps)
    if rows is None or hessian is None:
        return None
    implied = [program.system.variables[key].implied for key in program.keys]
    implied += [(False, False)] * (len(hessian) - len(implied))
    bounding = np.flatnonzero(np.diff(totals.matrix.indptr) * totals.is_total)
    return Stencil(rows, places.reshape(-1, steps), hessian, implied, bounding, totals)

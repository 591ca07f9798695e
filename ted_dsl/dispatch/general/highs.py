"""Linear programs, solved by the simplex method of HiGHS."""

from typing import Any

import highspy
import numpy as np

from ted_dsl.dispatch.general.matrices import Matrices, Minimum
from ted_dsl.numerics.highs import new_solver, solved

_DEVEX = 1


class Basis:
    """A simplex basis that can travel to another machine."""

    def __init__(self, statuses: highspy.HighsBasis, nbytes: int) -> None:
        self.statuses, self.nbytes = statuses, nbytes

    def __reduce__(self) -> tuple[Any, ...]:
        parts = (self.statuses.col_status, self.statuses.row_status)
        return _unpack_basis, tuple(bytes(map(int, part)) for part in parts)


def _unpack_basis(columns: bytes, rows: bytes) -> Basis:
    by_code = {int(status): status for status in highspy.HighsBasisStatus.__members__.values()}
    statuses = highspy.HighsBasis()
    statuses.col_status = [by_code[code] for code in columns]
    statuses.row_status = [by_code[code] for code in rows]
    statuses.valid, statuses.alien, statuses.was_alien = True, False, False
    return Basis(statuses, len(columns) + len(rows))


def load(matrices: Matrices) -> highspy.Highs:
    """A new solver that holds the linear part of a program."""
    highs, matrix = new_solver(), matrices.matrix
    integrality = np.zeros(len(matrices.cost), np.int32)
    integrality[matrices.whole] = int(highspy.HighsVarType.kInteger)
    highs.passModel(
        *matrix.shape[::-1],
        matrix.nnz,
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        matrices.cost,
        matrices.lower,
        matrices.upper,
        matrices.row_lower,
        matrices.row_upper,
        matrix.indptr[:-1],
        matrix.indices,
        matrix.data,
        integrality,
    )
    return highs


def simplex(matrices: Matrices, start: Basis | None = None) -> tuple[Minimum, Basis] | None:
    """The minimum of a program's linear part and its basis, or None if it has no solution."""
    highs = load(matrices.relaxed())
    highs.setOptionValue("solver", "simplex")
    if start:
        highs.setBasis(start.statuses)
        # Exact steepest-edge weights cost more to set up than the few pivots they save.
        highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)
    if not solved(highs):
        return None
    solution, objective = highs.getSolution(), highs.getObjectiveValue()
    values, duals = (
        np.array(solution.col_value),
        map(np.array, (solution.col_dual, solution.row_dual)),
    )
    basis = Basis(highs.getBasis(), sum(matrices.matrix.shape))
    return Minimum(values, objective, objective, *duals), basis


def is_feasible(matrices: Matrices) -> bool:
    return solved(load(matrices._replace(cost=0 * matrices.cost)))

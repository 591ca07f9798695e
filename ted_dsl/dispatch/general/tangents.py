"""Outer approximation: quadratic fuel as the highest of its tangents, which a MILP can hold."""

from itertools import product

import numpy as np
from scipy import sparse

from ted_dsl.dispatch.general.highs import simplex
from ted_dsl.dispatch.general.matrices import Matrices, Minimum
from ted_dsl.dispatch.general.program import Program
from ted_dsl.study.parameter import Floats

_FIRST_POINTS = {1: 7, 2: 4}  # along each output, by the number of outputs
_MOST_ROUNDS, _SETTLED = 40, 1e-8  # of new tangents; of the size of the costs


class Tangents:
    """A program with one more run of columns for each curve: its fuel, which the tangents bound."""

    def __init__(self, program: Program, matrices: Matrices) -> None:
        self._program, self._quadratic = program, matrices
        self._rows: list[sparse.csr_array] = []
        self._floors: list[Floats] = []
        for number, (name, curve) in enumerate(program.system.curves):
            columns = [program.columns_of((name, quantity)) for quantity in curve.quantities]
            tops = matrices.upper[np.array(columns)]
            shares = np.linspace(0, 1, _FIRST_POINTS[len(tops)])
            for point in list(product(shares, repeat=len(tops)))[1:]:
                self._add(number, np.array(point)[:, None] * tops)

    def add_at(self, values: Floats) -> None:
        """Add each curve's tangent at these values of the columns."""
        for number, (name, curve) in enumerate(self._program.system.curves):
            columns = [self._program.columns_of((name, quantity)) for quantity in curve.quantities]
            self._add(number, values[np.array(columns)])

    def _add(self, number: int, point: Floats) -> None:
        """Add fuel >= slope . x - height * on, which is also exact for a plant that is off."""
        program, steps = self._program, self._program.steps
        name, curve = program.system.curves[number]
        slopes = curve.hessian @ point
        height = (slopes * point).sum(axis=0) / 2
        columns = [program.columns + number * steps + np.arange(steps, dtype=np.int32)]
        columns += [program.columns_of((name, quantity)) for quantity in curve.quantities]
        values = [np.ones(steps), *-slopes]
        is_state = (name, curve.on) in program.system.states
        if is_state:
            columns.append(program.columns_of((name, curve.on)))
            values.append(height)
        places = np.tile(np.arange(steps), len(columns)), np.concatenate(columns)
        shape = steps, program.columns + len(program.system.curves) * steps
        self._rows.append(sparse.csr_array((np.concatenate(values), places), shape))
        self._floors.append(0 * height if is_state else -height)

    def matrices(self) -> Matrices:
        """The linear program, whose minimum is no higher than the true one."""
        program, matrices = self._program, self._quadratic
        if not self._rows:
            return matrices
        prices = [np.broadcast_to(curve.price, program.steps) for _, curve in program.system.curves]
        cost, floors = np.concatenate(prices) / program.cost_scale, np.concatenate(self._floors)
        fuel_columns = sparse.csr_array((len(matrices.row_lower), len(cost)))
        wider = sparse.hstack([matrices.matrix, fuel_columns])
        return matrices._replace(
            cost=np.append(matrices.cost, cost),
            matrix=sparse.vstack([wider, *self._rows], format="csr"),
            lower=np.append(matrices.lower, 0 * cost),
            upper=np.append(matrices.upper, 0 * cost + np.inf),
            row_lower=np.append(matrices.row_lower, floors),
            row_upper=np.append(matrices.row_upper, 0 * floors + np.inf),
        )


def minimise_by_tangents(program: Program, matrices: Matrices) -> Minimum | None:
    """A slow way to solve a quadratic program, which needs no interior. None if it fails."""
    tangents, columns, rows = Tangents(program, matrices), program.columns, len(matrices.row_lower)
    for _ in range(_MOST_ROUNDS):
        if (solved := simplex(tangents.matrices())) is None:
            return None
        linear, _ = solved
        values = linear.values[:columns]
        costs = (matrices.cost + matrices.hessian @ values / 2) * values
        if costs.sum() - linear.objective <= _SETTLED * np.abs(costs).sum():
            duals = linear.column_duals[:columns], linear.row_duals[:rows]
            return Minimum(values, float(costs.sum()), linear.objective, *duals)
        tangents.add_at(values)
    return None

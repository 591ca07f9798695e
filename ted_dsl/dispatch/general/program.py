"""One season as a sparse program. Samples and sizes change its bounds and nothing else."""

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ted_dsl.dispatch.equipment.base import Series
from ted_dsl.dispatch.general.matrices import Matrices, Minimum
from ted_dsl.dispatch.schedule import Case, Key, Sample, Schedule
from ted_dsl.dispatch.system import System
from ted_dsl.study.constraints import Constraint
from ted_dsl.study.parameter import Floats

Entries = tuple[NDArray[np.int32], NDArray[np.int32], Floats]  # rows, columns and values

_LEAST_BANDED_STEPS = 700


class Program:
    """The matrix of the first `steps` steps under `rules`.

    Each variable is a run of columns, one a step, and each equation a run of rows, or one row
    if it is on totals. An `elastic` equation gets two more variables, its slack: one for its
    shortfall and one for its excess. The last row is the sum of all slack. `equations` replace
    those of the equipment.
    """

    def __init__(
        self,
        system: System,
        rules: Sequence[Constraint],
        *,
        steps: int | None = None,
        elastic: Collection[Constraint] = (),
        equations: Sequence[Constraint] | None = None,
    ) -> None:
        self.system, self.steps = system, steps or system.season.steps
        self._rules = rules
        of_equipment = system.equations if equations is None else equations
        equations = [*system.balances.values(), *of_equipment, *rules]
        self._longest_lag = max(equation.first_step for equation in equations)
        self.elastic = [equation for equation in equations if equation in elastic]
        self.is_slack_of_total = np.repeat([rule.is_total for rule in self.elastic], 2) > 0
        self.keys = [key for key in system.variables if key not in system.given]
        self._run_of = {key: run for run, key in enumerate(self.keys)}
        self.slack = slice(len(self.keys), None)
        self.shape = (len(self.keys) + 2 * len(self.elastic), self.steps)
        self.columns = self.shape[0] * self.steps
        # Solvers' tolerances are absolute, so the size of the currency must not reach them.
        self.cost_scale = system.dearest_output / 100
        self._build_columns()
        self._build_rows(equations)

    @property
    def is_long_enough_to_band(self) -> bool:
        """Whether the banded method would be the quicker, if it applies."""
        return self.steps >= _LEAST_BANDED_STEPS

    @property
    def slack_price(self) -> float:
        """A price for missing an equation that outweighs every real cost."""
        return max(1e4, 4 * self.system.dearest_penalty / self.cost_scale)

    def rows_touching(self, steps: range) -> NDArray[np.bool_]:
        """Those that may have a column of these steps."""
        last = steps.stop + self._longest_lag
        return self.is_total | ((steps.start <= self.step_of_row) & (self.step_of_row < last))

    def _series(self, value: Series) -> Floats:
        return np.broadcast_to(value, self.system.season.steps)[: self.steps]

    def _build_columns(self) -> None:
        self.lower, self.upper = np.zeros(self.shape), np.full(self.shape, np.inf)
        for run, key in enumerate(self.keys):
            variable = self.system.variables[key]
            self.lower[run], self.upper[run] = map(self._series, (variable.lower, variable.upper))
        # The bounds of these runs are shares of that size.
        self.size_of_run = {self._run_of[key]: size for key, size in self.system.limiting.items()}
        self.whole = np.array([self.columns_of(key) for key in self.system.states], int).ravel()

    def columns_of(self, key: Key) -> NDArray[np.int32]:
        return self._run_of[key] * self.steps + np.arange(self.steps, dtype=np.int32)

    def rows_of(self, equation: Constraint) -> slice:
        return self._rows_of[equation]

    def _build_rows(self, equations: Sequence[Constraint]) -> None:
        counts = [1 if equation.is_total else self.steps for equation in equations]
        starts = np.cumsum([0, *counts]).tolist()
        self._rows_of = dict(zip(equations, map(slice, starts, starts[1:]), strict=False))
        # A total counts as a row of the last step.
        self.step_of_row = np.concatenate([np.arange(-n, 0) + self.steps for n in [*counts, 1]])
        self.is_total = np.repeat(
            [*(equation.is_total for equation in equations), True], [*counts, 1]
        )
        self._row_lower, self._row_upper = np.zeros((2, starts[-1] + 1))
        slack = np.arange(self.slack.start * self.steps, self.columns, dtype=np.int32)
        in_columns: list[Entries] = [(0 * slack + starts[-1], slack, np.ones(len(slack)))]
        in_sizes: list[Entries] = []
        for equation in equations:
            self._add_equation(equation, in_columns, in_sizes)
        self.matrix = _sparse(in_columns, (starts[-1] + 1, self.columns))
        self.in_sizes = _sparse(in_sizes, (starts[-1] + 1, len(self.system.size_keys)))

    def _add_equation(
        self, equation: Constraint, in_columns: list[Entries], in_sizes: list[Entries]
    ) -> None:
        own, step = self._rows_of[equation], np.arange(self.steps, dtype=np.int32)
        count = own.stop - own.start
        rows, known_part = own.start + step % count, np.zeros(self.steps)  # of each step
        for term, coefficient in equation.terms.items():
            if (size := self.system.size_of(term)) is not None:
                places = rows[:count], np.full(count, size, np.int32)
                in_sizes.append((*places, self._series(coefficient)[:count]))
        for key, lag, values in self._parts(equation):
            earlier = step[: max(self.steps - lag, 0)]  # a term from before the season is zero
            if key in self.system.given:
                known_part[lag:] += values[lag:] * self.system.given[key][earlier]
            else:
                columns = self._run_of[key] * self.steps + earlier
                in_columns.append((rows[lag:], columns, values[lag:]))
        if equation in self.elastic:
            shortfall = self.slack.start + 2 * self.elastic.index(equation)
            for run, sign in ((shortfall, 1.0), (shortfall + 1, -1.0)):
                in_columns.append((rows, run * self.steps + step, self._series(sign)))
                self.upper[run, count:] = 0
        known_part = known_part.reshape(count, -1).sum(axis=1)
        self._row_lower[own] = self._series(equation.lower)[:count] - known_part
        self._row_upper[own] = self._series(equation.upper)[:count] - known_part
        if equation in self._rules:  # it is free in the steps that have no earlier one
            free = slice(equation.first_step)
            self._row_lower[own][free], self._row_upper[own][free] = -np.inf, np.inf

    def _parts(self, equation: Constraint) -> Iterator[tuple[Key, int, Floats]]:
        """The variable, lag and coefficients of each term, with derived quantities written out."""
        for term, coefficient in equation.terms.items():
            if self.system.size_of(term) is None:
                for part, share in self.system.parts_of(term).items():
                    values = np.roll(self._series(share), term.lag) * self._series(coefficient)
                    yield part, term.lag, values

    @cached_property
    def hessian(self) -> sparse.csc_array:
        entries, step = [], np.arange(self.steps, dtype=np.int32)
        for name, curve in self.system.curves:
            starts = [self._run_of[name, quantity] * self.steps for quantity in curve.quantities]
            for (one, other), bend in np.ndenumerate(curve.hessian):
                values = bend * self._series(curve.price) / self.cost_scale
                entries.append((starts[one] + step, starts[other] + step, values))
        return _sparse(entries, (self.columns, self.columns)).tocsc()

    def upper_in(self, sample: Sample) -> Floats:
        """A copy of `upper` with the limits that depend on the sample."""
        upper = self.upper.copy()
        available = {(name, "power"): x for name, x in self.system.available(sample).items()}
        for key, limit in (available | self.system.limits_in(sample)).items():
            upper[self._run_of[key]] = limit[: self.steps]
        return upper

    def at(self, case: Case, *, least_slack: bool = False, most_slack: float = np.inf) -> Matrices:
        """One sample at some sizes. With `least_slack`, the objective is the slack's sum."""
        sample, sizes = case.sample, case.sizes
        lower, upper, cost = self.lower.copy(), self.upper_in(sample), np.zeros(self.shape)
        for run, size in self.size_of_run.items():
            lower[run] *= sizes[size]
            upper[run] *= sizes[size]
        taken = self.in_sizes @ sizes
        row_lower, row_upper = self._row_lower - taken, self._row_upper - taken
        row_lower[-1], row_upper[-1] = -np.inf, most_slack
        # Finite for the interior-point method, and loose so that the row takes the dual value.
        upper[self.slack] = np.minimum(upper[self.slack], 2 * most_slack + 1)
        demand = np.vstack([sample.power, sample.heat])[:, : self.steps].ravel()
        row_lower[: len(demand)] = row_upper[: len(demand)] = demand
        for rule in self._rules if case.is_baseline else ():
            if not self.system.binds_baseline(rule):
                row_lower[self._rows_of[rule]], row_upper[self._rows_of[rule]] = -np.inf, np.inf
        hessian = self.hessian
        if least_slack:
            cost[self.slack], hessian = 1, sparse.csc_array(hessian.shape)
        else:
            for run, key in enumerate(self.keys):
                cost[run] = self._series(self.system.price(key, case.steering)) / self.cost_scale
        bounds = lower.ravel(), upper.ravel(), row_lower, row_upper
        return Matrices(cost.ravel(), hessian, self.matrix, *bounds, self.whole)

    def schedule(self, values: Floats, sample: Sample) -> Schedule:
        values[self.whole] = values[self.whole].round()
        decided = dict(zip(self.keys, values.reshape(self.shape), strict=False))
        return self.system.completed(self.system.shared_out(decided, sample), sample)

    def values_of(self, schedule: Schedule) -> Floats | None:
        """The columns of a schedule, with no slack; None if it lacks a variable."""
        if not schedule.keys() >= set(self.keys):
            return None
        values = np.zeros(self.shape)
        values[: len(self.keys)] = [schedule[key] for key in self.keys]
        return values.ravel()

    def slope(self, minimum: Minimum, sample: Sample) -> Floats:
        """A subgradient of the objective in the sizes, from the dual values of their limits."""
        slope, duals = (
            -(self.in_sizes.T @ minimum.row_duals),
            minimum.column_duals.reshape(self.shape),
        )
        upper = self.upper_in(sample)
        for run, size in self.size_of_run.items():
            slope[size] += duals[run] @ np.where(duals[run] > 0, self.lower[run], upper[run])
        return np.asarray(slope)


def _sparse(entries: Sequence[Entries], shape: tuple[int, int]) -> sparse.csr_array:
    """Entries in one place add up."""
    if not entries:
        return sparse.csr_array(shape)
    rows, columns, values = map(np.concatenate, zip(*entries, strict=True))
    matrix = sparse.csr_array((values, (rows, columns)), shape=shape)
    matrix.eliminate_zeros()
    return matrix

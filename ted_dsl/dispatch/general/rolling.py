"""Operation on forecasts with the general engine: the season's program, a window at a time.

What has been carried out stays fixed, so levels, ramps, minimum times and peaks carry over. What a
store holds at a window's end is valued at the recent marginal price of its balance. Constraints on
totals are shared out over the season by one plan on the forecast wind.
"""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ted_dsl.dispatch.effort import Clock
from ted_dsl.dispatch.general import interior
from ted_dsl.dispatch.general.highs import simplex
from ted_dsl.dispatch.general.matrices import Matrices, Minimum
from ted_dsl.dispatch.general.milp import solve_milp
from ted_dsl.dispatch.general.program import Program
from ted_dsl.dispatch.general.tangents import Tangents
from ted_dsl.dispatch.horizon import Horizon
from ted_dsl.dispatch.outcome import UNPROVED, Solution
from ted_dsl.dispatch.rules import scale_of
from ted_dsl.dispatch.schedule import Case
from ted_dsl.dispatch.system import System
from ted_dsl.errors import Diagnostic, InfeasibleError
from ted_dsl.study.blocks.wind import farm_weights
from ted_dsl.study.parameter import Floats

_GAP = 2e-4
# In the program's money, in which the dearest output costs 100. A shortfall costs more.
_PRICE_OF_A_MISSED_TOTAL = 500.0
_PRICE_MEMORY_HOURS = 72.0
_ANY_MISS = 1e7


class RollingProgram:
    """Every rule may be missed at a price, so that each window has a plan."""

    def __init__(self, system: System) -> None:
        self.system, self.horizon = system, Horizon(system)
        rules = [*system.rules, *system.ends]
        self.program = program = Program(system, rules, elastic=rules)
        prices = [
            (_PRICE_OF_A_MISSED_TOTAL if rule.is_total else program.slack_price)
            / scale_of(system, rule)
            for rule in program.elastic
        ]
        self.slack_prices = np.repeat(prices, 2)[:, None]
        self.total_rows, self.end_rows = (
            np.array([program.rows_of(rule).start for rule in some if rule.is_total], int)
            for some in (system.rules, system.ends)
        )

    @cached_property
    def firm_power(self) -> tuple[sparse.csr_array, Floats]:
        """The plants' firm power in each step, as rows on the columns and as a constant part."""
        program, steps = self.program, np.arange(self.program.steps)
        rows, constant = sparse.csr_array((len(steps), program.columns)), np.zeros(len(steps))
        for key, power in self.horizon.firm_power.items():
            if key in self.system.given:
                constant += power * self.system.given[key]
            else:
                entries = np.broadcast_to(power, len(steps)), (steps, program.columns_of(key))
                rows += sparse.csr_array(entries, rows.shape)
        return rows, constant

    def solve(self, case: Case, clock: Clock) -> Solution:
        program, season = self.program, self.system.season
        replay = _Replay(self, case, clock)
        values = replay.run()
        schedule = program.schedule(values, case.sample)
        curved = np.sum(values * (program.hessian @ values)) / 2 * program.cost_scale
        cost = self.system.cost_of(schedule, case) + season.yearly_weight * float(curved)
        proof = UNPROVED._replace(by_milp=bool(self.system.states))
        return Solution(cost, 0 * case.sizes, schedule, proof)


class _Replay:
    """One sample's pass through the season."""

    def __init__(self, rolling: RollingProgram, case: Case, clock: Clock) -> None:
        self._rolling, self._case, self._clock = rolling, case, clock
        self._program, self._horizon = rolling.program, rolling.horizon
        self._system = rolling.system
        program, self._forecast = self._program, np.asarray(case.forecast)
        self._matrices = matrices = program.at(case)
        matrices.cost.reshape(program.shape)[program.slack] = rolling.slack_prices
        upper = matrices.upper.reshape(program.shape)  # the interior-point method needs it finite
        upper[program.slack] = np.minimum(upper[program.slack], _ANY_MISS)
        self._wind = farm_weights(self._system.study.farms) @ case.sample.wind
        self._values = np.zeros(program.columns)
        self._prices: Floats | None = None  # the recent marginal price of each balance
        self._planned_totals = np.zeros(len(rolling.total_rows))
        if len(rolling.total_rows):
            self._plan_totals()

    def run(self) -> Floats:
        horizon, end = self._horizon, 0
        for now in horizon.starts:
            if self._clock.watch.is_abandoned():
                raise InfeasibleError("the work was given up")
            commits = bool(self._system.states) and now % horizon.commit_every == 0
            if commits or not self._system.states:
                end = horizon.in_sight(now).stop
            seen = horizon.wind_seen(self._wind, self._forecast, now)
            self._see(seen[: end - now], now, horizon.carried_out(now).stop)
            # The first window is planned twice, since only that gives its stores a value.
            for _ in range(1 if now else 2):
                window = self._window(range(now, end))
                if commits:
                    self._commit(*window, range(now, end))
                self._dispatch(*window, range(now, end))
        return self._values

    def _see(self, wind: Floats, now: int, known: int) -> None:
        """Limit the farms to this wind. Beyond what is known, each has its share so far."""
        system, by_farm = self._system, self._case.sample.wind
        so_far = by_farm[:, :known].sum(axis=1) + 1e-9
        shares = so_far / max(farm_weights(system.study.farms) @ so_far, 1e-12)
        for farm, true, share in zip(system.study.farms, by_farm, shares, strict=True):
            key = farm.name, "power"
            multiple = self._case.sizes[system.limiting[key]] if farm.is_new else farm.multiple.high
            seen = np.append(true[now:known], share * wind[known - now :])
            self._matrices.upper[self._program.columns_of(key)[now : now + len(seen)]] = (
                multiple * seen
            )

    def _plan_totals(self) -> None:
        self._see(self._forecast, 0, 0)
        if solved := simplex(Tangents(self._program, self._matrices).matrices()):
            self._values = solved[0].values[: self._program.columns]
            self._values.reshape(self._program.shape)[self._program.slack] = 0.0
        self._planned_totals = self._matrices.matrix[self._rolling.total_rows] @ self._values

    def _window(self, steps: range) -> tuple[Matrices, NDArray[np.bool_], NDArray[np.bool_]]:
        """The program with this window's values at its end, and the window's columns and rows."""
        rolling, program, matrices = self._rolling, self._program, self._matrices
        columns = np.zeros(program.shape, bool)
        columns[:, steps.start : steps.stop] = True
        columns[program.slack][program.is_slack_of_total, 0] = True
        self._values.reshape(program.shape)[program.slack] = 0.0
        rows = (steps.start <= program.step_of_row) & (program.step_of_row < steps.stop)
        rows &= ~program.is_total
        rows[rolling.total_rows], rows[rolling.end_rows] = True, steps.stop == program.steps
        if steps.stop < program.steps:
            matrices = self._with_a_share_of_totals(self._with_end_values(matrices, steps), steps)
        return matrices, columns.ravel(), rows

    def _with_end_values(self, matrices: Matrices, steps: range) -> Matrices:
        program, cost = self._program, matrices.cost.copy()
        prices = np.zeros(len(self._system.balances)) if self._prices is None else self._prices
        by_balance = dict(zip(self._system.balances, prices * program.cost_scale, strict=True))
        for each in self._system.equipment:
            for quantity, price in each.prices_at_window_end(steps, by_balance).items():
                last = program.columns_of((each.name, quantity))[steps.stop - 1]
                cost[last] += price / program.cost_scale
        return matrices._replace(cost=cost)

    def _with_a_share_of_totals(self, matrices: Matrices, steps: range) -> Matrices:
        """A window makes up only its own share of what has strayed from the season's plan."""
        rows = self._rolling.total_rows
        if not len(rows):
            return matrices
        strayed = matrices.matrix[rows] @ self._values - self._planned_totals
        left_for_later = strayed * (1 - len(steps) / (self._program.steps - steps.start))
        lower, upper = matrices.row_lower.copy(), matrices.row_upper.copy()
        lower[rows] += np.minimum(left_for_later, 0.0)
        upper[rows] += np.maximum(left_for_later, 0.0)
        return matrices._replace(row_lower=lower, row_upper=upper)

    def _commit(
        self, matrices: Matrices, columns: NDArray[np.bool_], rows: NDArray[np.bool_], steps: range
    ) -> None:
        """Choose the window's states. The margin may be missed, but only as a last resort."""
        program = self._program
        linear = Tangents(program, matrices).matrices()
        in_window = np.isin(np.arange(program.steps), steps)
        columns = np.append(columns, np.resize(in_window, len(linear.cost) - program.columns))
        rows = np.append(rows, np.resize(in_window, len(linear.row_lower) - len(rows)))
        values = np.pad(self._values, (0, len(columns) - program.columns))
        part = self._with_margin(linear.part(values, columns, rows), columns, steps)
        incumbent = solve_milp(part, self._clock, gap=_GAP, is_window=True)
        if incumbent is None:
            raise self._dead_end(steps)
        values[columns] = incumbent.values[: columns.sum()]
        self._values[matrices.whole] = values[matrices.whole].round()

    def _with_margin(self, part: Matrices, columns: NDArray[np.bool_], steps: range) -> Matrices:
        """With a row and a column of slack for each step beyond those that are known."""
        firm, constant = self._rolling.firm_power
        needed = self._horizon.firm_power_needed(self._case.sample.power, self._forecast) - constant
        ahead = [step for step in steps[self._horizon.known :] if needed[step] > 0]
        if not ahead:
            return part
        own = firm[ahead][:, np.flatnonzero(columns[: self._program.columns])]
        own.resize((len(ahead), len(part.cost)))
        zeros, slack = np.zeros(len(ahead)), sparse.eye_array(len(ahead))
        # So that a margin that cannot be met does not drown the real costs in the MILP's gap.
        in_service = firm[ahead] @ self._matrices.upper
        return part._replace(
            cost=np.append(part.cost, zeros + 100 * self._program.slack_price),
            matrix=sparse.block_array([[part.matrix, None], [own, slack]], format="csr"),
            lower=np.append(part.lower, zeros),
            upper=np.append(part.upper, zeros + np.inf),
            row_lower=np.append(part.row_lower, np.minimum(needed[ahead], in_service)),
            row_upper=np.append(part.row_upper, zeros + np.inf),
        )

    def _dispatch(
        self, matrices: Matrices, columns: NDArray[np.bool_], rows: NDArray[np.bool_], steps: range
    ) -> None:
        columns = columns.copy()
        columns[matrices.whole] = False
        part = matrices.part(self._values, columns, rows)
        minimum: Minimum | None = None
        if matrices.hessian.nnz:
            curved = part._replace(hessian=matrices.hessian[columns][:, columns])
            minimum = interior.minimise(curved, slice(None))
        minimum, _ = (minimum, None) if minimum else simplex(part) or (None, None)
        if minimum is None:
            raise self._dead_end(steps)
        self._values[columns] = minimum.values
        # Each balance has a row in each step, since each can fall short.
        duals = minimum.row_duals[: len(self._system.balances) * len(steps)]
        latest = np.median(duals.reshape(-1, len(steps)), axis=1).clip(-100, 100)
        weight = min(self._horizon.known * self._system.season.step / _PRICE_MEMORY_HOURS, 1.0)
        earlier = latest if self._prices is None else self._prices
        self._prices = earlier + weight * (latest - earlier)

    def _dead_end(self, steps: range) -> InfeasibleError:
        when, places = self._system.season.clock_time(steps.start), self._system.places
        message = f"on forecasts, sample {self._case.number} has no schedule from {when}"
        hint = "a minimum time may reach into an outage that was not in sight; lengthen look_ahead"
        return InfeasibleError(Diagnostic(message, places.get("operation"), hint))

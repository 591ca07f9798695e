"""Operation on forecasts with the fast engine, which plans one window of many samples at once.

Heat that is left at a window's end needs a value (a water value, as in hydropower). It falls as the
tank fills, between two quantiles of what heat has lately cost at the margin. The search over states
knows no such value, so it plans on into a repeat of the last days instead.
"""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from ted_dsl.dispatch.fast.engine import BALANCE_TOLERANCE, FastEngine
from ted_dsl.dispatch.fast.merged_tank import MergedTank
from ted_dsl.dispatch.fast.outputs import outputs
from ted_dsl.dispatch.fast.step_costs import Demand, Lineups, Pieces, Tank
from ted_dsl.dispatch.fast.tank import idle_prices, run_windows
from ted_dsl.dispatch.fast.units import Indices
from ted_dsl.dispatch.horizon import Horizon
from ted_dsl.dispatch.outcome import UNPROVED, Solution
from ted_dsl.dispatch.schedule import Case, Schedule
from ted_dsl.dispatch.system import System

if TYPE_CHECKING:
    from ted_dsl.dispatch.fast.commitment import Search

_LEAST_HOURS_AHEAD, _MOST_HOURS_AHEAD = 24.0, 168.0  # beyond what is carried out
_FILLINGS_AHEAD = 4  # times the hours that the tank takes to fill
_QUANTILES = (0.85, 0.05)  # for an empty tank and a full one
_MEMORY_HOURS, _REPEATED_HOURS = 336.0, 168.0


class RollingEngine(FastEngine):
    """Its answers have a schedule, and no slopes."""

    def solve(
        self, case: Case, schedule: bool, merged: MergedTank | None = None
    ) -> Solution | None:
        merged, tank, lineups = self._built(case)
        system, shape, demand = self._system, case.sample.power.shape, self._demand(case)
        replay = _Replay(system, case, demand, tank, lineups, self._search, self._window_costs)
        if not replay.run():
            return None
        lineups = replay.lineups._replace(of_step=replay.lineup.reshape(1, -1))
        chosen, every_step = (replay.vertex.ravel(), replay.charge.ravel()), replay.vertex.size
        unit_outputs, miss = outputs(
            self._units,
            self._vertices.best_corners,
            lineups,
            demand,
            chosen,
            np.arange(every_step),
        )
        decided = self._decided(unit_outputs.reshape(2, -1, *shape), case.sample)
        flow, level = -replay.charge.reshape(shape), replay.level.reshape(shape)
        decided |= self._tanks.shared_out(merged, flow, level) | replay.states(shape)
        planned = system.completed(decided, case.sample)
        if not miss <= BALANCE_TOLERANCE or self._exceeds_limits(planned, case.sample):
            return None
        slopes = np.zeros((*shape[:-1], len(case.sizes)))
        return Solution(system.cost_of(planned, case), slopes, planned, UNPROVED)

    def _window_costs(self, lineups: Lineups, demand: Demand, tank: Tank, steps: Indices) -> Pieces:
        """The step costs of these steps of the season, for one sample after the other."""
        vertices = self._vertices._replace(set_of_step=self._vertices.set_of_step[steps])
        return self._step_costs(lineups, demand, tank, vertices)


class _Replay:
    """One pass through the season. Arrays have a row for each sample."""

    def __init__(
        self,
        system: System,
        case: Case,
        demand: Demand,
        tank: Tank,
        lineups: Lineups,
        search: "Search | None",
        window_costs: Callable[[Lineups, Demand, Tank, Indices], Pieces],
    ) -> None:
        self._window_costs, self._tank, self.lineups = window_costs, tank, lineups
        self._horizon = horizon = Horizon(system)
        self._power, self._heat, available = (
            series.reshape(-1, horizon.steps) for series in demand
        )
        shape = self._power.shape
        farms = {farm.name for farm in system.study.farms}
        winds = (wind for name, wind in system.available(case.sample).items() if name in farms)
        self._wind = np.reshape(sum(winds, np.zeros(case.sample.power.shape)), shape)
        self._forecast, self._solar = (
            np.reshape(np.asarray(case.forecast), shape),
            available - self._wind,
        )
        self._available = np.zeros(shape)  # as far as it has been in sight
        self.lineup, self.vertex = np.zeros((2, *shape), np.int64)
        self.charge, self.level = np.zeros((2, *shape))
        self._heat_prices, self._worths = np.zeros(shape), np.zeros((shape[0], 2))
        self._committer = None
        if search:
            from ted_dsl.dispatch.fast.day_ahead import DayAhead  # no other study needs it

            needed = horizon.firm_power_needed(self._power, self._forecast)
            self._committer = DayAhead(search, horizon, case, needed)
            self.lineups = lineups._replace(scales=self._committer.candidates.scales)

    def run(self) -> bool:
        """Whether every window found a plan."""
        horizon, levels = self._horizon, np.full(len(self._power), self._tank.start_level)
        end = 0
        planned: Indices = np.zeros((len(levels), 0), np.int64)  # the line-ups until `end`
        for now in horizon.starts:
            in_sight, kept = horizon.in_sight(now), horizon.carried_out(now)
            seen = horizon.wind_seen(self._wind, self._forecast, now)
            self._available[:, in_sight] = self._solar[:, in_sight] + seen
            if not self._committer:
                end, planned = in_sight.stop, np.zeros(seen.shape, np.int64)
            elif now % horizon.commit_every:
                planned = planned[:, horizon.known :]
            else:
                steps = self._with_repeats(now)
                plans = [self._commit(row, now, steps, level) for row, level in enumerate(levels)]
                if any(plan is None for plan in plans):
                    return False
                end, planned = in_sight.stop, np.array(plans)[:, : in_sight.stop - now]
            steps, tank = np.arange(now, end), self._tank_until(end)
            lineups = self.lineups._replace(of_step=planned.reshape(1, -1))
            demand = self._demand(slice(None), steps)
            pieces = self._window_costs(lineups, demand, tank, steps)
            if now % horizon.commit_every == 0:
                self._revalue(pieces, slice(now, end))
            walked = run_windows(pieces, tank, levels, self._worths * (end < horizon.steps))
            if walked is None:
                return False
            records = self.vertex, self.charge, self.level, self.lineup
            for record, window in zip(records, (*walked, planned), strict=True):
                record[:, kept] = window[:, : kept.stop - now]
            levels = self.level[:, kept.stop - 1].copy()
        return True

    def states(self, shape: tuple[int, ...]) -> Schedule:
        return self._committer.states(self.lineup.reshape(shape)) if self._committer else {}

    def _demand(self, rows: int | slice, steps: Indices) -> Demand:
        power, heat, available = self._power[rows], self._heat[rows], self._available[rows]
        return power[..., steps].ravel(), heat[..., steps].ravel(), available[..., steps].ravel()

    def _revalue(self, pieces: Pieces, window: slice) -> None:
        self._heat_prices[:, window] = idle_prices(pieces).reshape(len(self._worths), -1)
        first = max(window.stop - round(_MEMORY_HOURS / self._tank.step), 0)
        recent = self._heat_prices[:, first : window.stop]
        self._worths = np.ascontiguousarray(np.quantile(recent, _QUANTILES, axis=1).T)

    def _with_repeats(self, now: int) -> Indices:
        """The steps of the season whose data the search uses: those in sight, and then repeats."""
        horizon, tank, end = self._horizon, self._tank, self._horizon.in_sight(now).stop
        filling = tank.storage_energy / tank.storage_power if tank.storage_power else 0.0
        hours = min(max(_FILLINGS_AHEAD * filling, _LEAST_HOURS_AHEAD), _MOST_HOURS_AHEAD)
        length = min(horizon.commit_every + math.ceil(hours / tank.step), horizon.steps - now)
        day, week = (max(round(hours / tank.step), 1) for hours in (24, _REPEATED_HOURS))
        repeated = np.arange(end - min(week, end // day * day or end), end)
        return np.append(np.arange(now, end), np.resize(repeated, max(now + length - end, 0)))

    def _tank_until(self, end: int) -> Tank:
        if end == self._horizon.steps:
            return self._tank
        return self._tank._replace(least_end=0.0, most_end=self._tank.storage_energy)

    def _commit(self, row: int, now: int, steps: Indices, level: float) -> Indices | None:
        assert self._committer
        demand = self._demand(row, steps)
        tank = self._tank_until(now + len(steps))._replace(start_level=float(level))

        def costs_of(lineups: Lineups) -> Pieces:
            return self._window_costs(lineups, demand, tank, steps)

        return self._committer.commit(row, now, steps, tank, costs_of)

"""Committing plants a day ahead: the search over states on one window, from where they stand."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ted_dsl.dispatch.fast.commitment import Search
from ted_dsl.dispatch.fast.step_costs import Lineups, Pieces, Tank
from ted_dsl.dispatch.fast.units import Indices
from ted_dsl.dispatch.horizon import Horizon
from ted_dsl.dispatch.schedule import Case, Schedule
from ted_dsl.study.parameter import Floats

_ROUNDING_MW = 1e-9


class DayAhead:
    """It keeps each sample's running plants, and the step from which each may change.

    `needed` is the firm power that the margin asks for, by sample and step. Every line-up is a
    candidate, so the two have the same numbers.
    """

    def __init__(self, search: Search, horizon: Horizon, case: Case, needed: Floats) -> None:
        self._search, self._horizon, self._needed = search, horizon, needed
        self._width, choices = case.beam_width, search.choices
        self.candidates = search.all_lineups(case)
        self._is_open, self._running = self.candidates.lineups >= 0, self.candidates.running[:, 0]
        running_if_open = np.where(self._is_open, self._running[:, None], 0)
        self._may_run = np.bitwise_or.reduce(running_if_open, axis=0)
        picks = list(self.candidates.picks.T[..., None])
        self._firm = np.zeros(self._is_open.shape)
        for key, power in horizon.firm_power.items():
            self._firm += power * choices.state(key, picks)
        self._stops = list(choices.stops.values())
        self._bits = 1 << np.arange(len(self._stops), dtype=np.int64)
        self._plants_running = (self._running[:, None] & self._bits > 0).sum(axis=1)
        initially_on = sum(plant.initially_on << bit for bit, plant in enumerate(self._stops))
        self._on = np.full(len(needed), initially_on, np.int64)
        self._free_from = np.zeros((len(needed), len(self._stops)), np.int64)

    def commit(
        self, row: int, now: int, steps: Indices, tank: Tank, costs_of: Callable[[Lineups], Pieces]
    ) -> Indices | None:
        """One sample's line-up in each step of a window. The first of them are then binding."""
        unlocked = self._within_minimum_times(row, now, steps)
        with_margin = self._with_margin(unlocked, row, steps)
        any_end = tank._replace(least_end=0.0, most_end=tank.storage_energy)
        for allowed, its_tank in ((with_margin, tank), (with_margin, any_end), (unlocked, any_end)):
            used = np.flatnonzero(allowed.any(axis=1))
            window = self.candidates._replace(
                lineups=np.where(allowed[used], used[:, None], -1),
                running=np.repeat(self._running[used, None], len(steps), axis=1),
                cost=self.candidates.cost[used[:, None], steps],
            )
            found = self._search.from_state(
                int(self._on[row]), window, its_tank, costs_of, self._width
            )
            if found:
                planned: Indices = found.lineups.of_step[0]
                self._lock(row, now, self._running[planned[: self._horizon.commit_every]])
                return planned
        return None

    def states(self, lineups: Indices) -> Schedule:
        return self._search.choices.decided(self.candidates.picks[lineups.T])

    def _within_minimum_times(self, row: int, now: int, steps: Indices) -> NDArray[np.bool_]:
        """By line-up and step. An outage that was not in sight overrides a minimum time."""
        is_open = self._is_open[:, steps]
        if (self._free_from[row] <= now).all():
            return is_open
        locked = (now + np.arange(len(steps))[:, None] < self._free_from[row]) @ self._bits
        changed = (self._running ^ self._on[row])[:, None]
        return is_open & (changed & (locked & self._may_run[steps]) == 0)

    def _with_margin(
        self, allowed: NDArray[np.bool_], row: int, steps: Indices
    ) -> NDArray[np.bool_]:
        """Where no line-up has enough firm power, all plants run that can."""
        firm, needed = self._firm[:, steps], self._needed[row, steps]
        needed[: self._horizon.known] = -np.inf
        has_margin = allowed & (firm >= needed - _ROUNDING_MW)
        for step in np.flatnonzero(~has_margin.any(axis=0)).tolist():
            strongest = np.where(allowed[:, step], firm[:, step], -np.inf)
            is_strongest = allowed[:, step] & (strongest >= strongest.max() - _ROUNDING_MW)
            running = np.where(is_strongest, self._plants_running, -1)
            has_margin[:, step] = is_strongest & (running == running.max())
        return has_margin

    def _lock(self, row: int, now: int, running: Indices) -> None:
        changes = running ^ np.append(self._on[row], running[:-1])
        for step in np.flatnonzero(changes).tolist():
            for bit, plant in enumerate(self._stops):
                if changes[step] >> bit & 1:
                    least = plant.min_up if running[step] >> bit & 1 else plant.min_down
                    self._free_from[row, bit] = now + step + least
        self._on[row] = running[-1]

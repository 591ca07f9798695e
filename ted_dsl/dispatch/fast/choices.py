"""The blocks that have states, and the line-ups that their choices make. It does not load numba.

A block's pick is 0 where it is off, and otherwise the number of its state, from 1.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ted_dsl.dispatch.equipment.base import Series
from ted_dsl.dispatch.fast.units import Fleet, Indices
from ted_dsl.dispatch.rules import is_on_states
from ted_dsl.dispatch.schedule import Case, Key, Schedule
from ted_dsl.dispatch.system import System
from ted_dsl.study.parameter import Floats

_RULE_TOLERANCE = 1e-9


class Candidates(NamedTuple):
    """What the search chooses among. All but `picks` and `scales` have a row for each."""

    picks: Indices  # by line-up and block
    scales: Floats  # by line-up and group
    lineups: Indices  # by step; -1 where it is not allowed
    running: Indices  # by step: the plants that could stop and do not, a bit each
    cost: Floats  # by step: an hour, of the states themselves


class Choices:
    def __init__(self, system: System, fleet: Fleet) -> None:
        self._system, self._fleet, self.steps = system, fleet, system.season.steps
        choices = ((block.name, block.choice()) for block in system.equipment)
        self.blocks = [(name, choice) for name, choice in choices if choice]
        self.stops = {n: c.stops for n, (_, c) in enumerate(self.blocks) if c.stops}
        self.counts = [len(choice.states) + 1 for _, choice in self.blocks]
        self._rules = [rule for rule in system.rules if is_on_states(system, rule)]

    @property
    def is_countable(self) -> bool:
        """Whether a line-up can be named by one number."""
        return math.prod(self.counts) < 2**62

    def _by_pick(self, rows: Sequence[Series]) -> Floats:
        return np.array([np.broadcast_to(row, self.steps) for row in rows], float)

    @cached_property
    def _costs(self) -> list[Floats]:
        return [
            self._by_pick([0.0, *(self._system.costs[name, state] for state in choice.states)])
            for name, choice in self.blocks
        ]

    def allowed(self, sizes: Floats) -> list[Floats]:
        """For each block, by pick and step: 1 where it may make that pick."""
        upper = self._system.upper
        return [
            self._by_pick([choice.may_be_off, *(upper((name, s), sizes) for s in choice.states)])
            for name, choice in self.blocks
        ]

    def _gather(self, table: Floats, pick: Indices) -> Floats:
        return table[pick[:, 0]] if pick.shape[1] == 1 else np.take_along_axis(table, pick, axis=0)

    def state(self, key: Key, picks: Sequence[Indices]) -> Series:
        """The value of a state's variable. One that is no state of its own is 1 unless off."""
        if key in self._system.given:
            return self._system.given[key]
        number = next(n for n, (name, _) in enumerate(self.blocks) if name == key[0])
        states, pick = self.blocks[number][1].states, picks[number]
        return np.asarray(pick == states.index(key[1]) + 1 if key[1] in states else pick > 0, float)

    def candidates(self, picks: Sequence[Indices], case: Case) -> Candidates:
        """`picks` has a table for each block, which broadcasts to candidates by steps."""
        system = self._system
        shape = np.broadcast_shapes((1, self.steps), *(pick.shape for pick in picks))
        is_open, cost = np.ones(shape, bool), np.zeros(shape)
        for pick, allowed, costs in zip(picks, self.allowed(case.sizes), self._costs, strict=True):
            is_open &= self._gather(allowed, pick) > 0.5
            cost += self._gather(costs, pick)
        for rule in self._rules:
            if not case.is_baseline or system.binds_baseline(rule):
                parts = (
                    (k, key) for term, k in rule.terms.items() for key in system.parts_of(term)
                )
                total = sum(k * self.state(key, picks) for k, key in parts)
                is_open &= np.maximum(total - rule.upper, rule.lower - total) <= _RULE_TOLERANCE
        codes = np.ravel_multi_index(np.broadcast_arrays(*picks), self.counts)
        distinct, lineups = np.unique(codes, return_inverse=True)
        table = np.column_stack(np.unravel_index(distinct, self.counts))
        bits = sum(((table[:, n] > 0) << bit for bit, n in enumerate(self.stops)), 0 * distinct)
        lineups = np.broadcast_to(lineups.reshape(codes.shape), shape)
        running = np.ascontiguousarray(bits[lineups], np.int64)
        allowed_lineups = np.where(is_open, lineups, -1)
        return Candidates(table, self._scales(table, case), allowed_lineups, running, cost)

    def _scales(self, picks: Indices, case: Case) -> Floats:
        scales = np.tile(self._fleet.scales(case.sizes), (len(picks), 1))
        for (name, choice), column in zip(self.blocks, picks.T, strict=True):
            for pick, state in enumerate(choice.states, 1):
                scales[:, self._fleet.group_of_state[name, state]] = column == pick
        return scales

    def decided(self, picks: Indices) -> Schedule:
        """The states' variables, from the picks by step and block."""
        return {key: np.asarray(self.state(key, list(picks.T))) for key in self._system.states}

    def cost_of(self, picks: Indices) -> float:
        """Of the states and the starts, an hour and summed over the steps."""
        step = np.arange(self.steps)
        cost = sum(
            costs[column, step].sum() for costs, column in zip(self._costs, picks.T, strict=True)
        )
        for number, stops in self.stops.items():
            starts = np.diff(1 * (picks[:, number] > 0), prepend=int(stops.initially_on)) > 0
            cost += stops.start_cost * starts.sum() / self._system.season.step
        return float(cost)

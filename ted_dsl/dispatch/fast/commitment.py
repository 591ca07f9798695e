"""Unit commitment by search: which candidates `labels.search` is given, and how often."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ted_dsl.dispatch.equipment.base import Stops
from ted_dsl.dispatch.fast import labels
from ted_dsl.dispatch.fast.choices import Candidates, Choices
from ted_dsl.dispatch.fast.outlook import Probes, options_of, outlook_of
from ted_dsl.dispatch.fast.step_costs import Lineups, Pieces, Tank
from ted_dsl.dispatch.fast.units import Fleet, Indices
from ted_dsl.dispatch.fast.vertices import PRICE_CAP, Vertices
from ted_dsl.dispatch.schedule import Case
from ted_dsl.dispatch.system import System

_MOST_CANDIDATES = 128  # a larger fleet is searched a few plants at a time
_FREED_AT_ONCE = 32  # candidates
_MOST_SWEEPS = 3
_UNMET_MW = 2e-8  # counts as met
_ALIKE = 1e-3  # of the dearest output
# From each width of the beam up: the number of levels, and the margin in typical costs of a change.
_BY_WIDTH = ((300, 24, 5.0), (100, 12, 2.5), (30, 9, 1.5), (0, 7, 0.5))
_SECOND_WIDTH, _SECOND_WIDENING = 200, 1e3  # where the first search met a dead end
_LONG_HOURS = 24  # a longer minimum time is beyond what the outlook can rank
_MOST_KEPT_APART, _LOCK_ENDS = 3, 24  # such plants, and the ends of their locks that are told apart


class Commitment(NamedTuple):
    """The states of a season."""

    cost: float  # as the search reckons it
    picks: Indices  # by step and block
    lineups: Lineups  # with one candidate


def _stopping(stops: list[Stops]) -> labels.Stopping:
    ups, downs = np.array([(s.min_up, s.min_down) for s in stops], np.int64).reshape(-1, 2).T.copy()
    bits = np.arange(256)[:, None] >> np.arange(8) & 1

    def by_byte(values: ArrayLike) -> NDArray[Any]:
        padded = np.pad(values, (0, 8 - len(stops) % 8))
        return np.ascontiguousarray(padded.reshape(-1, 8) @ bits.T)

    initially_on = sum(plant.initially_on << bit for bit, plant in enumerate(stops))
    costs = by_byte(np.array([plant.start_cost for plant in stops], float))
    waits = by_byte(ups - 1), by_byte(downs - 1)
    in_one_group = np.zeros(0, np.int64), np.ones(len(stops), np.int64)
    return labels.Stopping(ups, downs, initially_on, costs, *waits, *in_one_group)


def _ways_to_rank(stopping: labels.Stopping, step_hours: float) -> list[labels.Stopping]:
    """All labels together; and where minimum times are long, also in groups. Either may win."""
    longest = np.maximum(stopping.min_up, stopping.min_down)
    is_long = longest * step_hours > _LONG_HOURS
    if not is_long.any():
        return [stopping]
    kept_apart = np.argsort(-longest, kind="stable")[: min(is_long.sum(), _MOST_KEPT_APART)]
    grain = np.where(is_long, np.maximum(longest // _LOCK_ENDS, 1), 1)
    return [stopping, stopping._replace(kept_apart=kept_apart.astype(np.int64), lock_grain=grain)]


@cache
def _even_shares(count: int) -> NDArray[np.float64]:
    return np.linspace(0, 1, count)


class Search:
    def __init__(
        self, system: System, fleet: Fleet, vertices: Vertices, price_scale: float
    ) -> None:
        self.choices = choices = Choices(system, fleet)
        self._system, self._fleet, self._vertices = system, fleet, vertices
        self._tolerance = _UNMET_MW * PRICE_CAP * price_scale
        self._stopping = _stopping(list(choices.stops.values()))
        self._rankings = _ways_to_rank(self._stopping, system.season.step)
        corners = [unit.corners for _, unit in fleet.units if unit.state]
        self._largest_output = max(float(np.abs(region).max()) for region in corners)  # in an hour
        self._latest: tuple[tuple[bytes, bool], Candidates | None] | None = None

    def best(
        self, case: Case, tanks: Sequence[Tank], costs_of: Callable[[Lineups], Pieces]
    ) -> Commitment | None:
        """The best states found for any of these tanks, which differ only in their levels."""

        def search(
            candidates: Candidates, width: int = case.beam_width, widening: float = 1
        ) -> Commitment | None:
            return self._search(candidates, tanks, costs_of, self._rankings, width, widening)

        again = max(_SECOND_WIDTH, case.beam_width), _SECOND_WIDENING
        if every := self._every_lineup(case):
            return search(every) or search(every, *again)
        ranked = self._merit_order()
        first = self.choices.candidates(self._priority_lists(case, ranked), case)
        commitment = search(first) or search(first, *again)
        if commitment is None:
            return None
        for _ in range(_MOST_SWEEPS):
            before = commitment
            for freed in self._groups(case, ranked):
                picks = [
                    freed.get(number, column[None])
                    for number, column in enumerate(commitment.picks.T)
                ]
                improved = search(self.choices.candidates(picks, case))
                if improved and improved.cost < commitment.cost - 1e-9 * abs(commitment.cost):
                    commitment = improved
            if commitment is before:
                break
        return commitment

    def from_state(
        self,
        running: int,
        candidates: Candidates,
        tank: Tank,
        costs_of: Callable[[Lineups], Pieces],
        width: int,
    ) -> Commitment | None:
        """The best states found for a window, before which these plants run, a bit each."""
        rankings = [self._stopping._replace(initially_on=running)]
        search = partial(self._search, candidates, [tank], costs_of, rankings)
        return search(width, 1) or search(max(_SECOND_WIDTH, width), _SECOND_WIDENING)

    def all_lineups(self, case: Case) -> Candidates:
        picks = np.array(list(product(*self._open_picks(case))))
        return self.choices.candidates(list(picks.T[..., None]), case)

    def _search(
        self,
        candidates: Candidates,
        tanks: Sequence[Tank],
        costs_of: Callable[[Lineups], Pieces],
        rankings: Sequence[labels.Stopping],
        width: int,
        widening: float,
    ) -> Commitment | None:
        first_state = self._fleet.first_state
        lineups = Lineups(candidates.scales, first_state, candidates.lineups, self._tolerance)
        pieces = costs_of(lineups)
        options = options_of(
            self._vertices.at_price_cap, pieces, tanks[0], candidates.running, candidates.cost
        )
        if not np.diff(options.first).all():
            return None
        probes, beam = self._settings(tanks[0], width, widening)
        histories = []
        for tank in tanks:
            outlook = outlook_of(pieces, options, tank, self._stopping.start_costs, probes)
            for ranking in rankings:
                histories.append(
                    labels.search(pieces, options, outlook, tank, ranking, probes, beam)
                )
        cost, chosen = min(histories, key=lambda history: history[0])
        if cost == np.inf:
            return None
        of_step = candidates.lineups[chosen, np.arange(len(chosen))]
        alone = lineups._replace(of_step=of_step[None], tolerance=0.0)
        return Commitment(cost, candidates.picks[of_step], alone)

    def _settings(self, tank: Tank, width: int, widening: float) -> tuple[Probes, labels.Beam]:
        count, margin = next(entry[1:] for entry in _BY_WIDTH if width >= entry[0])
        levels, price = tank.storage_energy * _even_shares(count), self._system.dearest_output
        if not (tank.storage_power and tank.storage_energy):
            # Labels are cheap without a tank, and a poor baseline would overstate the profit.
            levels, width, margin = np.full(1, tank.start_level), 3 * width, 3 * margin
        dearest_start = max((plant.start_cost for plant in self.choices.stops.values()), default=0)
        typical = dearest_start + price * (tank.storage_energy / count + self._largest_output)
        return Probes(levels, price), labels.Beam(
            width, widening * margin * typical, _ALIKE * price
        )

    def _open_picks(self, case: Case) -> list[Indices]:
        return [np.flatnonzero(table.any(axis=1)) for table in self.choices.allowed(case.sizes)]

    def _every_lineup(self, case: Case) -> Candidates | None:
        """All line-ups as candidates, if they are few. All samples of a pass share them."""
        key = case.sizes.tobytes(), case.is_baseline
        latest = self._latest
        if latest is None or latest[0] != key:
            are_few = math.prod(map(len, self._open_picks(case))) <= _MOST_CANDIDATES
            candidates = self.all_lineups(case) if are_few else None
            latest = self._latest = key, candidates
        return latest[1]

    def _merit_order(self) -> list[int]:
        """The blocks, those with the cheapest output at full load first."""
        costs: dict[str, float] = {}
        for name, unit in self._fleet.units:
            if unit.state and name not in costs:
                corners = unit.corners.reshape(-1, 2)
                full = corners[np.abs(corners).sum(axis=1).argmax()]
                spent = np.mean(self._system.costs[name, unit.state])
                for quantity, factors in unit.variables.items():
                    spent += np.mean(self._system.costs[name, quantity]) * (factors @ full)
                costs[name] = float(spent / (np.abs(full).sum() or 1))
        names = [name for name, _ in self.choices.blocks]
        return sorted(range(len(names)), key=lambda number: costs.get(names[number], 0.0))

    def _priority_lists(self, case: Case, ranked: list[int]) -> list[Indices]:
        """For each count, the cheapest plants on and the others off; and so in each mode."""
        stopping = [number for number in ranked if number in self.choices.stops]
        rounds = list(product(range(len(stopping) + 1), range(1, max(self.choices.counts))))
        picks = []
        for number, allowed in enumerate(self.choices.allowed(case.sizes)):
            wanted = np.array(
                [
                    0 if number in stopping[count:] else min(mode, len(allowed) - 1)
                    for count, mode in rounds
                ]
            )
            in_service = allowed[1:].any(axis=0) * (allowed[1:].argmax(axis=0) + 1)
            picks.append(np.where(allowed[wanted] > 0.5, wanted[:, None], in_service))
        return picks

    def _groups(self, case: Case, ranked: list[int]) -> Iterator[dict[int, Indices]]:
        """A few blocks at a time, each with its picks: neighbours in merit, then distant ones."""
        options = self._open_picks(case)
        for order in (ranked[::-1], ranked[::2] + ranked[1::2]):
            begin = 0
            while True:
                sizes = np.cumprod([len(options[number]) for number in order[begin:][:8]])
                group = order[begin : begin + max(int((sizes <= _FREED_AT_ONCE).sum()), 1)]
                picks = np.array(list(product(*(options[number] for number in group))))
                yield dict(zip(group, picks.T[..., None], strict=True))
                if begin + len(group) == len(order):
                    break
                begin += max(len(group) - 2, 1)

"""One sample through the fast engine's kernels."""

import threading
from typing import TYPE_CHECKING

import numpy as np

from ted_dsl.dispatch.compiled import is_cached
from ted_dsl.dispatch.fast.levels import run_tank, tank_of, tanks_to_search
from ted_dsl.dispatch.fast.outputs import outputs
from ted_dsl.dispatch.fast.step_costs import Demand, Lineups, Pieces, Tank, step_costs
from ted_dsl.dispatch.fast.tank import Rents, Season, idle_season
from ted_dsl.dispatch.fast.units import WIND, Fleet
from ted_dsl.dispatch.fast.vertices import BOX, vertices_of
from ted_dsl.dispatch.outcome import UNMET_DEMAND, Proof, Solution, Violation
from ted_dsl.dispatch.schedule import Case, Schedule, Steering, in_equal_shares
from ted_dsl.dispatch.system import System
from ted_dsl.study.parameter import Floats
from ted_dsl.study.region import POWER

if TYPE_CHECKING:
    from ted_dsl.dispatch.fast.commitment import Search

_BALANCE_TOLERANCE = 1e-7  # MW
_USUAL_PIECES_A_STEP = 8


class FastEngine:
    """Dispatches one network with at most one tank, leaving out its ramps and step constraints.

    It is exact, except that it chooses states by a heuristic search.
    """

    def __init__(self, system: System, steering: Steering) -> None:
        self._system, self._fleet = system, Fleet(system)
        self.must_compile = not is_cached(step_costs)
        self._units = self._fleet.arrays(steering)
        self._price_scale = max(system.dearest_output, steering.wind_price)
        self._vertices = vertices_of(self._units, self._price_scale)
        self.nbytes = sum(column.nbytes for column in self._vertices)
        tank = next((each for each in system.equipment if each.storage()), None)
        self._tank_name, self._storage = (tank.name, tank.storage()) if tank else ("", None)
        if self._storage and steering.ignores_costs:
            self._storage = self._storage._replace(cost=0.0)
        keys = [(self._tank_name, key) for key in ("storage_power", "storage_energy")]
        self._tank_sizes = [system.size_keys.index(key) for key in keys if self._storage]
        self._one_lineup = np.zeros((1, system.season.steps), np.int64)
        self._all_steps = np.arange(system.season.steps)
        self._latest: tuple[bytes, Tank, Lineups] | None = None
        self._scratch = threading.local()
        self._search: Search | None = None
        if system.states:
            from ted_dsl.dispatch.fast import commitment, labels  # no other study needs them

            self._search = commitment.Search(system, self._fleet, self._vertices, self._price_scale)
            self.must_compile |= not is_cached(labels.search)

    def solve(self, case: Case, schedule: bool) -> Solution | None:
        """None where it finds no schedule; the general engine then settles whether there is one."""
        system, units = self._system, self._units
        demand, (tank, lineups) = self._demand(case), self._built(case.sizes)
        cost, decided, proof = system.unavoidable_cost(case), {}, Proof()
        if search := self._search:
            tanks = tanks_to_search(self._storage, tank, system.season.steps)
            plan = search.best(case, tanks, lambda many: self._step_costs(many, demand, tank))
            if plan is None:
                return None
            lineups, proof = plan.lineups, Proof(np.nan)
            cost += search.choices.cost_of(plan.picks)
            decided = search.choices.decided(plan.picks) if schedule else {}
        needs_rents = system.builds_boilers or not case.is_baseline
        if not (season := self._season(lineups, demand, tank, needs_rents)):
            return None
        cost, on_box, planned = cost + season.cost, season.on_box, None
        # Without a schedule, only steps priced on the box can be hiding unmet demand.
        if schedule or len(on_box):
            steps, chosen = self._all_steps if schedule else on_box, (season.vertex, season.charge)
            made, miss = outputs(units, self._vertices.best_corners, lineups, demand, chosen, steps)
            if not miss <= _BALANCE_TOLERANCE:
                return None
            if len(on_box):
                made_on_box = made[:, :, on_box] if schedule else made
                cost += float(np.vdot(units.costs[units.set_of_step[on_box]].T, made_on_box))
                cost += tank.storage_cost * float(np.abs(season.charge[on_box]).sum())
            if schedule:
                decided |= self._decided(made, season)
                decided |= in_equal_shares(system.available(case.sample), made[POWER, WIND])
                planned = system.completed(decided, case.sample)
        weight = system.season.yearly_weight
        return Solution(weight * cost, weight * self._slope(season.rents), planned, proof)

    def unmet_demand(self, case: Case) -> Violation | None:
        """Where costs are ignored, the price on the box measures the demand that is left unmet."""
        tank, lineups = self._built(case.sizes)
        season = self._season(lineups, self._demand(case), tank, needs_rents=True)
        price = BOX * self._price_scale
        if not season or season.box_cost <= _BALANCE_TOLERANCE * price:
            return None
        slope = self._slope(season.rents) / price
        return Violation(season.box_cost / price, slope, case.number, (UNMET_DEMAND,), None)

    def _demand(self, case: Case) -> Demand:
        power, heat, _ = case.sample
        first, *others = self._system.available(case.sample).values() or [np.zeros(len(power))]
        return power, heat[0], sum(others, first) if others else np.array(first, float)

    def _built(self, sizes: Floats) -> tuple[Tank, Lineups]:
        """The tank, and the line-up with all units on. All samples of a pass share them."""
        if (latest := self._latest) is None or latest[0] != sizes.tobytes():
            tank = tank_of(self._storage, *sizes[self._tank_sizes], step=self._system.season.step)
            scales = self._fleet.scales(sizes)[None]
            all_on = Lineups(scales, self._fleet.first_state, self._one_lineup, 0.0)
            latest = self._latest = sizes.tobytes(), tank, all_on
        return latest[1:]

    def _season(
        self, lineups: Lineups, demand: Demand, tank: Tank, needs_rents: bool
    ) -> Season | None:
        pieces = self._step_costs(lineups, demand, tank)
        if (pieces.first[1:] == pieces.first[:-1]).any():
            return None  # rounding left a step without a vertex
        if not (needs_rents or tank.storage_power or tank.storage_energy or tank.storage_cost):
            return idle_season(self._vertices, pieces)
        return run_tank(self._storage, self._vertices, pieces, tank)

    def _step_costs(self, lineups: Lineups, demand: Demand, tank: Tank) -> Pieces:
        """The lists are the thread's own, and are used again by its next call."""
        lists, cells = vars(self._scratch), lineups.of_step.size
        pieces = lists.get(key := str(len(lineups.of_step) > 1))
        while True:
            if pieces and len(pieces.first) > cells:
                sized = pieces._replace(first=pieces.first[: cells + 1])
                if step_costs(self._vertices, lineups, demand, tank, sized):
                    return sized
            room = max(2 * len(pieces.vertex) if pieces else 0, _USUAL_PIECES_A_STEP * cells)
            first, vertex = np.empty(cells + 1, np.int64), np.empty(room, np.int64)
            pieces = lists[key] = Pieces(first, vertex, *np.empty((3, room)))

    def _slope(self, rents: Rents) -> Floats:
        slope = [0.0] * len(self._system.size_keys)
        for group, size in self._fleet.sizes.items():
            slope[size] = -rents.groups[group]
        for size, rent in zip(self._tank_sizes, rents[1:], strict=False):
            slope[size] = -rent
        return np.array(slope)

    def _decided(self, made: Floats, season: Season) -> Schedule:
        """The blocks' variables, from what their units make."""
        decided: Schedule = {}
        for key, place, factor in self._fleet.variables:
            part = made[place] if factor == 1 else factor * made[place]
            decided[key] = decided[key] + part if key in decided else part
        if self._storage:
            decided[self._tank_name, "storage_flow"] = -season.charge
            decided[self._tank_name, "level"] = season.level
        return decided

"""One sample or a batch through the fast engine's kernels."""

import threading
from typing import TYPE_CHECKING

import numpy as np

from ted_dsl.dispatch.compiled import is_cached
from ted_dsl.dispatch.equipment.base import Storage
from ted_dsl.dispatch.fast.levels import run_tank, tank_of, tanks_to_search
from ted_dsl.dispatch.fast.merged_tank import MergedTank, Tanks
from ted_dsl.dispatch.fast.outputs import outputs
from ted_dsl.dispatch.fast.step_costs import Demand, Lineups, Pieces, Tank, step_costs
from ted_dsl.dispatch.fast.tank import STORAGE_ENERGY, STORAGE_POWER, Seasons, run_seasons
from ted_dsl.dispatch.fast.units import WIND, Fleet
from ted_dsl.dispatch.fast.vertices import PRICE_CAP, Vertices, vertices_of
from ted_dsl.dispatch.outcome import UNMET_DEMAND, UNPROVED, Proof, Solution, Violation
from ted_dsl.dispatch.schedule import Case, Sample, Schedule, Steering, in_equal_shares
from ted_dsl.dispatch.system import System
from ted_dsl.study.parameter import Floats
from ted_dsl.study.region import POWER

if TYPE_CHECKING:
    from ted_dsl.dispatch.fast.commitment import Search

BALANCE_TOLERANCE = 1e-7  # MW
_USUAL_PIECES_A_STEP = 8


class FastEngine:
    """Dispatches one network, leaving out its ramps and step constraints.

    It is exact, except that it chooses states by a heuristic search, and merges several tanks.
    """

    def __init__(self, system: System, steering: Steering) -> None:
        self._system, self._fleet = system, Fleet(system)
        self.must_compile = not is_cached(step_costs)
        self._units = self._fleet.arrays(steering)
        self._price_scale = max(system.dearest_output, steering.wind_price)
        self._vertices = vertices_of(self._units, self._price_scale)
        self.nbytes = sum(column.nbytes for column in self._vertices)
        self._tanks = Tanks(system)
        self._scratch = threading.local()
        self._search: Search | None = None
        if system.states:
            from ted_dsl.dispatch.fast import commitment, labels  # no other study needs them

            self._search = commitment.Search(system, self._fleet, self._vertices, self._price_scale)
            self.must_compile |= not is_cached(labels.search)

    def is_exact(self, case: Case) -> bool:
        """Whether its tank is the study's own at these sizes."""
        return self._tanks.is_exact(case.sizes)

    def with_summed_tanks(self, case: Case) -> Schedule | None:
        """A second schedule, where the tanks are very unlike. They may be unable to follow it."""
        summed = self._tanks.summed(case.sizes)
        solution = summed and self.solve(case, schedule=True, merged=summed)
        return solution.schedule if solution else None

    def solve(
        self, case: Case, schedule: bool, merged: MergedTank | None = None
    ) -> Solution | None:
        """None where it finds no schedule; the general engine then settles whether there is one.

        A batch must have neither states nor a cyclic tank, and fails as a whole.
        """
        system, shape, steps = self._system, case.sample.power.shape, self._system.season.steps
        demand, schedule = self._demand(case), schedule or bool(system.limits_in(case.sample))
        merged, tank, lineups = self._built(case, merged)
        cost, decided, proof = system.unavoidable_cost(case), {}, Proof()
        if search := self._search:
            tanks = tanks_to_search(merged.storage, tank, steps)
            commitment = search.best(case, tanks, lambda many: self._step_costs(many, demand, tank))
            if commitment is None:
                return None
            lineups, proof = commitment.lineups, UNPROVED
            cost += search.choices.cost_of(commitment.picks)
            decided = search.choices.decided(commitment.picks) if schedule else {}
        needs_duals = system.builds_boilers or not case.is_baseline
        seasons = self._seasons(lineups, demand, merged.storage, tank, needs_duals)
        if seasons is None:
            return None
        costs, capped_steps, planned = cost + seasons.costs, seasons.at_price_cap, None
        # Without a schedule, only steps at the price cap can be hiding unmet demand.
        if schedule or len(capped_steps):
            shown = np.arange(len(seasons.vertex)) if schedule else capped_steps
            chosen, best_corners = (seasons.vertex, seasons.charge), self._vertices.best_corners
            unit_outputs, miss = outputs(self._units, best_corners, lineups, demand, chosen, shown)
            if not miss <= BALANCE_TOLERANCE:
                return None
            prices = self._units.costs[self._units.set_of_step[capped_steps % steps]].T
            capped_outputs = unit_outputs[:, :, capped_steps] if schedule else unit_outputs
            hourly = (prices * capped_outputs).sum(axis=(0, 1))
            hourly += tank.storage_cost * np.abs(seasons.charge[capped_steps])
            costs += np.bincount(capped_steps // steps, hourly, len(costs))
            if schedule:
                decided |= self._decided(unit_outputs.reshape(2, -1, *shape), case.sample)
                flow, level = -seasons.charge.reshape(shape), seasons.level.reshape(shape)
                decided |= self._tanks.shared_out(merged, flow, level)
                planned = system.completed(decided, case.sample)
                if self._exceeds_limits(planned, case.sample):
                    return None
        weight, slopes = system.season.yearly_weight, self._slopes(seasons, case)
        samples = slice(None) if len(shape) > 1 else 0
        return Solution(weight * costs[samples], weight * slopes[samples], planned, proof)

    def unmet_demand(self, case: Case) -> Violation | None:
        """Where costs are ignored, the cost at the price cap measures the unmet demand."""
        merged, tank, lineups = self._built(case)
        seasons = self._seasons(lineups, self._demand(case), merged.storage, tank, needs_duals=True)
        if seasons is None:
            return None
        price = PRICE_CAP * self._price_scale
        unmet = seasons.capped_costs[0] / price
        if unmet <= BALANCE_TOLERANCE:
            return None
        slope = self._slopes(seasons, case)[0] / price
        return Violation(unmet, slope, case.number, (UNMET_DEMAND,), None)

    def _exceeds_limits(self, schedule: Schedule, sample: Sample) -> bool:
        """Its units know only the limits that hold in all samples."""
        limits = self._system.limits_in(sample).items()
        return any((schedule[key] > most + BALANCE_TOLERANCE).any() for key, most in limits)

    def _demand(self, case: Case) -> Demand:
        """The kernels take a batch's samples one after the other."""
        power, heat, _ = case.sample
        available = sum(self._system.available(case.sample).values(), np.zeros(power.shape))
        return power.ravel(), heat[0].ravel(), available.ravel()

    def _built(
        self, case: Case, merged: MergedTank | None = None
    ) -> tuple[MergedTank, Tank, Lineups]:
        """The tank, that tank as the kernels take it, and the line-up with all units on."""
        merged = merged or self._tanks.merged(case.sizes)
        if merged.storage and case.steering.ignores_costs:
            merged = merged._replace(storage=merged.storage._replace(cost=0.0))
        tank = tank_of(merged.storage, merged.power, merged.energy, step=self._system.season.step)
        scales = self._fleet.scales(case.sizes)[None]
        all_on = np.zeros((1, case.sample.power.size), np.int64)
        return merged, tank, Lineups(scales, self._fleet.first_state, all_on, 0.0)

    def _seasons(
        self,
        lineups: Lineups,
        demand: Demand,
        storage: Storage | None,
        tank: Tank,
        needs_duals: bool,
    ) -> Seasons | None:
        pieces, steps = self._step_costs(lineups, demand, tank), self._system.season.steps
        if not (needs_duals or tank.storage_power or tank.storage_energy or tank.storage_cost):
            return run_seasons(self._vertices, pieces, tank, steps, True)
        return run_tank(storage, self._vertices, pieces, tank, steps)

    def _step_costs(
        self, lineups: Lineups, demand: Demand, tank: Tank, vertices: Vertices | None = None
    ) -> Pieces:
        """The lists are the thread's own, and are used again by its next call."""
        lists, cells = vars(self._scratch), lineups.of_step.size
        key = "many candidates" if len(lineups.of_step) > 1 else "one candidate"
        pieces = lists.get(key)
        while True:
            if pieces and len(pieces.first) > cells:
                sized = pieces._replace(first=pieces.first[: cells + 1])
                if step_costs(vertices or self._vertices, lineups, demand, tank, sized):
                    return sized
            room = max(2 * len(pieces.vertex) if pieces else 0, _USUAL_PIECES_A_STEP * cells)
            first, vertex = np.empty(cells + 1, np.int64), np.empty(room, np.int64)
            pieces = lists[key] = Pieces(first, vertex, *np.empty((3, room)))

    def _slopes(self, seasons: Seasons, case: Case) -> Floats:
        of_tank = seasons.dual_values[:, [STORAGE_POWER, STORAGE_ENERGY]]
        slopes = 0.0 - of_tank @ self._tanks.gradients(case.sizes)
        for group, size in self._fleet.sizes.items():
            slopes[:, size] = -seasons.dual_values[:, group]
        return slopes

    def _decided(self, unit_outputs: Floats, sample: Sample) -> Schedule:
        """The blocks' variables, from what their units make."""
        decided = in_equal_shares(self._system.available(sample), unit_outputs[POWER, WIND])
        for key, place, factor in self._fleet.variables:
            part = unit_outputs[place] if factor == 1 else factor * unit_outputs[place]
            decided[key] = decided[key] + part if key in decided else part
        return decided

"""One sample through the fast engine's kernels."""

import numpy as np

from ted_dsl.dispatch.fast import outputs, tank
from ted_dsl.dispatch.fast.compiled import is_cached
from ted_dsl.dispatch.fast.step_costs import Pieces, Tank, step_costs
from ted_dsl.dispatch.fast.vertices import units_of, vertices_of
from ted_dsl.dispatch.outcome import Solution
from ted_dsl.dispatch.schedule import Sample, Schedule
from ted_dsl.dispatch.system import System
from ted_dsl.study.parameter import Floats
from ted_dsl.study.region import HEAT, POWER

_BALANCE_TOLERANCE = 1e-7  # MW
_USUAL_PIECES_A_STEP = 12


class FastEngine:
    """Dispatches a system with at most one TED, leaving out its ramps and step constraints."""

    def __init__(self, system: System) -> None:
        self._system = system
        self.must_compile = not is_cached(step_costs)
        self._units = units_of(system)
        self._vertices = vertices_of(system, self._units)
        self._keep = system.keep(0) if system.teds else 1.0
        self._efficiency = float(self._units.corners[-1, HEAT])
        self._room = _USUAL_PIECES_A_STEP * system.season.steps

    def solve(self, sample: Sample, sizes: Floats, schedule: bool) -> Solution | None:
        """None where demand is left unmet; the general engine then settles why."""
        system, vertices = self._system, self._vertices
        boiler, flow, energy = sizes[0].tolist() if len(sizes) else (0.0, 0.0, 0.0)
        store = Tank(boiler, flow, energy, self._keep, float(system.season.step), self._efficiency)
        wind = sample.wind.sum(axis=0)
        pieces = self._step_costs(sample, wind, store)
        if pieces is None:
            return None
        entered, cuts, last = tank.forward(vertices.heat_price, pieces, store)
        cost, charge, level, vertex = tank.charges(
            vertices.heat_price, pieces, store, entered, cuts, last
        )
        # Without a schedule, only steps priced on the box can be hiding unmet demand.
        steps = slice(None) if schedule else np.flatnonzero(vertices.on_box[vertex])
        made, miss = outputs.outputs(
            self._units,
            vertices.best_corners,
            vertex[steps],
            sample.power[steps],
            sample.heat[steps] + charge[steps],
            wind[steps],
            boiler,
        )
        if not miss <= _BALANCE_TOLERANCE:
            return None
        weight = system.season.yearly_weight
        return Solution(
            weight * (cost + system.no_load_cost + system.curtailment_price * wind.sum()),
            -weight * tank.rents(vertices, pieces, store, cuts)[None][: len(sizes)],
            self._schedule(sample, wind, made, charge, level) if schedule else None,
        )

    def _step_costs(self, sample: Sample, wind: Floats, store: Tank) -> Pieces | None:
        most = len(wind) * int(np.diff(self._vertices.first).max())
        while True:
            room = self._room
            first, vertex = np.empty(len(wind) + 1, np.int64), np.empty(room, np.int64)
            pieces = Pieces(first, vertex, np.empty(room), np.empty(room))
            if step_costs(self._vertices, sample.power, sample.heat, wind, store, pieces):
                return pieces
            if room >= most:  # rounding left a step without a vertex
                return None
            self._room = 2 * room

    def _schedule(
        self, sample: Sample, wind: Floats, made: Floats, charge: Floats, level: Floats
    ) -> Schedule:
        # All farms give up the same share of their wind.
        share = np.divide(made[POWER, -2], wind, out=np.zeros(len(wind)), where=wind > 0)
        teds = len(self._system.teds)
        return Schedule(
            plant_heat=made[HEAT, :-2],
            plant_power=made[POWER, :-2],
            wind_used=sample.wind * share,
            boiler_input=-made[POWER, -1:][:teds],
            storage_flow=-charge[None][:teds],
            level=level[None][:teds],
        )

"""One sample through the fast engine's kernels."""

import threading

import numpy as np

from ted_dsl.dispatch.fast import outputs, tank
from ted_dsl.dispatch.fast.compiled import is_cached
from ted_dsl.dispatch.fast.step_costs import Pieces, Tank, step_costs
from ted_dsl.dispatch.fast.units import BOILER, WIND, units_of
from ted_dsl.dispatch.fast.vertices import Table, Vertices
from ted_dsl.dispatch.outcome import Solution
from ted_dsl.dispatch.schedule import Sample, Schedule, netted
from ted_dsl.dispatch.system import System
from ted_dsl.study.parameter import Floats
from ted_dsl.study.region import HEAT, POWER

_BALANCE_TOLERANCE = 1e-7  # MW
_USUAL_PIECES_A_STEP = 12


class FastEngine:
    """Dispatches one network with at most one TED, leaving out its ramps and step constraints."""

    def __init__(self, system: System) -> None:
        self._system = system
        self.must_compile = not is_cached(step_costs)
        self._units = units_of(system)
        self._table = Table(self._units, len(system.heat_pumps), system.dearest_output)
        self._keep = system.keep(0) if system.teds else 1.0
        self._efficiency = float(self._units.corners[0, -1, HEAT])
        self._scratch = threading.local()

    def solve(self, sample: Sample, sizes: Floats, schedule: bool) -> Solution | None:
        """None where demand is left unmet; the general engine then settles why."""
        system, units, ted_sizes = self._system, self._units, 3 * len(self._system.teds)
        boiler, flow, energy = sizes[:ted_sizes].tolist() or (0.0, 0.0, 0.0)
        pumps = sizes[ted_sizes:].tolist()
        vertices = self._table.at(pumps)
        store = Tank(boiler, flow, energy, self._keep, float(system.season.step), self._efficiency)
        wind = sample.wind[0] if len(sample.wind) == 1 else sample.wind.sum(axis=0)
        pieces = self._step_costs(vertices, sample, wind, store)
        if pieces is None:
            return None
        cost, saved, cuts, charge, level, vertex, on_box = tank.run_season(vertices, pieces, store)
        rents = saved[:ted_sizes].tolist()
        for pump_rent in self._table.pump_rent:
            rents.append(tank.rents(vertices, pump_rent, pieces, store, cuts)[0])
        planned = None
        # Without a schedule, only steps priced on the box can be hiding unmet demand.
        if schedule or len(on_box):
            steps = slice(None) if schedule else on_box
            demand = sample.power[steps], sample.heat[0, steps] + charge[steps], wind[steps]
            scales = np.ones(units.costs.shape[1])
            scales[WIND - len(pumps) :] = *pumps, 0, boiler
            sets = units.set_of_step
            made, miss = outputs.outputs(
                units, vertices.best_corners, sets[steps], vertex[steps], *demand, scales
            )
            if not miss <= _BALANCE_TOLERANCE:
                return None
            made_on_box = made[:, :, on_box] if schedule else made
            cost += float(np.vdot(units.costs[sets[on_box]].T, made_on_box))
            planned = self._schedule(sample, wind, made, charge, level) if schedule else None
        cost += system.unavoidable_cost(wind.sum())
        weight = system.season.yearly_weight
        return Solution(weight * cost, -weight * np.array(rents), planned)

    def _step_costs(
        self, vertices: Vertices, sample: Sample, wind: Floats, store: Tank
    ) -> Pieces | None:
        pieces = getattr(self._scratch, "pieces", None)
        while not (
            pieces and step_costs(vertices, sample.power, sample.heat[0], wind, store, pieces)
        ):
            room = 2 * len(pieces.vertex) if pieces else _USUAL_PIECES_A_STEP * len(wind)
            if pieces and room >= 2 * len(wind) * np.diff(vertices.first).max():
                return None  # there was room, so rounding left a step without a vertex
            first, vertex = np.empty(len(wind) + 1, np.int64), np.empty(room, np.int64)
            pieces = self._scratch.pieces = Pieces(first, vertex, np.empty(room), np.empty(room))
        return pieces

    def _schedule(
        self, sample: Sample, wind: Floats, made: Floats, charge: Floats, level: Floats
    ) -> Schedule:
        # All farms give up the same share of their wind.
        share = np.divide(made[POWER, WIND], wind, out=np.zeros(len(wind)), where=wind > 0)
        system = self._system
        plants, markets, teds = len(system.plants), len(system.markets), len(system.teds)
        power = made[POWER]
        schedule = Schedule(
            plant_heat=made[HEAT, :plants],
            plant_power=power[:plants],
            wind_used=sample.wind * share,
            imported=power[plants : plants + markets],
            exported=-power[plants + markets : plants + 2 * markets],
            pipe_heat=power[:0],
            boiler_input=-power[BOILER:][:teds],
            storage_flow=-charge[None][:teds],
            level=level[None][:teds],
            pump_power=-power[plants + 2 * markets : WIND],
        )
        return netted(system, schedule) if markets else schedule

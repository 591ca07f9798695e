"""One sample through the fast engine's kernels."""

import threading

import numpy as np

from ted_dsl.dispatch.fast import outputs, tank
from ted_dsl.dispatch.fast.compiled import is_cached
from ted_dsl.dispatch.fast.step_costs import Indices, Pieces, Tank, step_costs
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
        self._scratch = threading.local()

    def solve(self, sample: Sample, sizes: Floats, schedule: bool) -> Solution | None:
        """None where demand is left unmet; the general engine then settles why."""
        system, vertices = self._system, self._vertices
        boiler, flow, energy = sizes[0].tolist() if len(sizes) else (0.0, 0.0, 0.0)
        store = Tank(boiler, flow, energy, self._keep, float(system.season.step), self._efficiency)
        wind = sample.wind[0] if len(sample.wind) == 1 else sample.wind.sum(axis=0)
        pieces = self._step_costs(sample, wind, store)
        if pieces is None:
            return None
        cost, rents, charge, level, vertex, on_box = tank.run_season(vertices, pieces, store)
        planned = None
        # Without a schedule, only steps priced on the box can be hiding unmet demand.
        if schedule or len(on_box):
            steps = slice(None) if schedule else on_box
            demand = sample.power[steps], sample.heat[steps] + charge[steps], wind[steps]
            made, miss = outputs.outputs(
                self._units, vertices.best_corners, vertex[steps], *demand, boiler
            )
            if not miss <= _BALANCE_TOLERANCE:
                return None
            cost += self._cost_of(made[:, :, on_box] if schedule else made, on_box)
            planned = self._schedule(sample, wind, made, charge, level) if schedule else None
        cost += system.no_load_cost
        if system.curtailment_price:
            cost += system.curtailment_price * wind.sum()
        weight = system.season.yearly_weight
        return Solution(weight * cost, -weight * rents[None][: len(sizes)], planned)

    def _cost_of(self, made: Floats, steps: Indices) -> float:
        system = self._system
        burnt = np.einsum("pa,apt->pt", system.fuel_rates, made[:, :-2])
        fuel = (burnt * system.burn_prices[:, steps][system.fuel_of_plant]).sum()
        return float(fuel - system.curtailment_price * made[POWER, -2].sum())

    def _step_costs(self, sample: Sample, wind: Floats, store: Tank) -> Pieces | None:
        pieces = getattr(self._scratch, "pieces", None)
        while not (
            pieces and step_costs(self._vertices, sample.power, sample.heat, wind, store, pieces)
        ):
            room = 2 * len(pieces.vertex) if pieces else _USUAL_PIECES_A_STEP * len(wind)
            if pieces and room >= 2 * len(wind) * np.diff(self._vertices.first).max():
                return None  # there was room, so rounding left a step without a vertex
            first, vertex = np.empty(len(wind) + 1, np.int64), np.empty(room, np.int64)
            pieces = self._scratch.pieces = Pieces(first, vertex, np.empty(room), np.empty(room))
        return pieces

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

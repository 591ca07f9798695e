"""Sizes and dispatch as one problem, for `Problem.solve_whole`: in one program, or by batch."""

from contextlib import suppress
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from ted_dsl.dispatch.effort import Clock
from ted_dsl.dispatch.general.piqp_pool import MOST_COLUMNS
from ted_dsl.dispatch.general.size_domain import SizeDomain
from ted_dsl.dispatch.system import System
from ted_dsl.simulation.simulation import Simulation
from ted_dsl.sizing.methods.by_batch.benders import (
    FEW_SAMPLES,
    USUAL_PASSES,
    Proved,
    proved_sizes,
    rough_sizes,
)
from ted_dsl.sizing.methods.by_batch.cuts import UnsettledError
from ted_dsl.sizing.space import Space
from ted_dsl.study.parameter import Floats

_FEW_SIZES = 6
_MANY_FAST_SAMPLES = 96
_STEPS_WORTH_ONE_PROGRAM = 9000
_MOST_STATES_WITH_SIZES = 3000
_NOISE = 3e-9  # of the operating cost


class Solved(NamedTuple):
    point: Floats
    ceiling: float  # on the income of any point, less the cost that the `SizeDomain` gives it
    paths: list[Floats]  # the points on the way, by batch


def fits_one_milp(system: System, samples: int) -> bool:
    """Whether the sizes and the states of all these samples are worth trying in one MILP."""
    is_small = samples * len(system.states) * system.season.steps <= _MOST_STATES_WITH_SIZES
    return is_small and not (system.curves or system.soft_ends or system.study.curtailment_target)


class JointSizing:
    """The first `count` samples. With no `wind_price`, a target on curtailment must be kept."""

    def __init__(
        self,
        space: Space,
        simulation: Simulation,
        count: int,
        relaxed: bool,
        wind_price: float | None,
    ) -> None:
        self._space, self._simulation, self._count = space, simulation, count
        self._relaxed, self._wind_price = relaxed, wind_price or 0.0
        self.keeps_target = wind_price is None and space.study.curtailment_target is not None
        self.dispatched = 0  # samples, by batch

    @property
    def applies(self) -> bool:
        return self._goes_by_batch or self._count <= self.samples_at_once

    @cached_property
    def samples_at_once(self) -> int:
        """How many samples one program should hold; none where dispatching is the faster."""
        dispatcher, system, count = (
            self._simulation.dispatcher,
            self._simulation.system,
            self._count,
        )
        if self.keeps_target or system.soft_ends:
            return 0
        if system.states:
            fits = dispatcher.needs_milp and fits_one_milp(system, count)
            return count * (fits and not self._relaxed)
        if not dispatcher.needs_lp:
            # A boiler's size lies on the edge of what can run, which cuts approach slowly.
            is_small = count * system.season.steps <= _STEPS_WORTH_ONE_PROGRAM
            return count * (system.builds_boilers and is_small and not self._relaxed)
        engine = dispatcher.engines().general
        no_other_way = engine.is_interior or len(self._space.names) > _FEW_SIZES
        return (MOST_COLUMNS if no_other_way else MOST_COLUMNS // 4) // engine.program.columns

    @cached_property
    def _goes_by_batch(self) -> bool:
        """Where there are many samples, and one program for all of them is not the quicker."""
        simulation, system, count = self._simulation, self._simulation.system, self._count
        if self.keeps_target or system.states:
            return False
        if simulation.engine == "fast" or self._relaxed:
            return count >= _MANY_FAST_SAMPLES and not system.builds_boilers
        engine = simulation.dispatcher.engines().general
        return count > FEW_SAMPLES and (count > self.samples_at_once or bool(engine.stencil))

    @property
    def _has_relaxation(self) -> bool:
        return self._simulation.engine == "lp" and self._simulation.dispatcher.can_relax

    def solve(self, domain: SizeDomain, costs_before: Floats) -> Solved | None:
        if self._goes_by_batch:
            with suppress(UnsettledError):
                path, floor = self._by_batch(domain, costs_before)
                return Solved(path[-1], -floor, [np.array(path)])
            return None
        found = self._in_one_program(domain)
        return found and Solved(found[0], float(costs_before.mean()) - found[1], [])

    def _in_one_program(self, domain: SizeDomain) -> tuple[Floats, float] | None:
        from ted_dsl.dispatch.general.joint import size_jointly, size_with_states

        simulation, samples = self._simulation, range(self._count)
        simulation.stage, simulation.passes_left = "Sizing and dispatching at once", 0
        simulation.report(0, self._count)
        job = simulation.job(self._space.sizes(domain.upper), samples, self._wind_price)
        dispatcher = simulation.dispatcher
        parts = [(dispatcher.engines(c.number).general.program, c) for c in dispatcher.cases(job)]
        if not simulation.system.states:
            return size_jointly(parts, domain)
        # The MILP has half of the time that is left. Its states are kept for the next dispatch.
        clock = Clock(simulation.time_limit.effort(2, 1, is_trial=False), dispatcher.watch)
        starts = [simulation.states[True, n] for n in samples if (True, n) in simulation.states]
        found = simulation.watching(lambda: size_with_states(parts, domain, starts, clock))
        simulation.was_cut_short |= clock.cut_short
        if found is None:
            return None
        simulation.states |= {(False, n): each for n, each in enumerate(found[2])}
        return found[:2]

    def _by_batch(self, domain: SizeDomain, costs_before: Floats) -> Proved:
        simulation, space, count = self._simulation, self._space, self._count

        def dispatch(
            point: Floats, samples: range, is_last: bool, relaxed: bool = self._relaxed
        ) -> tuple[Floats, Floats]:
            self.dispatched += len(samples) * (relaxed == self._relaxed)
            left = max(USUAL_PASSES * count - self.dispatched, count * (not is_last)) + 2 * count
            simulation.stage, simulation.passes_left = "Sizing", left // len(samples)
            sizes, price = space.sizes(point), self._wind_price
            run = simulation.run(sizes, samples, totals=is_last, relaxed=relaxed, wind_price=price)
            return run.costs - costs_before[samples], space.slope_of(run.slopes)

        noise = float(_NOISE * np.abs(costs_before).mean()) or 1e-9
        quick = partial(dispatch, relaxed=True) if self._has_relaxation else dispatch
        weights = np.ones(count)
        point = rough_sizes(quick, domain, weights, noise)
        return proved_sizes(dispatch, domain, point, weights, noise)

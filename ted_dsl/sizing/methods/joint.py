"""Sizes and dispatch as one problem, for `Problem.solve_whole`: in one program, or by batch."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ted_dsl.dispatch.effort import Clock
from ted_dsl.dispatch.general.size_domain import SizeDomain
from ted_dsl.simulation.plan.stages import JointMethod, Stage
from ted_dsl.simulation.purpose import Purpose
from ted_dsl.simulation.simulation import Simulation
from ted_dsl.sizing.methods.by_batch.benders import USUAL_PASSES, proved_sizes, rough_sizes
from ted_dsl.sizing.methods.by_batch.cuts import UnsettledError
from ted_dsl.sizing.space import Space
from ted_dsl.study.parameter import Floats

_NOISE = 3e-9  # of the operating cost
_AT_ONCE = Purpose("Sizing and dispatching at once", time_share=0.5)


class JointOptimum(NamedTuple):
    point: Floats
    bound: float  # on the income of any point, less the cost that the `SizeDomain` gives it
    paths: Sequence[Floats] = ()  # the points on the way, by batch


class JointSizing:
    """The joint method of one stage, with this price on curtailment."""

    def __init__(
        self, space: Space, simulation: Simulation, stage: Stage, wind_price: float
    ) -> None:
        self._space, self._simulation, self._stage = space, simulation, stage
        self._samples, self._wind_price = range(stage.samples), wind_price
        self._weights = simulation.plan.weights.of(self._samples)
        self.dispatched = 0  # samples, by batch
        self.was_cut_short = False

    def solve(self, domain: SizeDomain, baseline_costs: Floats) -> JointOptimum | None:
        if self._stage.joint_method is JointMethod.BY_BATCH:
            return self._by_batch(domain, baseline_costs)
        if (optimum := self._in_one_program(domain)) is None:
            return None
        point, least_cost = optimum
        return JointOptimum(point, self._simulation.plan.weights.mean(baseline_costs) - least_cost)

    def _in_one_program(self, domain: SizeDomain) -> tuple[Floats, float] | None:
        """The best point, and a lower bound on its cost plus the mean operating cost."""
        from ted_dsl.dispatch.general.joint import Part, size_jointly, size_with_states

        simulation, periods = self._simulation, self._simulation.by_period()
        simulation.report(_AT_ONCE, 0, len(self._samples))
        largest, parts = self._space.sizes(domain.upper), []
        for period, share in zip(periods, simulation.period_weights, strict=True):
            job = period.job(largest, self._samples, wind_price=self._wind_price)
            for case, weight in zip(period.dispatcher.cases(job), self._weights, strict=True):
                program = period.dispatcher.engines(case.number).general.program
                parts.append(Part(program, case, share * weight))
        if simulation.plan.is_concave:
            return size_jointly(parts, domain)
        clock = Clock(simulation.effort(_AT_ONCE), simulation.watch)
        places = [(period.warm_starts, number) for period in periods for number in self._samples]
        starts = [known.states[True, n] for known, n in places if (True, n) in known.states]
        optimum = simulation.in_background(
            lambda: size_with_states(parts, domain, starts, clock), _AT_ONCE
        )
        self.was_cut_short |= clock.cut_short
        if optimum is None:
            return None
        point, least_cost, states = optimum
        for (known, number), sample_states in zip(places, states, strict=True):
            known.keep_states({number: sample_states}, is_baseline=False)
        return point, least_cost

    def _by_batch(self, domain: SizeDomain, baseline_costs: Floats) -> JointOptimum | None:
        simulation, space, count = self._simulation, self._space, len(self._samples)

        def dispatch(
            point: Floats, batch: range, is_last: bool, relaxed: bool = self._stage.relaxed
        ) -> tuple[Floats, Floats]:
            if relaxed == self._stage.relaxed:
                self.dispatched += len(batch)
            sizing_left = max(USUAL_PASSES * count - self.dispatched, 0 if is_last else count)
            purpose = Purpose("Sizing", passes_left=(sizing_left + 2 * count) // len(batch))
            outcome = simulation.run(
                space.sizes(point),
                batch,
                purpose,
                totals=is_last,
                relaxed=relaxed,
                wind_price=self._wind_price,
            )
            return outcome.costs - baseline_costs[batch], space.slope_of(outcome.slopes)

        noise = float(_NOISE * np.abs(baseline_costs).mean()) or 1e-9
        can_relax = simulation.plan.dispatch.is_slow and simulation.plan.dispatch.tries_fast_engine
        quick_dispatch = partial(dispatch, relaxed=True) if can_relax else dispatch
        try:
            start = rough_sizes(quick_dispatch, domain, self._weights, noise)
            path, lower_bound = proved_sizes(dispatch, domain, start, self._weights, noise)
        except UnsettledError:
            return None
        return JointOptimum(path[-1], -lower_bound, [np.array(path)])

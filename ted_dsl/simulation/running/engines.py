"""The way of one sample through the engines, as the plan lays it down."""

import math
from functools import cached_property
from typing import TYPE_CHECKING

from ted_dsl.dispatch.effort import Clock, States
from ted_dsl.dispatch.fast import limits
from ted_dsl.dispatch.general.highs import Basis
from ted_dsl.dispatch.outcome import UNMET_DEMAND, Solution, Violation
from ted_dsl.dispatch.rules import obeys
from ted_dsl.dispatch.schedule import Case, Schedule, Steering
from ted_dsl.dispatch.system import System
from ted_dsl.dispatch.totals import Ledger
from ted_dsl.simulation.plan.dispatch import DispatchPlan
from ted_dsl.simulation.running.fast_engines import FastEngines
from ted_dsl.simulation.running.job import Job
from ted_dsl.study.constraints import Constraint

if TYPE_CHECKING:
    from ted_dsl.dispatch.fast.engine import FastEngine
    from ted_dsl.dispatch.general.engine import GeneralEngine
    from ted_dsl.dispatch.general.rolling import RollingProgram


class Engines:
    """Those of one winter's system, each built when it is first used."""

    def __init__(self, system: System, plan: DispatchPlan, fast_engines: FastEngines) -> None:
        self.system, self.ledger = system, Ledger(system)
        self._plan, self._fast_engines = plan, fast_engines
        self._left_out = limits.left_out(system)

    @cached_property
    def general(self) -> "GeneralEngine":
        from ted_dsl.dispatch.general.engine import GeneralEngine  # loads SciPy

        return GeneralEngine(self.system)

    @cached_property
    def _rolling(self) -> "RollingProgram":
        from ted_dsl.dispatch.general.rolling import RollingProgram  # loads SciPy

        return RollingProgram(self.system)

    def fast(self, steering: Steering) -> "FastEngine":
        return self._fast_engines.get(self.system, steering)

    def solve(
        self, case: Case, job: Job, clock: Clock, *, is_shown: bool = False
    ) -> tuple[Solution | Violation, Basis | States | None]:
        """One sample's answer, and what the general engine can start from next time."""
        if self._plan.is_rolling:
            return self._solve_on_forecasts(case, clock), None
        if self._plan.has_states:
            return self._solve_with_states(case, job, clock, is_shown)
        # The fast engine's tank must keep its end, so its slopes miss what a freer end is worth.
        needs_free_end = self.system.soft_ends and not (job.relaxed or job.is_baseline)
        if self._plan.tries_fast_engine and not needs_free_end:
            rules = [] if job.relaxed else self._rules_left_out(case)
            solution = self.fast(case.steering).solve(case, schedule=job.totals or bool(rules))
            # Dropping a rule can only lower the cost, so a schedule that keeps it needs no more.
            if solution and obeys(self.system, solution.schedule or {}, case.sizes, rules):
                return solution, None
            if solution is None and (unmet := self._unmet_for_lack_of_boilers(case)):
                return unmet, None
        basis = (job.bases or {}).get(case.number)
        at_vertex = is_shown or (job.totals and self._plan.ends_at_vertex)
        return self.general.solve(case, basis, job.totals, clock, at_vertex=at_vertex)

    def _solve_on_forecasts(self, case: Case, clock: Clock) -> Solution:
        if self._plan.tries_fast_engine and (found := self.fast(case.steering).solve(case, True)):
            return found
        unhurried = clock.effort._replace(seconds=math.inf, patience=math.inf)
        return self._rolling.solve(case, Clock(unhurried, clock.watch))

    def _solve_with_states(
        self, case: Case, job: Job, clock: Clock, is_shown: bool
    ) -> tuple[Solution | Violation, States | None]:
        plan, proposals = self._plan, []
        if plan.tries_fast_engine:
            searched, schedules = self._search(case, job)
            if searched is None and (unmet := self._unmet_for_lack_of_boilers(case)):
                return unmet, None
            if searched and (job.relaxed or not schedules):
                return searched, None
            proposals = list(map(self.system.states_in, schedules))
        starts = list((job.states or {}).get(case.number, ()))
        if proposals and not (plan.proves_states or self.system.soft_ends):
            # The states that a result came from may have been improved, for which no time is left.
            proposals += starts[:1] if is_shown else []
            if found := self.general.solve_from(case, proposals, job.totals, job.improves, clock):
                return found
            proposals = []
        return self.general.solve_with_states(case, starts, proposals, job.totals, clock)

    def _search(self, case: Case, job: Job) -> tuple[Solution | None, list[Schedule]]:
        """The search's answer, and unless that is final, the schedules to go on from."""
        system, fast, rules = self.system, self.fast(case.steering), self._rules_left_out(case)
        totals = [rule for rule in rules if rule.is_total]
        goes_on = not job.relaxed and (
            self._plan.proves_states or job.improves or not fast.is_exact(case)
        )
        rules = totals if job.relaxed else rules
        solution = fast.solve(case, schedule=job.totals or goes_on or bool(rules))
        if solution is None or solution.schedule is None:
            return solution, []
        if not obeys(system, solution.schedule, case.sizes, totals):
            from ted_dsl.dispatch.fast.priced_totals import mix_keeping  # loads numba

            return mix_keeping(totals, system, case, solution)
        is_final = not goes_on and obeys(system, solution.schedule, case.sizes, rules)
        if is_final:
            return solution, []
        second = fast.with_summed_tanks(case)
        return solution, [solution.schedule, *([second] if second else [])]

    def _rules_left_out(self, case: Case) -> list[Constraint]:
        """Those that bind this case, and that the fast engine does not keep."""
        if case.is_baseline:
            return list(filter(self.system.binds_baseline, self._left_out))
        return self._left_out

    def _unmet_for_lack_of_boilers(self, case: Case) -> Violation | None:
        """Where the fast engine found no schedule: whether boilers that are too small are why."""
        if not self.system.could_build_more(case):
            return None
        if self._plan.has_states:  # larger ones will be tried, so it is not worth a MILP
            return Violation(0.0, 0 * case.sizes, case.number, (UNMET_DEMAND,), None)
        costless = case._replace(steering=Steering(ignores_costs=True))
        return self.fast(costless.steering).unmet_demand(costless)

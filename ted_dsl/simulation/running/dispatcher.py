"""Running one batch of samples on the engines that the plan names."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ted_dsl.dispatch.effort import Clock, States, Watch
from ted_dsl.dispatch.fast import limits
from ted_dsl.dispatch.general.highs import Basis
from ted_dsl.dispatch.outcome import UNMET_DEMAND, Outcome, Solution, Violation
from ted_dsl.dispatch.rules import obeys
from ted_dsl.dispatch.schedule import Case, Schedule, Steering
from ted_dsl.dispatch.system import System
from ted_dsl.dispatch.totals import Ledger, curtailed
from ted_dsl.errors import InfeasibleError
from ted_dsl.samples.sampler import Sampler
from ted_dsl.samples.weights import Weights
from ted_dsl.simulation.plan.dispatch import DispatchPlan
from ted_dsl.simulation.plan.traits import systems_of
from ted_dsl.simulation.running.fast_engines import FastEngines
from ted_dsl.simulation.running.job import Answer, Job
from ted_dsl.study.constraints import Constraint
from ted_dsl.study.study import Study

if TYPE_CHECKING:
    from ted_dsl.dispatch.fast.engine import FastEngine
    from ted_dsl.dispatch.general.engine import GeneralEngine


class Engines:
    """What one winter's system needs to be dispatched, each part built when it is first used."""

    def __init__(self, system: System) -> None:
        self.system, self.ledger = system, Ledger(system)
        self._left_out = limits.left_out(system)

    @cached_property
    def general(self) -> "GeneralEngine":
        from ted_dsl.dispatch.general.engine import GeneralEngine  # loads SciPy

        return GeneralEngine(self.system)

    def rules_to_check(self, job: Job) -> list[Constraint]:
        """Those that the fast engine leaves out, and that this job's schedules must keep."""
        if job.relaxed:
            return []
        if job.is_baseline:
            return list(filter(self.system.binds_baseline, self._left_out))
        return self._left_out


class Dispatcher:
    """All that a thread or a remote worker needs in order to run jobs."""

    def __init__(
        self,
        study: Study,
        plan: DispatchPlan,
        sampler: Sampler,
        weights: Weights,
        watch: Watch | None = None,
    ) -> None:
        self._study, self._plan, self.sampler, self._weights = study, plan, sampler, weights
        self._watch = watch or Watch()
        self.systems = systems_of(study)
        self.system = self.systems[0]  # for all that is the same in every winter
        self._engines, self._fast = list(map(Engines, self.systems)), FastEngines()

    def __reduce__(self) -> tuple[Any, ...]:
        return Dispatcher, (self._study, self._plan, self.sampler, self._weights)

    def engines(self, number: int = 0) -> Engines:
        """The engines for a sample."""
        return self._engines[number % len(self._engines)]

    def fast(self, case: Case) -> "FastEngine":
        return self._fast.get(self.engines(case.number).system, case.steering)

    def prepare(self, steering: Steering) -> str:
        """Load the engine before several threads ask for it, and say if that will take a while."""
        if self._plan.tries_fast_engine and self._fast.get(self.system, steering).must_compile:
            return "Compiling the fast engine. Later runs will find it on disk."
        return ""

    def cases(self, job: Job) -> list[Case]:
        return [self._case(job, number) for number in job.samples]

    def run(self, job: Job) -> Answer:
        """Dispatch a batch: all at once where that works, and else sample by sample."""
        if len(job.samples) > 1:
            batch = self._case(job, job.samples)
            if together := self.fast(batch).solve(batch, schedule=job.totals):
                return Answer(self._outcome(together, job.samples, job), {}, {})
        parts, bases, states = [], {}, {}
        for case in self.cases(job):
            solution, warm_start = self._solve(case, job)
            if isinstance(warm_start, Basis):
                bases[case.number] = warm_start
            elif warm_start is not None:
                states[case.number] = warm_start
            parts.append(self._outcome(solution, [case.number], job))
        return Answer(Outcome.join(parts), bases, states)

    def schedule(self, job: Job) -> Schedule:
        """The schedule of the one sample of a job with totals."""
        (case,) = self.cases(job)
        solution, _ = self._solve(case, job, is_shown=True)
        if isinstance(solution, Violation) or solution.schedule is None:
            message = f"these sizes cannot keep the constraints in sample {case.number}"
            raise InfeasibleError(message)
        return solution.schedule

    def _case(self, job: Job, samples: int | Sequence[int]) -> Case:
        first = samples[0] if isinstance(samples, Sequence) else samples
        sample = self.sampler(samples)
        return Case(first, sample, job.sizes, job.is_baseline, job.steering, job.beam_width)

    def _outcome(self, solution: Solution | Violation, samples: Sequence[int], job: Job) -> Outcome:
        weights, engines = self._weights.of(samples), self.engines(samples[0])
        if isinstance(solution, Violation):
            return Outcome(np.array([np.inf]), 0 * solution.slope, weights, violation=solution)
        costs = np.atleast_1d(solution.cost)
        proof = solution.proof._replace(gap=solution.proof.gap * weights.sum())
        if not (job.totals and solution.schedule):
            return Outcome(costs, solution.slope, weights, proof=proof)
        totals = engines.ledger.totals(solution.schedule, len(costs))
        sums = (np.array([*totals.values()]) * weights).sum(axis=1)
        return Outcome(
            costs - engines.system.tie_cost(solution.schedule, job.steering),
            solution.slope,
            weights,
            totals_sum=dict(zip(totals, sums.tolist(), strict=True)),
            curtailed=np.broadcast_to(curtailed(totals), len(costs)),
            proof=proof,
        )

    def _solve(
        self, case: Case, job: Job, *, is_shown: bool = False
    ) -> tuple[Solution | Violation, Basis | States | None]:
        """One sample's answer, and what the general engine can start from next time."""
        plan, engines = self._plan, self.engines(case.number)
        system, searched = engines.system, None
        clock = Clock(job.effort, self._watch)
        # The fast engine's tank must keep its end, so its slopes miss what a freer end is worth.
        needs_free_end = system.soft_ends and not (job.relaxed or job.is_baseline or system.states)
        if plan.tries_fast_engine and not needs_free_end:
            rules = engines.rules_to_check(job)
            goes_on_to_prove = plan.proves_states and not job.relaxed
            needs_schedule = job.totals or goes_on_to_prove or bool(rules)
            solution = self.fast(case).solve(case, schedule=needs_schedule)
            if solution is None:
                if system.could_build_more(case) and (unmet := self._unmet(case)):
                    return unmet, None
            # Dropping a rule can only lower the cost, so a schedule that keeps it needs no more.
            elif not goes_on_to_prove and obeys(system, solution.schedule or {}, case.sizes, rules):
                return solution, None
            elif solution.schedule and system.states:
                searched = np.ravel([solution.schedule[key] for key in system.states]).astype(
                    np.int8
                )
        if plan.has_states:
            starts = (job.states or {}).get(case.number, ())
            return engines.general.solve_with_states(case, starts, searched, job.totals, clock)
        basis = (job.bases or {}).get(case.number)
        at_vertex = is_shown or (job.totals and plan.ends_at_vertex)
        return engines.general.solve(case, basis, job.totals, clock, at_vertex=at_vertex)

    def _unmet(self, case: Case) -> Violation | None:
        """Where the fast engine found no schedule with boilers below their largest size."""
        if self._plan.has_states:  # larger ones will be tried, so it is not worth a MILP
            return Violation(0.0, 0 * case.sizes, case.number, (UNMET_DEMAND,), None)
        costless = case._replace(steering=Steering(ignores_costs=True))
        return self.fast(costless).unmet_demand(costless)

"""Running one batch of samples on the engines that the plan names."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ted_dsl.dispatch.effort import Clock, States, Watch
from ted_dsl.dispatch.general.highs import Basis
from ted_dsl.dispatch.horizon import shares_missed
from ted_dsl.dispatch.outcome import Outcome, Solution, Violation
from ted_dsl.dispatch.schedule import Case, Schedule, Steering
from ted_dsl.dispatch.totals import MISSED, curtailed
from ted_dsl.errors import InfeasibleError
from ted_dsl.samples.sampler import Sampler
from ted_dsl.samples.weights import Weights
from ted_dsl.simulation.plan.dispatch import DispatchPlan
from ted_dsl.simulation.plan.traits import systems_of
from ted_dsl.simulation.running.engines import Engines
from ted_dsl.simulation.running.fast_engines import FastEngines
from ted_dsl.simulation.running.job import Answer, Job, Task
from ted_dsl.study.study import Study


class Dispatcher:
    """Runs the jobs of one period."""

    def __init__(
        self,
        study: Study,
        plan: DispatchPlan,
        sampler: Sampler,
        weights: Weights,
        fast_engines: FastEngines,
        watch: Watch | None = None,
    ) -> None:
        self._study, self.plan, self.sampler, self._weights = study, plan, sampler, weights
        self._fast_engines, self._watch = fast_engines, watch or Watch()
        self.systems = systems_of(study)
        self.system = self.systems[0]  # for all that is the same in every winter
        self._engines = [Engines(system, plan, fast_engines) for system in self.systems]

    def __reduce__(self) -> tuple[Any, ...]:
        return Dispatcher, (self._study, self.plan, self.sampler, self._weights, self._fast_engines)

    def engines(self, number: int = 0) -> Engines:
        """The engines for a sample."""
        return self._engines[number % len(self._engines)]

    def must_compile(self, steering: Steering) -> bool:
        """It also loads the engine, before several threads ask for it."""
        return self.plan.tries_fast_engine and self.engines().fast(steering).must_compile

    def cases(self, job: Job) -> list[Case]:
        return [self._case(job, number) for number in job.samples]

    def run(self, job: Job) -> Answer:
        """Dispatch a batch: all at once where that works, and else sample by sample."""
        if job.task is not Task.DISPATCH:
            return Answer(self._assess(job), {}, {})
        if len(job.samples) > 1:
            batch = self._case(job, job.samples)
            if together := self.engines().fast(job.steering).solve(batch, schedule=job.totals):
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
        sample, forecast = self.sampler(samples), self.sampler.forecast(samples)
        sizes, steering = job.sizes, job.steering
        return Case(first, sample, sizes, job.is_baseline, steering, job.beam_width, forecast)

    def _outcome(self, solution: Solution | Violation, samples: Sequence[int], job: Job) -> Outcome:
        weights, engines = self._weights.of(samples), self.engines(samples[0])
        if isinstance(solution, Violation):
            return Outcome(np.array([np.inf]), 0 * solution.slope, weights, violation=solution)
        costs = np.atleast_1d(solution.cost)
        proof = solution.proof._replace(gap=solution.proof.gap * weights.sum())
        if not (job.totals and solution.schedule):
            return Outcome(costs, solution.slope, weights, proof=proof)
        totals = engines.ledger.totals(solution.schedule, len(costs))
        if self.plan.is_rolling:
            missed = shares_missed(engines.system, solution.schedule, job.sizes, job.is_baseline)
            totals |= {(MISSED, rule): share + 0 * costs for rule, share in missed.items()}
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
        clock = Clock(job.effort, self._watch)
        return self.engines(case.number).solve(case, job, clock, is_shown=is_shown)

    def _assess(self, job: Job) -> Outcome:
        (case,) = self.cases(job)
        general = self.engines(case.number).general
        if job.task is Task.BOUND:
            cost = general.lower_bound(case)
        else:
            cost = general.saving_in_windows(
                case, self.schedule(job), Clock(job.effort, self._watch)
            )
        return Outcome(np.array([cost]), 0 * case.sizes, self._weights.of(job.samples))

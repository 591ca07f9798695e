"""Dispatching a study's samples at any sizes."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, Self, TypeVar

import numpy as np

from ted_dsl.dispatch.columns import named_columns
from ted_dsl.dispatch.effort import LEAST_PATIENCE, Effort, Watch
from ted_dsl.dispatch.outcome import Outcome
from ted_dsl.dispatch.schedule import Schedule, Steering
from ted_dsl.errors import TedError
from ted_dsl.samples.sampler import Sampler
from ted_dsl.simulation.control import Control, Progress
from ted_dsl.simulation.options import Options
from ted_dsl.simulation.plan import Plan
from ted_dsl.simulation.plan.wording import slowness
from ted_dsl.simulation.purpose import DISPATCHING, Purpose
from ted_dsl.simulation.running.dispatcher import Dispatcher
from ted_dsl.simulation.running.job import Job
from ted_dsl.simulation.running.runners import Runner, ThreadRunner, result_of
from ted_dsl.simulation.warm_starts import KnownStates, WarmStarts
from ted_dsl.study.parameter import Floats
from ted_dsl.study.sizes import Design

_FINISHING = "Finishing with the best schedules so far. Press Ctrl-C again to quit."
Answer = TypeVar("Answer")


class Policy(NamedTuple):
    """How a retrofit runs: a weighted mean of its dispatches at these prices on curtailment."""

    wind_prices: tuple[float, ...] = (0.0,)
    shares: tuple[float, ...] = (1.0,)


def _runner_for(dispatcher: Dispatcher, options: Options) -> Runner:
    if options.scheduler is None:
        return ThreadRunner(dispatcher, options.threads)
    from ted_dsl.simulation.running.cluster import ClusterRunner

    return ClusterRunner(dispatcher, options.scheduler)


class Simulation:
    """A plan's samples with the engines and the workers that dispatch them; use it in `with`.

    Args:
        control: By default, the study's time limit begins now.
        baseline: The sizes of the boilers that the baseline builds, by default the largest.
        wind_scale: Multiplies the available wind of every farm.
        states: From an earlier solve, for a MILP to start from.
    """

    def __init__(
        self,
        plan: Plan,
        control: Control | None = None,
        *,
        baseline: Design | None = None,
        wind_scale: float = 1.0,
        states: KnownStates | None = None,
    ) -> None:
        self.plan, self.study = plan, plan.study
        self.control = control or plan.options.start_control(plan.study.settings.time_limit)
        self.watch = Watch(lambda: self.is_finishing)
        sampler = Sampler(plan.study, wind_scale)
        self.dispatcher = Dispatcher(plan.study, plan.dispatch, sampler, plan.weights, self.watch)
        self.system = self.dispatcher.system
        self.warm_starts = WarmStarts(states or {})
        self._baseline = baseline or {}
        self._runner = _runner_for(self.dispatcher, plan.options)
        self._outcomes: dict[tuple[object, ...], Outcome] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *raised: object) -> None:
        self.watch.is_abandoned = True  # a MILP that is still running is of no more use
        self._runner.close()

    @property
    def is_finishing(self) -> bool:
        """Whether the user has asked for the best that is found so far."""
        return self.plan.is_time_limited and self.control.is_finishing

    @property
    def is_out_of_time(self) -> bool:
        """Whether a search for sizes must end, so that time is left for the last passes."""
        return self.plan.is_time_limited and not self.control.allows_searching

    def run(
        self,
        sizes: Design | None,
        samples: range | tuple[int, ...] | None = None,
        purpose: Purpose = DISPATCHING,
        *,
        totals: bool = False,
        relaxed: bool = False,
        wind_price: float = 0.0,
        ignores_costs: bool = False,
    ) -> Outcome:
        """One pass: dispatch these samples at these sizes.

        Args:
            sizes: None is the baseline.
            samples: By default the study's.
            totals: Also add up wind, fuel and CO2, for `Outcome.operation`.
            relaxed: Use the fast engine, without the ramps and constraints that it leaves out.
            wind_price: Charged on each MWh curtailed. The costs include it.
            ignores_costs: Take any schedule that is possible.
        """
        samples = range(self.plan.samples) if samples is None else samples
        job = self.job(sizes, samples, purpose, wind_price=wind_price, totals=totals)
        steering = job.steering._replace(ignores_costs=ignores_costs)
        job = job._replace(relaxed=relaxed, steering=steering)
        care = job.beam_width, job.effort.gap
        key = (job.sizes.tobytes(), job.is_baseline, samples, totals, relaxed, steering, care)
        if key not in self._outcomes:
            self._remember(key, self._run_in_batches(job, purpose))
        return self._outcomes[key]

    def operate(
        self,
        sizes: Design,
        policy: Policy,
        samples: range,
        purpose: Purpose,
        *,
        totals: bool = False,
    ) -> Outcome:
        """Dispatch under a policy. Its prices steer the dispatch, and are no part of the cost."""
        if policy == Policy():
            return self.run(sizes, samples, purpose, totals=totals)
        outcomes = [
            self.run(sizes, samples, purpose, totals=True, wind_price=price)
            for price in policy.wind_prices
        ]
        return Outcome.mix(outcomes, *policy)

    def schedule_columns(self, sizes: Design, policy: Policy, index: int) -> dict[str, Floats]:
        """One sample's demand, wind and dispatch, before and after."""
        if index not in range(count := self.plan.samples):
            raise TedError(f"there is no sample {index}; they run from 0 to {count - 1}")
        only, purpose = [index], Purpose.without_proof("Schedule")

        def schedule_at(design: Design | None, wind_price: float) -> Schedule:
            job = self.job(design, only, purpose, wind_price=wind_price, totals=True)
            return self.dispatcher.schedule(self.warm_starts.attach(job, only))

        before = schedule_at(None, 0.0)
        parts = [schedule_at(sizes, price) for price in policy.wind_prices]
        shared = set(parts[0]).intersection(*parts)  # the engines differ in their helper variables
        mix = {key: np.dot(policy.shares, [part[key] for part in parts]) for key in shared}
        system, sample = self.dispatcher.engines(index).system, self.dispatcher.sampler(index)
        return named_columns(system, sample, before, system.completed(mix, sample))

    def job(
        self,
        sizes: Design | None,
        samples: Sequence[int],
        purpose: Purpose = DISPATCHING,
        *,
        wind_price: float = 0.0,
        totals: bool = False,
    ) -> Job:
        """The work of dispatching these samples at these sizes; None is the baseline."""
        dispatch = self.plan.dispatch
        # Ties matter only to the totals. Breaking them shifts the slopes, so sizing does not.
        steering = Steering(wind_price, dispatch.tie_price if totals else 0.0)
        turns = math.ceil(len(samples) / self.plan.options.threads)
        return Job(
            samples=samples,
            sizes=self.system.sizes_of(sizes or self._baseline),
            is_baseline=not sizes,
            steering=steering,
            totals=totals,
            beam_width=(dispatch.trial if purpose.is_trial else dispatch.final).beam_width,
            effort=self.effort(purpose, turns),
        )

    def effort(self, purpose: Purpose, turns: int = 1) -> Effort:
        """What one MILP may spend, in a pass that solves so many one after the other."""
        seconds = purpose.seconds
        if seconds is None:
            seconds = purpose.time_share * self.control.seconds_left
        care = self.plan.dispatch.trial if purpose.is_trial else self.plan.dispatch.final
        return Effort(seconds / turns, max(self.control.seconds, LEAST_PATIENCE), care.gap)

    def in_background(self, work: Callable[[], Answer], purpose: Purpose) -> Answer:
        """Do one long piece of work in a thread, so that this one can show progress."""
        pool = ThreadPoolExecutor(1)
        try:
            return result_of(pool.submit(work), lambda: self.report(purpose, 0, 1))
        finally:
            pool.shutdown(wait=False)

    def report(self, purpose: Purpose, done: int, total: int, note: str | None = None) -> None:
        """Say how far a pass has come. By default the note says why it is slow."""
        if self.is_finishing:
            note = _FINISHING
        elif note is None:
            note = slowness(self.plan)
        status = self.watch.status
        stage = f"{purpose.stage} ({status})" if status else purpose.stage
        self.control.report(Progress(stage, done, total, purpose.passes_left, note))

    def _run_in_batches(self, job: Job, purpose: Purpose) -> Outcome:
        total, done = len(job.samples), 0
        size = (
            1 if self.plan.dispatch.is_slow and not job.relaxed else self.plan.dispatch.batch_size
        )
        batches = (job.samples[first : first + size] for first in range(0, total, size))
        if job.relaxed:
            jobs, note = (job._replace(samples=batch) for batch in batches), ""
        else:
            jobs, note = (self.warm_starts.attach(job, batch) for batch in batches), None
        if compiling := self.dispatcher.prepare(job.steering):
            self.report(purpose, done, total, compiling)
        self.report(purpose, done, total, note)

        def waiting() -> None:
            self.control.raise_if_cancelled()
            if self.watch.status:
                self.report(purpose, done, total, note)

        parts = []
        for answer in self._runner.map(jobs, waiting):
            parts.append(answer.outcome)
            self.warm_starts.keep_states(answer.states, is_baseline=job.is_baseline)
            self.warm_starts.keep_bases(answer.bases)
            done += len(answer.outcome.costs)
            self.report(purpose, done, total, note)
        self.watch.status = ""
        return Outcome.join(parts)

    def _remember(self, key: tuple[object, ...], outcome: Outcome) -> None:
        """The sizes that are chosen need not be the last tried, so the latest totals are kept too.

        With states a pass is dear, and all are kept.
        """
        if self.plan.is_concave:
            with_totals = {key: kept for key, kept in self._outcomes.items() if kept.totals_sum}
            self._outcomes = {} if outcome.totals_sum else with_totals
        self._outcomes[key] = outcome

"""Dispatching a study's samples at any sizes."""

import copy
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Self, TypeVar

import numpy as np

from ted_dsl.dispatch.columns import named_columns
from ted_dsl.dispatch.effort import Effort, Watch
from ted_dsl.dispatch.outcome import Outcome
from ted_dsl.dispatch.schedule import Schedule, Steering
from ted_dsl.dispatch.system import System
from ted_dsl.errors import Diagnostic, TedError, naming
from ted_dsl.samples.periods import periods_of
from ted_dsl.samples.sampler import Sampler
from ted_dsl.simulation.control import COMPILING, GRACE_SECONDS, Control, Progress
from ted_dsl.simulation.options import Options
from ted_dsl.simulation.passes import Pass, PeriodRuns
from ted_dsl.simulation.plan import Plan
from ted_dsl.simulation.plan.wording import slowness
from ted_dsl.simulation.policy import Policy
from ted_dsl.simulation.purpose import DISPATCHING, Ending, Purpose
from ted_dsl.simulation.running.dispatcher import Dispatcher
from ted_dsl.simulation.running.fast_engines import FastEngines
from ted_dsl.simulation.running.job import Answer, Job, Task
from ted_dsl.simulation.running.runners import Runner, ThreadRunner, result_of
from ted_dsl.simulation.warm_starts import KnownStates, WarmStarts
from ted_dsl.study.parameter import Floats
from ted_dsl.study.sizes import Design

_FINISHING = "Finishing with the best schedules so far. Press Ctrl-C again to quit."
_QUIET_SECONDS = 10.0  # a time-limited solve that ends sooner is not called slow
Done = TypeVar("Done")


class OutOfTimeError(TedError):
    """A pass was given up after so many samples, whose outcomes are kept."""

    def __init__(self, samples_done: int) -> None:
        hint = "allow more with solve { time_limit = 1 h }, or shorten the season"
        super().__init__(Diagnostic("the time limit left no time for one sample", None, hint))
        self.samples_done = samples_done


def _runner_for(dispatchers: Sequence[Dispatcher], options: Options) -> Runner:
    if options.scheduler is None:
        return ThreadRunner(dispatchers, options.threads)
    from ted_dsl.simulation.running.cluster import ClusterRunner

    return ClusterRunner(dispatchers, options.scheduler)


class Simulation:
    """A plan's samples with the engines and the workers that dispatch them; use it in `with`.

    Where years or futures differ, a pass runs each sample in every period, and levelises them.

    Args:
        control: By default, the study's time limit begins now.
        baseline: The sizes of the boilers that the baseline builds, by default the largest.
        wind_scale: Multiplies the available wind of every farm.
        states: From an earlier solve, for the MILP of each period to start from.
    """

    def __init__(
        self,
        plan: Plan,
        control: Control | None = None,
        *,
        baseline: Design | None = None,
        wind_scale: float = 1.0,
        states: Sequence[KnownStates] = (),
    ) -> None:
        self.plan, self.study = plan, plan.study
        self.control = control or plan.options.start_control(plan.study.settings.time_limit)
        self._is_closed = False
        self.watch = Watch(lambda: self.is_finishing, self._is_abandoned)
        self._baseline = baseline or {}
        periods, fast_engines = periods_of(plan.study), FastEngines()
        self._periods: list[PeriodRuns] = []
        for number, (period, own) in enumerate(zip(periods, plan.by_period, strict=True)):
            sampler = Sampler(period.study, wind_scale, periods=len(periods))
            dispatcher = Dispatcher(
                period.study, own.dispatch, sampler, plan.weights, fast_engines, self.watch
            )
            warm_starts = WarmStarts(states[number] if states else {}, periods=len(periods))
            self._periods.append(PeriodRuns(number, period.label, dispatcher, warm_starts))
        self.period_weights = [period.weight for period in periods]
        self._runner = _runner_for([each.dispatcher for each in self._periods], plan.options)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *raised: object) -> None:
        self._is_closed = True
        self._runner.close()

    @property
    def dispatcher(self) -> Dispatcher:
        """That of the first period, as are `system`, `warm_starts`, `label` and `job`."""
        return self._periods[0].dispatcher

    @property
    def system(self) -> System:
        return self.dispatcher.system

    @property
    def warm_starts(self) -> WarmStarts:
        return self._periods[0].warm_starts

    @property
    def label(self) -> str:
        return self._periods[0].label

    def by_period(self) -> list["Simulation"]:
        """That of each period alone, which shares this one's workers and answers."""
        if len(self._periods) == 1:
            return [self]
        simulations = []
        for number, period in enumerate(self._periods):
            alone = copy.copy(self)
            alone.plan, alone._periods = self.plan.in_period(number), [period]
            alone.study, alone.period_weights = alone.plan.study, [1.0]
            simulations.append(alone)
        return simulations

    @property
    def is_finishing(self) -> bool:
        """Whether the user has asked for the best that is found so far."""
        return self.plan.is_time_limited and self.control.is_finishing

    @property
    def is_out_of_time(self) -> bool:
        """Whether a search for sizes must end, so that time is left for the last passes."""
        return self.plan.is_time_limited and not self.control.allows_searching

    @property
    def is_overdue(self) -> bool:
        return self.plan.is_time_limited and self.control.seconds_overdue > 0

    def within_time(self, work: Callable[["Simulation"], Done]) -> tuple["Simulation", Done]:
        """Do the work on all samples; or where time runs out, on those that it got through.

        Returns the simulation of the samples that were used.
        """
        try:
            return self, work(self)
        except OutOfTimeError as error:
            count = max(error.samples_done, 1)
            if count >= self.plan.samples:
                raise
        return self.on_first(count).within_time(work)

    def on_first(self, samples: int) -> "Simulation":
        """The simulation of fewer samples, which shares this one's workers and answers."""
        fewer = copy.copy(self)
        fewer.plan = self.plan.on_first(samples)
        return fewer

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
        jobs = []
        for period in self._periods:
            job = self._job(period, sizes, samples, purpose, wind_price, totals)
            steering = job.steering._replace(ignores_costs=ignores_costs)
            jobs.append(job._replace(relaxed=relaxed, steering=steering))
        return Outcome.levelised(self._outcomes(jobs, purpose), self.period_weights)

    def assess(
        self, task: Task, designs: Sequence[Design | None], samples: range, purpose: Purpose
    ) -> Floats:
        """The figure of a task other than dispatching, by design and sample."""
        needs_states = task is Task.SECOND_OPINION
        jobs = [
            self._job(period, sizes, [number], purpose, 0.0, needs_states)._replace(task=task)
            for sizes in designs
            for number in samples
            for period in self._periods
        ]
        if not self.plan.is_time_limited:  # its answer must not depend on the time
            unhurried = Effort(np.inf, np.inf, self.plan.dispatch.final.gap)
            jobs = [job._replace(effort=unhurried) for job in jobs]
        costs = [answer.outcome.cost for answer in self._answers_to(jobs, len(jobs), purpose, "")]
        shape = len(designs), len(samples), len(self._periods)
        return np.asarray(np.reshape(costs, shape) @ self.period_weights)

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
        if len(self._periods) > 1:
            outcomes = [
                period.operate(sizes, policy.in_period(number), samples, purpose, totals=True)
                for number, period in enumerate(self.by_period())
            ]
            return Outcome.levelised(outcomes, self.period_weights)
        outcomes = [
            self.run(sizes, samples, purpose, totals=True, wind_price=price)
            for price in policy.wind_prices
        ]
        return Outcome.mix(outcomes, policy.wind_prices, policy.shares)

    def schedule_columns(self, sizes: Design, policy: Policy, index: int) -> dict[str, Floats]:
        """One sample's demand, wind and dispatch in the first period, before and after."""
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
        columns = named_columns(system, sample, before, system.completed(mix, sample))
        if (forecast := self.dispatcher.sampler.forecast(index)) is not None:
            columns["wind_forecast_mw"] = forecast
        return columns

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
        return self._job(self._periods[0], sizes, samples, purpose, wind_price, totals)

    def _job(
        self,
        period: PeriodRuns,
        sizes: Design | None,
        samples: Sequence[int],
        purpose: Purpose,
        wind_price: float,
        totals: bool,
    ) -> Job:
        dispatch = period.dispatcher.plan
        # Ties matter only to the totals. Breaking them shifts the slopes, so sizing does not.
        steering = Steering(wind_price, dispatch.tie_price if totals else 0.0)
        turns = math.ceil(len(samples) * len(self._periods) / self.plan.options.threads)
        care = dispatch.trial if purpose.is_trial else dispatch.final
        return Job(
            samples=samples,
            sizes=self.system.sizes_of(sizes or self._baseline),
            is_baseline=not sizes,
            steering=steering,
            totals=totals,
            beam_width=care.beam_width,
            improves=care.improves,
            effort=self.effort(purpose, turns)._replace(gap=care.gap),
            period=period.number,
        )

    def effort(self, purpose: Purpose, turns: int = 1) -> Effort:
        """What one MILP may spend, in a pass that solves so many one after the other."""
        seconds = purpose.seconds
        if seconds is None:
            seconds = purpose.time_share * self.control.seconds_left
        care = self.plan.dispatch.trial if purpose.is_trial else self.plan.dispatch.final
        return Effort(seconds / turns, self.control.seconds + GRACE_SECONDS, care.gap)

    def in_background(self, work: Callable[[], Done], purpose: Purpose) -> Done:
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
            quiet_seconds = min(_QUIET_SECONDS, self.control.seconds / 2)
            is_early = self.plan.is_time_limited and self.control.elapsed < quiet_seconds
            note = "" if is_early else slowness(self.plan)
        status = self.watch.status
        stage = f"{purpose.stage} ({status})" if status else purpose.stage
        self.control.report(Progress(stage, done, total, purpose.passes_left, note))

    def _is_abandoned(self) -> bool:
        is_past_grace = self.plan.is_time_limited and self.control.seconds_overdue > GRACE_SECONDS
        return self._is_closed or is_past_grace

    def _outcomes(self, jobs: Sequence[Job], purpose: Purpose) -> list[Outcome]:
        """That of each period's job. They take turns, so that time runs out after whole samples."""
        passes = [Pass(period, job) for period, job in zip(self._periods, jobs, strict=True)]
        waiting = [(own, batch) for own in passes for batch in own.missing_batches()]
        position = {number: place for place, number in enumerate(jobs[0].samples)}
        waiting.sort(key=lambda work: position[work[1][0]])
        if waiting:
            total = sum(len(batch) for _, batch in waiting)
            if waiting[0][0].must_compile():
                self.report(purpose, 0, total, COMPILING)
            batches = (own.job_of(batch) for own, batch in waiting)
            answers = self._answers_to(batches, total, purpose, "" if jobs[0].relaxed else None)
            for own, batch in waiting:
                try:
                    with naming(own.label):
                        own.add(batch, next(answers))
                except OutOfTimeError:
                    raise OutOfTimeError(position[batch[0]]) from None
            next(answers, None)  # it reports that the pass is complete
        return [own.outcome() for own in passes]

    def _answers_to(
        self, jobs: Iterable[Job], total: int, purpose: Purpose, note: str | None
    ) -> Iterator[Answer]:
        """In order, while progress is reported and the time is watched."""
        done = 0

        def check_time() -> None:
            # The figures of a result need one sample at least.
            has_a_sample = done >= len(self._periods)
            if done < total and (has_a_sample or purpose.is_trial) and self._has_ended(purpose):
                raise OutOfTimeError(done)

        def waiting() -> None:
            self.control.raise_if_cancelled()
            if self.plan.is_time_limited or self.watch.status:
                self.report(purpose, done, total, note)
            check_time()

        self.report(purpose, done, total, note)
        for answer in self._runner.map(jobs, waiting):
            yield answer
            done += len(answer.outcome.costs)
            self.report(purpose, done, total, note)
            check_time()
        self.watch.status = ""

    def _has_ended(self, purpose: Purpose) -> bool:
        if purpose.ending is Ending.WITH_SEARCH:
            return self.is_out_of_time
        return purpose.ending is Ending.AT_DEADLINE and self.is_overdue

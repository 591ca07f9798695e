"""Dispatching a study's samples at any sizes."""

import copy
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, Self, TypeVar

import numpy as np

from ted_dsl.dispatch.columns import named_columns
from ted_dsl.dispatch.effort import Effort, Watch
from ted_dsl.dispatch.outcome import Outcome
from ted_dsl.dispatch.schedule import Schedule, Steering
from ted_dsl.errors import Diagnostic, TedError
from ted_dsl.samples.sampler import Sampler
from ted_dsl.simulation.control import GRACE_SECONDS, Control, Progress
from ted_dsl.simulation.options import Options
from ted_dsl.simulation.plan import Plan
from ted_dsl.simulation.plan.wording import slowness
from ted_dsl.simulation.purpose import DISPATCHING, Ending, Purpose
from ted_dsl.simulation.running.dispatcher import Dispatcher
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
        self._is_closed = False
        self.watch = Watch(lambda: self.is_finishing, self._is_abandoned)
        sampler = Sampler(plan.study, wind_scale)
        self.dispatcher = Dispatcher(plan.study, plan.dispatch, sampler, plan.weights, self.watch)
        self.system = self.dispatcher.system
        self.warm_starts = WarmStarts(states or {})
        self._baseline = baseline or {}
        self._runner = _runner_for(self.dispatcher, plan.options)
        self._outcomes: dict[tuple[object, ...], Outcome] = {}
        self._answers: dict[tuple[object, ...], dict[int, Answer]] = {}  # by sample, with states

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *raised: object) -> None:
        self._is_closed = True
        self._runner.close()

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
        job = self.job(sizes, samples, purpose, wind_price=wind_price, totals=totals)
        steering = job.steering._replace(ignores_costs=ignores_costs)
        job = job._replace(relaxed=relaxed, steering=steering)
        care = job.beam_width, job.effort.gap, job.improves
        key = (job.sizes.tobytes(), job.is_baseline, totals, relaxed, steering, care)
        if self.plan.dispatch.has_states and not self.plan.dispatch.is_rolling:
            return self._run_by_sample(job, purpose, self._answers.setdefault(key, {}))
        if (key, samples) not in self._outcomes:
            self._remember((key, samples), self._run_in_batches(job, purpose))
        return self._outcomes[key, samples]

    def assess(
        self, task: Task, designs: Sequence[Design | None], samples: range, purpose: Purpose
    ) -> Floats:
        """The figure of a task other than dispatching, by design and sample."""
        needs_states = task is Task.SECOND_OPINION
        jobs = [
            self.job(sizes, [number], purpose, totals=needs_states)._replace(task=task)
            for sizes in designs
            for number in samples
        ]
        if not self.plan.is_time_limited:  # its answer must not depend on the time
            unhurried = Effort(np.inf, np.inf, self.plan.dispatch.final.gap)
            jobs = [job._replace(effort=unhurried) for job in jobs]
        costs = [answer.outcome.cost for answer in self._answers_to(jobs, len(jobs), purpose, "")]
        return np.reshape(costs, (len(designs), len(samples)))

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
        dispatch = self.plan.dispatch
        # Ties matter only to the totals. Breaking them shifts the slopes, so sizing does not.
        steering = Steering(wind_price, dispatch.tie_price if totals else 0.0)
        turns = math.ceil(len(samples) / self.plan.options.threads)
        care = dispatch.trial if purpose.is_trial else dispatch.final
        return Job(
            samples=samples,
            sizes=self.system.sizes_of(sizes or self._baseline),
            is_baseline=not sizes,
            steering=steering,
            totals=totals,
            beam_width=care.beam_width,
            improves=care.improves,
            effort=self.effort(purpose, turns),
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

    def _run_in_batches(self, job: Job, purpose: Purpose) -> Outcome:
        dispatch, total = self.plan.dispatch, len(job.samples)
        size = 1 if dispatch.is_slow and not job.relaxed else dispatch.batch_size
        if dispatch.is_rolling:  # its batches are large, and a few samples should fill two cores
            size = min(size, math.ceil(total / 2))
        batches = (job.samples[first : first + size] for first in range(0, total, size))
        parts = []
        for answer in self._dispatched(job, batches, total, purpose):
            parts.append(answer.outcome)
            self.warm_starts.keep_bases(answer.bases)
        return Outcome.join(parts)

    def _run_by_sample(self, job: Job, purpose: Purpose, known: dict[int, Answer]) -> Outcome:
        """With states a sample is dear, so every answer is kept."""
        if missing := [number for number in job.samples if number not in known]:
            answers = self._dispatched(job, ([n] for n in missing), len(missing), purpose)
            try:
                for number, answer in zip(missing, answers, strict=True):
                    known[number] = answer
            except OutOfTimeError as error:
                raise OutOfTimeError(len(job.samples) - len(missing) + error.samples_done) from None
        for number in job.samples:
            self.warm_starts.keep_states(known[number].states, is_baseline=job.is_baseline)
        return Outcome.join([known[number].outcome for number in job.samples])

    def _dispatched(
        self, job: Job, batches: Iterable[Sequence[int]], total: int, purpose: Purpose
    ) -> Iterator[Answer]:
        if compiling := self.dispatcher.prepare(job.steering):
            self.report(purpose, 0, total, compiling)
        if job.relaxed:
            jobs = (job._replace(samples=batch) for batch in batches)
            return self._answers_to(jobs, total, purpose, note="")
        jobs = (self.warm_starts.attach(job, batch) for batch in batches)
        return self._answers_to(jobs, total, purpose, note=None)

    def _answers_to(
        self, jobs: Iterable[Job], total: int, purpose: Purpose, note: str | None
    ) -> Iterator[Answer]:
        """In order, while progress is reported and the time is watched."""
        done = 0

        def check_time() -> None:
            # The figures of a result need one sample at least.
            if done < total and (done or purpose.is_trial) and self._has_ended(purpose):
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

    def _remember(self, key: tuple[object, ...], outcome: Outcome) -> None:
        """The sizes that are chosen need not be the last tried, so the latest totals stay too."""
        with_totals = {key: kept for key, kept in self._outcomes.items() if kept.totals_sum}
        if not self.plan.dispatch.is_rolling:  # those passes are too dear to repeat
            self._outcomes = {} if outcome.totals_sum else with_totals
        self._outcomes[key] = outcome

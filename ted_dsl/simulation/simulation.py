"""Dispatching a study's samples at any sizes."""

import math
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from types import TracebackType
from typing import NamedTuple, Self, TypeAlias, TypeVar

import numpy as np

from ted_dsl.dispatch.columns import named_columns
from ted_dsl.dispatch.effort import States
from ted_dsl.dispatch.general.highs import Basis
from ted_dsl.dispatch.outcome import Outcome
from ted_dsl.dispatch.schedule import Steering
from ted_dsl.errors import TedError
from ted_dsl.samples.sampler import Sampler, sample_count
from ted_dsl.simulation.control import TimeLimit, ending_early
from ted_dsl.simulation.options import Options, Progress
from ted_dsl.simulation.running.dispatcher import Dispatcher
from ted_dsl.simulation.running.job import Answer, Job
from ted_dsl.simulation.running.runners import Runner, ThreadRunner, result_of
from ted_dsl.study.parameter import Floats
from ted_dsl.study.sizes import Design
from ted_dsl.study.study import Study

_BASIS_BYTES = 200e6
Found = TypeVar("Found")

# The MILP's latest states, by whether they are the baseline's and by sample.
KnownStates: TypeAlias = Mapping[tuple[bool, int], States]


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
    """A study's samples with the engine and the workers that dispatch them; use it in `with`.

    `baseline` has the sizes of the boilers that the baseline builds, by default the largest.
    `wind_scale` multiplies the available wind of every farm. With `states` from an earlier solve,
    a MILP starts from them and each pass has `seconds`, in place of a share of the time limit.
    """

    def __init__(
        self,
        study: Study,
        options: Options,
        *,
        baseline: Design | None = None,
        wind_scale: float = 1.0,
        states: KnownStates | None = None,
        seconds: float | None = None,
    ) -> None:
        self.study, self._baseline = study, baseline or {}
        self.samples = sample_count(study)
        self.dispatcher = Dispatcher(
            study, Sampler(study, wind_scale), self.samples, options.engine
        )
        self.system, self.engine = self.dispatcher.system, self.dispatcher.engine
        self.stage, self.passes_left = "Dispatching", 0  # as progress shows them
        self.is_trial = bool(seconds)  # if so, states are chosen with less care
        self._beam_widths = {trial: self.dispatcher.beam_width(trial) for trial in (False, True)}
        self.options, self._progress = options, options.progress
        self.time_limit = TimeLimit(study.settings.time_limit, self.dispatcher.watch)
        self.states, self._seconds, self._exits = dict(states or {}), seconds, ExitStack()
        self._runner = _runner_for(self.dispatcher, options)
        self._bases: dict[int, Basis] = {}
        self._basis_bytes = 0
        self.was_cut_short = False  # whether time ran out for a pass that counts, or for a search
        self._latest: dict[tuple[object, ...], Outcome] = {}

    def __enter__(self) -> Self:
        if self.dispatcher.needs_milp and self._seconds is None:
            self._exits.enter_context(ending_early(self.dispatcher.watch))
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.dispatcher.watch.stop.set()  # a MILP that is still running is of no more use
        self._exits.close()
        self._runner.close()

    @property
    def is_out_of_time(self) -> bool:
        """Whether a search for sizes must end, so that time is left for the last passes."""
        is_late = self.dispatcher.needs_milp and not self.time_limit.allows_searching
        self.was_cut_short |= is_late
        return is_late

    def run(
        self,
        sizes: Design | None,
        samples: range | tuple[int, ...] | None = None,
        *,
        totals: bool = False,
        relaxed: bool = False,
        wind_price: float = 0.0,
        ignores_costs: bool = False,
    ) -> Outcome:
        """Dispatch these samples (by default the study's) at these sizes; None is the baseline.

        `totals` also adds up wind, fuel and CO2, for `Outcome.operation`. `relaxed` drops the
        ramps and step constraints and uses the fast engine. `wind_price` is charged on each MWh
        curtailed, and the costs include it. With `ignores_costs`, any possible schedule will do.
        """
        samples = range(self.samples) if samples is None else samples
        job = self.job(sizes, samples, wind_price, totals)
        steering = job.steering._replace(ignores_costs=ignores_costs)
        job = job._replace(relaxed=relaxed, steering=steering)
        care = (
            job.beam_width * bool(self.system.states),
            self.dispatcher.needs_milp and self.is_trial,
        )
        asked = (job.sizes.tobytes(), job.is_baseline, samples, totals, relaxed, steering, care)
        if asked in self._latest:
            return self._latest[asked]
        size = self.dispatcher.batch_size(relaxed)
        batches = (samples[first : first + size] for first in range(0, len(samples), size))
        jobs = (
            job._replace(samples=batch) if relaxed else self._warm(job, batch) for batch in batches
        )
        parts, done = [], 0
        if (note := self.dispatcher.prepare(job.steering)) and self._progress:
            self._progress(Progress(self.stage, done, len(samples), self.passes_left, note))
        self.report(done, len(samples), relaxed)

        def waiting() -> None:
            if self.dispatcher.watch.status:
                self.report(done, len(samples), relaxed)

        for answer in self._runner.map(jobs, waiting):
            parts.append(answer.outcome)
            self._keep(answer, job.is_baseline)
            done += len(answer.outcome.costs)
            self.report(done, len(samples), relaxed)
        self.dispatcher.watch.status = ""
        outcome = Outcome.join(parts)
        self._remember(asked, outcome)
        self.was_cut_short |= outcome.proof.cut_short and not self.is_trial
        return outcome

    def _remember(self, asked: tuple[object, ...], outcome: Outcome) -> None:
        """The sizes that are chosen need not be the last tried, so the latest totals are kept too.

        With states a pass is dear, and all are kept.
        """
        if not self.system.states:
            with_totals = {key: each for key, each in self._latest.items() if each.totals_sum}
            self._latest = {} if outcome.totals_sum else with_totals
        self._latest[asked] = outcome

    def watching(self, work: Callable[[], Found]) -> Found:
        """Do one long piece of work in a thread, so that this one can show progress."""
        pool = ThreadPoolExecutor(1)
        try:
            return result_of(pool.submit(work), lambda: self.report(0, 1))
        finally:
            pool.shutdown(wait=False)

    def operate(
        self, sizes: Design, policy: Policy, samples: range, *, totals: bool = False
    ) -> Outcome:
        """Dispatch under a policy. Its prices steer the dispatch, and are no part of the cost."""
        if policy == Policy():
            return self.run(sizes, samples, totals=totals)
        runs = [self.run(sizes, samples, totals=True, wind_price=p) for p in policy.wind_prices]
        return Outcome.mix(runs, *policy)

    def schedule_columns(self, sizes: Design, policy: Policy, index: int) -> dict[str, Floats]:
        """One sample's demand, wind and dispatch, before and after."""
        if index not in range(self.samples):
            raise TedError(f"there is no sample {index}; they run from 0 to {self.samples - 1}")
        only, system = range(index, index + 1), self.dispatcher.engines(index).system
        before = self.dispatcher.schedule(self._warm(self.job(None, only, totals=True), only))
        runs = [
            self.dispatcher.schedule(self._warm(self.job(sizes, only, p, True), only))
            for p in policy.wind_prices
        ]
        shared = set(runs[0]).intersection(*runs)  # the engines differ in their helper variables
        mix = {key: np.dot(policy.shares, [run[key] for run in runs]) for key in shared}
        sample = self.dispatcher.sampler(index)
        return named_columns(system, sample, before, system.completed(mix, sample))

    def job(
        self,
        sizes: Design | None,
        samples: Sequence[int],
        wind_price: float = 0.0,
        totals: bool = False,
    ) -> Job:
        """The work of dispatching these samples at these sizes; None is the baseline."""
        array = self.system.sizes_of(sizes or self._baseline)
        # Ties matter only to the totals. Breaking them shifts the slopes, so sizing does not.
        steering = Steering(wind_price, self.dispatcher.tie_price if totals else 0.0)
        rounds = math.ceil(len(samples) / self.options.threads)
        effort = self.time_limit.effort(self.passes_left + 1, rounds, is_trial=self.is_trial)
        if self._seconds is not None:
            effort = effort._replace(seconds=self._seconds / rounds)
        return Job(
            samples,
            array,
            not sizes,
            steering,
            totals,
            self._beam_widths[self.is_trial],
            effort=effort,
        )

    def _warm(self, job: Job, batch: Sequence[int]) -> Job:
        """A batch of a job, with what earlier passes found for its samples."""
        # An idle retrofit can run as the baseline does, so the baseline's states always fit.
        cases = (True,) if job.is_baseline else (False, True)
        states = {
            n: [self.states[case, n] for case in cases if (case, n) in self.states] for n in batch
        }
        bases = {number: self._bases[number] for number in batch if number in self._bases}
        return job._replace(samples=batch, bases=bases, states=states if self.states else None)

    def _keep(self, answer: Answer, is_baseline: bool) -> None:
        self.states |= {(is_baseline, number): found for number, found in answer.states.items()}
        # Batches arrive in order, so which bases are kept does not depend on the workers.
        for index, basis in answer.bases.items():
            if index not in self._bases:
                if self._basis_bytes > _BASIS_BYTES:
                    continue
                self._basis_bytes += basis.nbytes
            self._bases[index] = basis

    def report(self, done: int, total: int, relaxed: bool = False) -> None:
        """Tell the listener how far this pass has come."""
        if self._progress:
            note = self.dispatcher.slowness(relaxed)
            status = self.dispatcher.watch.status
            if self.time_limit.was_interrupted:
                note = "Finishing with the best schedules so far. Press Ctrl-C again to quit."
            stage = f"{self.stage} ({status})" if status else self.stage
            self._progress(Progress(stage, done, total, self.passes_left, note))

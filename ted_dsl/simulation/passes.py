"""One period's part of a pass: what is known already, and the batches that are left to run."""

import math
from collections.abc import Sequence

import attrs

from ted_dsl.dispatch.outcome import Outcome
from ted_dsl.simulation.running.dispatcher import Dispatcher
from ted_dsl.simulation.running.job import Answer, Job
from ted_dsl.simulation.warm_starts import WarmStarts

Key = tuple[object, ...]


@attrs.define(eq=False)
class PeriodRuns:
    """A period's engines, and what its earlier passes have found."""

    number: int
    label: str
    dispatcher: Dispatcher
    warm_starts: WarmStarts
    outcomes: dict[Key, Outcome] = attrs.Factory(dict)
    answers: dict[Key, dict[int, Answer]] = attrs.Factory(dict)  # by sample

    def remember(self, key: Key, outcome: Outcome) -> None:
        """The sizes that are chosen need not be the last tried, so the latest totals stay too."""
        with_totals = {key: kept for key, kept in self.outcomes.items() if kept.totals_sum}
        if not self.dispatcher.plan.is_rolling:  # those passes are too dear to repeat
            self.outcomes = {} if outcome.totals_sum else with_totals
        self.outcomes[key] = outcome


class Pass:
    """Ask for its `missing_batches`, `add` the answer to each, and take its `outcome`."""

    def __init__(self, period: PeriodRuns, job: Job) -> None:
        self._period, self._job, self._plan = period, job, period.dispatcher.plan
        self.label = period.label
        care = job.beam_width, job.effort.gap, job.improves
        key = job.sizes.tobytes(), job.is_baseline, job.totals, job.relaxed, job.steering, care
        self._key = key, job.samples
        self._parts: list[Outcome] = []
        self._by_sample: dict[int, Answer] | None = None
        if self._plan.has_states and not self._plan.is_rolling:  # dear, so every answer is kept
            self._by_sample = period.answers.setdefault(key, {})

    def missing_batches(self) -> list[Sequence[int]]:
        plan, samples = self._plan, self._job.samples
        if self._by_sample is not None:
            return [[number] for number in samples if number not in self._by_sample]
        if self._key in self._period.outcomes:
            return []
        size = 1 if plan.is_slow and not self._job.relaxed else plan.batch_size
        if plan.is_rolling:  # its batches are large, and a few samples should fill two cores
            size = min(size, math.ceil(len(samples) / 2))
        return [samples[first : first + size] for first in range(0, len(samples), size)]

    def must_compile(self) -> bool:
        return self._period.dispatcher.must_compile(self._job.steering)

    def job_of(self, batch: Sequence[int]) -> Job:
        if self._job.relaxed:
            return self._job._replace(samples=batch)
        return self._period.warm_starts.attach(self._job, batch)

    def add(self, batch: Sequence[int], answer: Answer) -> None:
        if self._by_sample is not None:
            self._by_sample[batch[0]] = answer
        else:
            self._parts.append(answer.outcome)
            self._period.warm_starts.keep_bases(answer.bases)

    def outcome(self) -> Outcome:
        if self._by_sample is not None:
            answers = [self._by_sample[number] for number in self._job.samples]
            for answer in answers:
                starts = self._period.warm_starts
                starts.keep_states(answer.states, is_baseline=self._job.is_baseline)
            return self._joined([answer.outcome for answer in answers])
        if self._parts:
            self._period.remember(self._key, self._joined(self._parts))
        return self._period.outcomes[self._key]

    def _joined(self, parts: Sequence[Outcome]) -> Outcome:
        outcome = Outcome.join(parts)
        if outcome.violation is None:
            return outcome
        return attrs.evolve(outcome, violation=outcome.violation._replace(period=self.label))

"""What earlier passes found for each sample, from which the general engine starts the next."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

from ted_dsl.dispatch.effort import States
from ted_dsl.dispatch.general.highs import Basis
from ted_dsl.simulation.running.job import Job

_BASIS_BYTES = 200e6

# The latest states, by whether they are the baseline's and by sample.
KnownStates: TypeAlias = Mapping[tuple[bool, int], States]


class WarmStarts:
    def __init__(self, states: KnownStates, *, periods: int) -> None:
        """So many `periods` share the memory for bases."""
        self._most_bytes = _BASIS_BYTES / periods
        self.states = dict(states)
        self._bases: dict[int, Basis] = {}
        self._basis_bytes = 0

    def attach(self, job: Job, batch: Sequence[int]) -> Job:
        """One batch of a job, with what is known of its samples."""
        # An idle retrofit can run as the baseline does, so the baseline's states always fit.
        cases = (True,) if job.is_baseline else (False, True)
        states = {
            number: [self.states[case, number] for case in cases if (case, number) in self.states]
            for number in batch
        }
        bases = {number: self._bases[number] for number in batch if number in self._bases}
        return job._replace(samples=batch, bases=bases, states=states if self.states else None)

    def keep_states(self, states: Mapping[int, States], *, is_baseline: bool) -> None:
        for number, sample_states in states.items():
            self.states[is_baseline, number] = sample_states

    def keep_bases(self, bases: Mapping[int, Basis]) -> None:
        """Batches arrive in order, so which bases fit in memory does not depend on the workers."""
        for number, basis in bases.items():
            if number not in self._bases:
                if self._basis_bytes > self._most_bytes:
                    continue
                self._basis_bytes += basis.nbytes
            self._bases[number] = basis

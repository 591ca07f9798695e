"""A batch of work for a thread or a remote worker, and its answer."""

from collections.abc import Mapping, Sequence
from enum import Enum, auto
from typing import NamedTuple

from ted_dsl.dispatch.effort import Effort, States
from ted_dsl.dispatch.general.highs import Basis
from ted_dsl.dispatch.outcome import Outcome
from ted_dsl.dispatch.schedule import Steering
from ted_dsl.study.parameter import Floats


class Task(Enum):
    """What the `costs` of a job's outcome are."""

    DISPATCH = auto()
    BOUND = auto()  # a lower bound on each sample's cost
    SECOND_OPINION = auto()  # what the MILP saves in a few windows of each sample


class Job(NamedTuple):
    """A batch of samples, with all that its answer depends on."""

    samples: Sequence[int]
    sizes: Floats
    is_baseline: bool
    steering: Steering
    totals: bool
    beam_width: int
    effort: Effort
    period: int = 0
    task: Task = Task.DISPATCH
    improves: bool = False  # whether the MILP improves the states of a long season
    relaxed: bool = False  # whether the rules that the fast engine leaves out may be broken
    bases: Mapping[int, Basis] | None = None  # by sample, to start from
    states: Mapping[int, Sequence[States]] | None = None  # likewise


class Answer(NamedTuple):
    """The outcome, and what the general engine can start from next time."""

    outcome: Outcome
    bases: dict[int, Basis]
    states: dict[int, States]

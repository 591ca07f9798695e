"""How long the mixed-integer program (MILP) may work on one sample, and who may stop it."""

import time
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

# 1 or 0 for each of `System.states`, one after the other, in each step: a unit commitment.
States: TypeAlias = NDArray[np.int8]

MOST_WHOLE_STATES = 6000  # a season with more is solved in windows, and nothing is proved
PROVED_GAP = 5e-6


class Effort(NamedTuple):
    """What the MILP may spend.

    Attributes:
        seconds: After this long, the best schedule so far will do.
        patience: After this long with no schedule at all, it is an error.
        gap: Of the cost. Once a schedule is proved to be this near the optimum, it will do.
    """

    seconds: float
    patience: float
    gap: float


class Watch:
    """What a running MILP and the caller's thread tell each other. It stays on this machine."""

    def __init__(
        self,
        is_finishing: Callable[[], bool] = lambda: False,
        is_abandoned: Callable[[], bool] = lambda: False,
    ) -> None:
        self.is_finishing = is_finishing  # if so, the best schedule so far will do
        self.is_abandoned = is_abandoned  # if so, nobody waits for an answer any longer
        self.status = ""


class Clock:
    """An effort that has begun."""

    def __init__(self, effort: Effort, watch: Watch) -> None:
        self.effort, self.watch, self._began = effort, watch, time.monotonic()
        self.cut_short = False  # whether some solve ended for lack of time

    @property
    def left(self) -> float:
        return 0.0 if self.watch.is_finishing() else self.effort.seconds - self.elapsed

    @property
    def has_lost_patience(self) -> bool:
        """Whether the work must end even without a schedule."""
        return self.elapsed > self.effort.patience or self.watch.is_abandoned()

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._began

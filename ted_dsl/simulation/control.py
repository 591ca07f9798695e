"""Sharing a solve's time limit among its MILPs, and ending them early on Ctrl-C."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from ted_dsl.dispatch.effort import Effort, Watch
from ted_dsl.errors import TedError

_KEPT_FOR_THE_END = 0.3  # of the limit: for the chosen sizes, and the fresh samples
_TRIAL_GAP = 1e-4  # for sizes that are only tried


class OutOfTimeError(TedError):
    """Ends a search for sizes. The best that it has tried are then taken."""


class TimeLimit:
    def __init__(self, minutes: float, watch: Watch) -> None:
        self._seconds, self._watch = 60 * minutes, watch
        self._deadline = time.monotonic() + self._seconds

    @property
    def left(self) -> float:
        return 0.0 if self.was_interrupted else max(self._deadline - time.monotonic(), 0.0)

    @property
    def was_interrupted(self) -> bool:
        return self._watch.stop.is_set()

    @property
    def allows_searching(self) -> bool:
        return self.left > _KEPT_FOR_THE_END * self._seconds

    def effort(self, passes: int, rounds: int, *, is_trial: bool) -> Effort:
        """For one sample, if this many passes are left and this one takes so many turns."""
        effort = Effort(self.left / passes / rounds, max(self._seconds, Effort().seconds))
        return effort._replace(gap=_TRIAL_GAP) if is_trial else effort


@contextmanager
def ending_early(watch: Watch) -> Iterator[None]:
    """The first Ctrl-C only stops the MILPs. The second does what it usually does."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return

    def stop(number: int, frame: FrameType | None) -> None:
        watch.stop.set()
        signal.signal(signal.SIGINT, usual)

    usual = signal.signal(signal.SIGINT, stop) or signal.SIG_DFL
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)

"""Progress, the deadline and cancelling. All of it works from any thread."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

import attrs

from ted_dsl.errors import Cancelled

_KEPT_FOR_THE_END = 0.3  # of the time limit: for the chosen sizes, and the fresh samples
_SECONDS_TO_FINISH = 8.0  # for the last passes, after a request to finish early
COMPILING = "Compiling the fast engine. Later runs will find it on disk."
GRACE_SECONDS = 20.0  # beyond the deadline, for work that has no schedule yet


@attrs.frozen
class Progress:
    """Where one pass over the samples stands.

    Attributes:
        stage: What the pass is for.
        done: Samples dispatched in this pass.
        total: Samples in this pass.
        passes_left: About how many such passes will follow.
        note: Why the work is slow, where it is.
    """

    stage: str
    done: int
    total: int
    passes_left: int = 0
    note: str = ""

    @property
    def is_compiling(self) -> bool:
        return self.note == COMPILING


class Interrupt:
    """Lets any thread end the work of the `solve` or `check` that it was passed to."""

    def __init__(self) -> None:
        self._finishing_since: float | None = None
        self._is_cancelled = False

    def finish_early(self) -> None:
        """Return the best found so far, as the first Ctrl-C does.

        It has no effect on a study without a time limit, which has no answer until it ends.
        """
        if self._finishing_since is None:
            self._finishing_since = time.monotonic()

    def cancel(self) -> None:
        """Give the work up, and any that its result's report still needs: it raises `Cancelled`."""
        self._is_cancelled = True


@attrs.frozen(kw_only=True)
class Control:
    """What a piece of work is handed: whom to tell, how long it has, and who may end it."""

    listener: Callable[[Progress], None] | None
    interrupt: Interrupt
    seconds: float
    began: float = attrs.field(factory=lambda: time.monotonic())
    stage: str = ""  # if given, it is shown in place of each pass's own
    shows_notes: bool = True

    @property
    def is_finishing(self) -> bool:
        return self.interrupt._finishing_since is not None

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.began

    @property
    def seconds_overdue(self) -> float:
        """Negative before the deadline, which a request to finish early brings forward."""
        deadline, asked_at = self.began + self.seconds, self.interrupt._finishing_since
        if asked_at is not None:
            deadline = min(deadline, asked_at + _SECONDS_TO_FINISH)
        return time.monotonic() - deadline

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.is_finishing else max(self.seconds - self.elapsed, 0.0)

    @property
    def allows_searching(self) -> bool:
        """Whether a search for sizes may go on, and still leave time for the last passes."""
        return self.seconds_left > _KEPT_FOR_THE_END * self.seconds

    def with_share(self, share: float) -> "Control":
        """For a part of the work, which has this share of the time that is left."""
        return attrs.evolve(self, seconds=share * self.seconds_left, began=time.monotonic())

    def raise_if_cancelled(self) -> None:
        if self.interrupt._is_cancelled:
            raise Cancelled

    def report(self, progress: Progress) -> None:
        if self.listener:
            note = progress.note if self.shows_notes else ""
            self.listener(attrs.evolve(progress, stage=self.stage or progress.stage, note=note))
        self.raise_if_cancelled()


@contextmanager
def finishing_on_ctrl_c(interrupt: Interrupt) -> Iterator[None]:
    """The first Ctrl-C only asks the work to finish. The second does what it usually does."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return

    def finish(number: int, frame: FrameType | None) -> None:
        interrupt.finish_early()
        signal.signal(signal.SIGINT, usual_handler)

    usual_handler = signal.signal(signal.SIGINT, finish) or signal.SIG_DFL
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual_handler)

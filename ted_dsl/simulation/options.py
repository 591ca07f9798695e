"""How a study is run. Nothing here changes what is being asked."""

import os
from collections.abc import Callable

import attrs

from ted_dsl.errors import TedError
from ted_dsl.simulation.control import Control, Interrupt, Progress

ENGINES = ("auto", "lp", "fast")
MAX_THREADS = 1024


def _or_all_cores(threads: int | None) -> int:
    if threads is not None:
        return threads
    usable = getattr(os, "sched_getaffinity", None)
    return len(usable(0)) if usable else os.cpu_count() or 1


@attrs.frozen(kw_only=True)
class Options:
    """The engine, the machines, who hears of progress, and who may end the work."""

    engine: str = "auto"
    threads: int = attrs.field(default=None, converter=_or_all_cores)
    scheduler: str | None = None
    progress: Callable[[Progress], None] | None = None
    interrupt: Interrupt | None = None

    def __attrs_post_init__(self) -> None:
        if self.engine not in ENGINES:
            raise TedError(f"there is no engine {self.engine}; choose {', '.join(ENGINES)}")
        if not 1 <= self.threads <= MAX_THREADS:
            raise TedError(f"threads must be from 1 to {MAX_THREADS}, and is {self.threads}")

    def start_control(self, minutes: float) -> Control:
        """The control of a piece of work that begins now, and has this time limit."""
        interrupt = self.interrupt or Interrupt()
        return Control(listener=self.progress, interrupt=interrupt, seconds=60 * minutes)

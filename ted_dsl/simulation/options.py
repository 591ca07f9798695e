"""How a study is run. Nothing here changes what is being asked."""

import os
from collections.abc import Callable

import attrs

from ted_dsl.errors import TedError

ENGINES = ("auto", "lp", "fast")
MAX_THREADS = 1024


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


def _or_all_cores(threads: int | None) -> int:
    if threads is not None:
        return threads
    usable = getattr(os, "sched_getaffinity", None)
    return len(usable(0)) if usable else os.cpu_count() or 1


@attrs.frozen(kw_only=True)
class Options:
    """The engine, the machines, and who hears of progress."""

    engine: str = "auto"
    threads: int = attrs.field(default=None, converter=_or_all_cores)
    scheduler: str | None = None
    progress: Callable[[Progress], None] | None = None

    def __attrs_post_init__(self) -> None:
        if self.engine not in ENGINES:
            raise TedError(f"there is no engine {self.engine}; choose {', '.join(ENGINES)}")
        if not 1 <= self.threads <= MAX_THREADS:
            raise TedError(f"threads must be from 1 to {MAX_THREADS}, and is {self.threads}")

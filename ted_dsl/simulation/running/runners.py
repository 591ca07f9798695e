"""Running jobs on this machine's threads. Answers come back in order."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, Protocol, TypeVar

from ted_dsl.simulation.running.dispatcher import Dispatcher
from ted_dsl.simulation.running.job import Answer, Job

_WAKING_SECONDS = 0.2
Found = TypeVar("Found")


class Runner(Protocol):
    def map(self, jobs: Iterable[Job], waiting: Callable[[], None]) -> Iterator[Answer]:
        """`waiting` is called now and then while a job takes its time."""

    def close(self) -> None: ...


def in_order(
    jobs: Iterable[Job], submit: Callable[[Job], Any], finish: Callable[[Any], Answer], window: int
) -> Iterator[Answer]:
    """Keep at most `window` jobs under way, so that memory does not grow with their number."""
    pending: deque[Any] = deque()
    try:
        for job in jobs:
            pending.append(submit(job))
            if len(pending) >= window:
                yield finish(pending.popleft())
        while pending:
            yield finish(pending.popleft())
    finally:  # a pass that is given up must not hold up the next
        for future in pending:
            future.cancel()


def result_of(future: Future[Found], waiting: Callable[[], None]) -> Found:
    # On Windows, Ctrl-C cannot break a wait that has no timeout.
    while not (future.done() or wait([future], _WAKING_SECONDS).done):
        waiting()
    return future.result()


class ThreadRunner:
    """Both engines release the interpreter's lock while they work."""

    def __init__(self, dispatchers: Sequence[Dispatcher], threads: int) -> None:
        self._dispatchers, self._threads = dispatchers, threads
        self._pool = ThreadPoolExecutor(threads)

    def map(self, jobs: Iterable[Job], waiting: Callable[[], None]) -> Iterator[Answer]:
        return in_order(
            jobs,
            lambda job: self._pool.submit(self._dispatchers[job.period].run, job),
            lambda future: result_of(future, waiting),
            4 * self._threads,
        )

    def close(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)

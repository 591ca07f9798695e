"""Running jobs on a dask.distributed cluster. Workers make their own samples from the seed."""

import pickle
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError
from functools import partial
from importlib.metadata import version
from typing import Any

from ted_dsl.errors import Diagnostic, TedError
from ted_dsl.simulation.running.dispatcher import Dispatcher
from ted_dsl.simulation.running.job import Answer, Job
from ted_dsl.simulation.running.runners import in_order

CONNECT_SECONDS = 5
NO_WORKER_SECONDS = 30


def _unpack(packed: bytes, sender_version: str) -> Sequence[Dispatcher]:
    if (own := version("ted-dsl")) != sender_version:
        raise TedError(f"a worker has ted-dsl {own}, and this machine has {sender_version}")
    dispatchers: Sequence[Dispatcher] = pickle.loads(packed)
    return dispatchers


def _run(dispatchers: Sequence[Dispatcher], packed_job: bytes) -> Answer | TedError:
    job: Job = pickle.loads(packed_job)
    try:
        return dispatchers[job.period].run(job)
    except TedError as error:  # a fault of the study, which the worker need not log
        return error


def _result_within_a_second(future: Any) -> Answer | TedError:
    try:
        answer: Answer | TedError = future.result(timeout=1)
    except UnboundLocalError:
        if future.status == "error":
            raise
        raise TimeoutError from None  # Dask's own timeout can end like this on a busy machine
    return answer


class ClusterRunner:
    """Jobs are pure, so Dask can run one again when its worker is lost."""

    def __init__(self, dispatchers: Sequence[Dispatcher], address: str) -> None:
        try:
            import cloudpickle
            import distributed
        except ImportError:
            hint = 'install ted-dsl with its cluster extra: pip install ".[cluster]"'
            raise TedError(Diagnostic("a scheduler needs Dask", None, hint)) from None
        self._address, self._pack = address, cloudpickle.dumps
        try:
            self._client = distributed.Client(
                address, timeout=CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError, TypeError) as error:
            hint = "start one with `dask scheduler`, and give its address: tcp://HOST:8786"
            message = f"cannot reach a Dask scheduler at {address}: {error}"
            raise TedError(Diagnostic(message, None, hint)) from error
        # A task and not scattered data, because Dask can make a task's result again.
        self._dispatchers = self._client.submit(
            _unpack, self._pack(dispatchers), version("ted-dsl"), pure=False
        )

    def map(self, jobs: Iterable[Job], waiting: Callable[[], None]) -> Iterator[Answer]:
        return in_order(
            jobs, self._submit, partial(self._wait, waiting), max(4 * self._threads(), 32)
        )

    def close(self) -> None:
        self._client.close(timeout=CONNECT_SECONDS)

    def _failure(self, cause: str) -> TedError:
        hint = f"each `dask worker {self._address}` needs this ted-dsl and the spec's plugins"
        return TedError(Diagnostic(f"the cluster at {self._address} {cause}", None, hint))

    def _threads(self) -> int:
        try:
            return int(sum(self._client.nthreads().values()))
        except Exception as error:
            raise self._failure("lost its scheduler") from error

    def _submit(self, job: Job) -> Any:
        try:
            return self._client.submit(_run, self._dispatchers, self._pack(job), pure=False)
        except Exception as error:
            raise self._failure(f"took no more work: {error}") from error

    def _wait(self, waiting: Callable[[], None], future: Any) -> Answer:
        last_worker_seen = time.monotonic()
        while True:
            try:
                answer = _result_within_a_second(future)
            except TimeoutError:
                waiting()
                if self._threads():
                    last_worker_seen = time.monotonic()
                elif time.monotonic() - last_worker_seen > NO_WORKER_SECONDS:
                    raise self._failure(f"has had no worker for {NO_WORKER_SECONDS} s") from None
                continue
            except TedError:
                raise
            except (Exception, CancelledError) as error:
                raise self._failure(f"failed with {type(error).__name__}: {error}") from error
            if isinstance(answer, TedError):
                raise answer
            return answer

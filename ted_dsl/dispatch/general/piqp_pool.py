"""Processes for PIQP, which holds the interpreter's lock while it works.

In this process it would stop the other samples, the progress display and Ctrl-C. The pools
of the standard library need a `__main__` guard in the user's script. Those of loky start twice as
slowly, keep a copy of each request, and break when an idle worker dies.
"""

import atexit
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from ted_dsl.dispatch.general import piqp_worker
from ted_dsl.errors import Diagnostic, TedError

_QUICK_COLUMNS = 20_000  # such a program is solved sooner than a process starts
_KEPT_COLUMNS = 200_000  # after a larger one, a process is ended to free its memory
MOST_COLUMNS = 2_400_000  # in all programs at once; each takes about 1.5 kB

_idle: list["subprocess.Popen[bytes]"] = []
_room, _busy_columns = threading.Condition(), [0]


@contextmanager
def room_for(columns: int) -> Iterator[None]:
    """Wait until a program of this size can be held, so that memory does not grow with cores."""
    with _room:
        _room.wait_for(lambda: _busy_columns[0] <= max(MOST_COLUMNS - columns, 0))
        _busy_columns[0] += columns
    try:
        yield
    finally:
        with _room:
            _busy_columns[0] -= columns
            _room.notify_all()


def _worker() -> "subprocess.Popen[bytes]":
    with suppress(IndexError):
        while (worker := _idle.pop()).poll() is not None:
            _stop(worker)
        return worker
    pipe, paths = subprocess.PIPE, {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    command = [sys.executable, "-P", piqp_worker.__file__]
    return subprocess.Popen(
        command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, env=os.environ | paths
    )


def _stop(worker: "subprocess.Popen[bytes]") -> None:
    worker.kill()
    with suppress(OSError):
        worker.communicate()


@atexit.register
def _close() -> None:
    with suppress(IndexError):
        while True:
            _stop(_idle.pop())


def solve(request: list[Any], attempt: int, columns: int) -> tuple[Any, Any, Any] | None:
    """As `piqp_worker.solve`."""
    if columns < _QUICK_COLUMNS:
        return piqp_worker.solve(request, attempt)
    worker: Any = _worker()
    try:
        pickle.dump((request, attempt), worker.stdin, pickle.HIGHEST_PROTOCOL)
        worker.stdin.flush()
        request.clear()
        answer: tuple[Any, Any, Any] | None = pickle.load(worker.stdout)
    except BaseException as error:
        _stop(worker)
        if not isinstance(error, EOFError | OSError | pickle.UnpicklingError):
            raise
        message = f"the solver's process ended on a program of {columns:,} variables"
        hint = "it most likely ran out of memory; use fewer samples or threads, or longer steps"
        raise TedError(Diagnostic(message, None, hint)) from error
    if columns < _KEPT_COLUMNS:
        _idle.append(worker)
    else:
        _stop(worker)
    return answer

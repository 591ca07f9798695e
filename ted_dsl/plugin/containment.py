"""Running a plugin's code so that it cannot end the program or spoil its output."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any, TextIO

import numpy as np

from ted_dsl.errors import Cancelled, TedError
from ted_dsl.study.parameter import fields_of


class BreachError(Exception):
    """A plugin broke a rule. The message continues a sentence that starts with its name."""


_NO_BREACH = (BreachError, TedError, Cancelled, KeyboardInterrupt, MemoryError)


class _DivertedOutput:
    """Standard output, except that it is standard error for threads that are inside a plugin."""

    def __init__(self, stream: TextIO) -> None:
        self.original = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(sys.stderr if threading.get_ident() in _inside else self.original, name)


_inside: list[int] = []  # a thread's id, once for each plugin call that it is in
_lock = threading.Lock()


@contextmanager
def _printing_to_stderr() -> Iterator[None]:
    # `redirect_stdout` will not do: samples are drawn in threads, which leave in any order.
    with _lock:
        if sys.stdout is not None and not isinstance(sys.stdout, _DivertedOutput):
            sys.stdout = _DivertedOutput(sys.stdout)
        _inside.append(threading.get_ident())
    try:
        yield
    finally:
        with _lock:
            _inside.remove(threading.get_ident())
            if not _inside and isinstance(sys.stdout, _DivertedOutput):
                sys.stdout = sys.stdout.original


def _cause(error: BaseException) -> str:
    try:
        text = str(error)
    except Exception:
        text = "its message cannot be shown"
    if isinstance(error, ValueError) and "read-only" in text:
        text += "; a plugin must copy the arrays that it was given before it changes them"
    return f"{type(error).__name__}: {text}"


@contextmanager
def contained(*allowed: type[Exception]) -> Iterator[None]:
    """Send prints to standard error, and turn a crash or an exit into a `BreachError`.

    A `TedError` is meant for the user, and passes like the `allowed` exceptions.
    """
    try:
        with _printing_to_stderr():
            yield
    except BaseException as error:
        if isinstance(error, (*_NO_BREACH, *allowed)):
            raise
        raise BreachError(f"failed with {_cause(error)}") from error


def protect(*values: object) -> None:
    """Make arrays read-only: a plugin that changed one would change every later answer."""
    for value in values:
        if isinstance(value, np.ndarray):
            value.flags.writeable = False


@lru_cache
def _key_names(model_class: type) -> list[str]:
    return [field.name for field in fields_of(model_class).values()]


def protect_keys(model: Any) -> None:
    """Make the arrays that a plugin received from the spec read-only."""
    model_class: type = type(model)
    protect(*(getattr(model, name) for name in _key_names(model_class)))

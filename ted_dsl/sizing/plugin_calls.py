"""Blaming a plugin, by name and package, for what goes wrong inside it."""

from collections.abc import Iterator
from contextlib import contextmanager

from ted_dsl.errors import Diagnostic, TedError
from ted_dsl.study.study import PluginBlock


def fault(block: PluginBlock, what: str) -> TedError:
    """The error for a plugin that misbehaved."""
    message = f"the plugin {block.model.name} (from {block.package}) {what}"
    return TedError(Diagnostic(message, block.place))


@contextmanager
def blaming(block: PluginBlock) -> Iterator[None]:
    """Turn a plugin's exception into an error that names it."""
    try:
        yield
    except (TedError, MemoryError):
        raise
    except Exception as error:
        raise fault(block, f"failed with {type(error).__name__}: {error}") from error

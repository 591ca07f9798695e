"""Blaming a plugin, by name and package, for what goes wrong inside it."""

from collections.abc import Iterator
from contextlib import contextmanager

from ted_dsl.errors import Diagnostic, TedError
from ted_dsl.plugin.containment import BreachError, contained
from ted_dsl.study.study import PluginBlock


def fault(block: PluginBlock, what: str) -> TedError:
    """The error for a plugin that misbehaved."""
    message = f"the plugin {block.model.name} (from {block.package}) {what}"
    return TedError(Diagnostic(message, block.place))


@contextmanager
def blaming(block: PluginBlock) -> Iterator[None]:
    """Turn a plugin's crash, exit or impossible answer into an error that names it."""
    try:
        with contained():
            yield
    except BreachError as breach:
        raise fault(block, str(breach)) from breach

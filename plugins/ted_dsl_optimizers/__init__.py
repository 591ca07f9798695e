"""The built-in optimizers."""

from ted_dsl.plugin import hookimpl


@hookimpl
def ted_dsl_optimizers() -> list[type]:
    return []

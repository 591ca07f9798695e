"""The hooks through which a package offers its plugin classes."""

import pluggy

PROJECT = "ted_dsl"

hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)


@hookspec
def ted_dsl_wind_models() -> list[type]:
    """Classes for `wind NAME using ...`."""
    return []


@hookspec
def ted_dsl_cost_models() -> list[type]:
    """Classes for `prices NAME using ...`."""
    return []


@hookspec
def ted_dsl_optimizers() -> list[type]:
    """Classes for `solve using ...`."""
    return []

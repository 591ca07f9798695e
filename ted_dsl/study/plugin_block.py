"""A block whose keys are a plugin's."""

from typing import Any

import attrs

from ted_dsl.errors import Place


@attrs.frozen(eq=False)
class PluginBlock:
    """A block that a plugin fills: `wind farms using weibull`."""

    name: str
    model: Any  # an instance of the plugin's class
    package: str  # the distribution that provides it
    place: Place | None = None

"""Wind power."""

import attrs

from ted_dsl.study.plugin_block import PluginBlock


@attrs.frozen(eq=False)
class Farm(PluginBlock):
    """Wind power, from a wind model."""

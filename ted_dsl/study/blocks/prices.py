"""The prices of a boiler and tank."""

import attrs

from ted_dsl.study.plugin_block import PluginBlock


@attrs.frozen(eq=False)
class PriceList(PluginBlock):
    """What the equipment costs, from a cost model."""

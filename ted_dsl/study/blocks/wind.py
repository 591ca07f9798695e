"""Wind power."""

from typing import ClassVar

import attrs

from ted_dsl.study.labels import Legend, later
from ted_dsl.study.plugin_block import PluginBlock


@attrs.frozen(eq=False)
class Farm(PluginBlock):
    """Wind power, from a wind model."""

    variables: ClassVar[dict[str, str]] = {"power": "MW"}
    legends: ClassVar[dict[str, Legend]] = {"power": Legend("#009e73", later("Wind used"))}

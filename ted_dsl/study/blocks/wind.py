"""Wind power."""

from collections.abc import Iterable
from typing import Annotated, ClassVar, NamedTuple

import attrs
import numpy as np

from ted_dsl.study.labels import Label, Legend, later
from ted_dsl.study.multiple import (
    MOST_POWER,
    Renewable,
    multiple,
    multiple_size,
    price_of_one,
)
from ted_dsl.study.parameter import Floats, Range
from ted_dsl.study.plugin_block import PluginBlock
from ted_dsl.study.retrofit import fixed_om
from ted_dsl.study.sizes import Detail

_MULTIPLE = multiple_size(
    Label("wind", later("Wind farm")), Label("wind_only", later("Wind farm only"))
)


class FarmSize(NamedTuple):
    """One wind farm that is yet to be built."""

    multiple: Annotated[float, _MULTIPLE]


@attrs.frozen(eq=False)
class Farm(PluginBlock, Renewable):
    """Wind power, from a wind model. It also takes the keys of that plugin, which come first."""

    variables: ClassVar[dict[str, str]] = {"power": "MW"}
    size_classes: ClassVar[tuple[type, ...]] = (FarmSize,)
    legends: ClassVar[dict[str, Legend]] = {"power": Legend("#009e73", later("Wind used"))}

    multiple: Range = multiple()
    price: float | None = price_of_one()
    fixed_om: float = fixed_om()
    peak_mw: float = attrs.field(default=0.0, kw_only=True)  # filled in on loading, if it is new

    @property
    def greatest_output(self) -> dict[Detail, float]:
        return {MOST_POWER: self.peak_mw}


def farm_weights(farms: Iterable[Farm]) -> Floats:
    """What each counts in the forecast of all. One that is yet to be built counts as written."""
    return np.array([1.0 if farm.is_new else farm.multiple.high for farm in farms])

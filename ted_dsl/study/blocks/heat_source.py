"""Heat that needs neither fuel nor power."""

from typing import Annotated, ClassVar, NamedTuple

import attrs

from ted_dsl.study.blocks.networks import network
from ted_dsl.study.labels import Label, Legend, later
from ted_dsl.study.multiple import MOST_HEAT, Scalable, multiple, multiple_size, price_of_one
from ted_dsl.study.parameter import Floats, Range, series
from ted_dsl.study.retrofit import fixed_om
from ted_dsl.study.sizes import Detail

_MULTIPLE = multiple_size(
    Label("heat_source", later("Heat source")), Label("heat_source_only", later("Heat source only"))
)


class HeatSourceSize(NamedTuple):
    """One heat source that is yet to be built."""

    multiple: Annotated[float, _MULTIPLE]


@attrs.frozen(eq=False)
class HeatSource(Scalable):
    """Waste heat, solar heat or geothermal heat. Any part of it may be left unused."""

    variables: ClassVar[dict[str, str]] = {"heat": "MW"}
    size_classes: ClassVar[tuple[type, ...]] = (HeatSourceSize,)
    legends: ClassVar[dict[str, Legend]] = {"heat": Legend("#7fb069", later("Heat source"))}
    meets_demand: ClassVar[bool] = True

    name: str
    heat: Floats = series("MW", minimum=0, help="Heat that is available.")
    cost_per_heat: Floats | float = series(
        "currency/MWh", default=0.0, help="For each MWh that is used: its price, or pumping."
    )
    multiple: Range = multiple()
    price: float | None = price_of_one()
    fixed_om: float = fixed_om()
    network: str | None = network()

    @property
    def greatest_output(self) -> dict[Detail, float]:
        return {MOST_HEAT: float(self.heat.max())}

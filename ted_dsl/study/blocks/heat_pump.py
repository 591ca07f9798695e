"""A heat pump: the other way to turn power into heat."""

from typing import ClassVar, NamedTuple

import attrs

from ted_dsl.study.blocks.networks import network
from ted_dsl.study.parameter import Floats, Range, parameter, series
from ted_dsl.study.retrofit import Retrofit, existing, fixed_om


class HeatPumpSize(NamedTuple):
    """One heat pump: MW of electric input."""

    power: float


@attrs.frozen(eq=False)
class HeatPump(Retrofit):
    """A heat pump. A size given as a range is chosen by the optimizer."""

    variables: ClassVar[dict[str, str]] = {"power": "MW", "heat": "MW"}
    size_class: ClassVar[type] = HeatPumpSize
    cost_item: ClassVar[str] = "heat_pump"
    free_where: ClassVar[dict[str, str]] = {"price": "existing"}  # it is then 0, and not required

    name: str
    power: Range = parameter(
        "MW", range=True, minimum=0, help="Electric input, not the heat output."
    )
    cop: Floats = series(above=0, help="Heat out per power in; a series can follow the weather.")
    cost_per_heat: Floats | float = series(
        "currency/MWh", default=0.0, help="For each MWh of heat, beside power: variable O&M or tax."
    )
    existing: bool = existing()
    price: float = parameter(
        "currency/MW",
        minimum=0,
        help="Per MW of electric input (per MW of heat, times the COP). Not needed if existing.",
    )
    fixed_om: float = fixed_om()
    network: str | None = network()

    def __attrs_post_init__(self) -> None:
        self.check_standing()

    @property
    def is_new(self) -> bool:
        return not self.existing

    @property
    def limits(self) -> dict[str, Range]:
        return {"power": self.power}

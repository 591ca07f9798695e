"""A heat pump: the other way to turn power into heat."""

from typing import Annotated, ClassVar, NamedTuple

import attrs

from ted_dsl.study.blocks.networks import network
from ted_dsl.study.labels import Label, Legend, later
from ted_dsl.study.parameter import Floats, Range, parameter, series
from ted_dsl.study.retrofit import Retrofit, existing, fixed_om
from ted_dsl.study.sizes import POWER_CHART, Component, Price, Size, Utilisation

_POWER = Size(
    unit="MW",
    label=later("heat pump, electric input"),
    component=Component(
        phrase=later("a heat pump of {power} electric input"),
        alternative=Label("heat_pump_only", later("Heat pump only")),
    ),
    price=Price("price", Label("heat_pump", later("Heat pump"))),
    utilisation=Utilisation("power_taken_mwh", later("heat pump, full-load hours"), "h"),
    chart=POWER_CHART,
    legend=later("Heat pump input"),
)


class HeatPumpSize(NamedTuple):
    """One heat pump: MW of electric input."""

    power: Annotated[float, _POWER]


@attrs.frozen(eq=False)
class HeatPump(Retrofit):
    """A heat pump. A size given as a range is chosen by the optimizer."""

    variables: ClassVar[dict[str, str]] = {"power": "MW", "heat": "MW"}
    size_classes: ClassVar[tuple[type, ...]] = (HeatPumpSize,)
    legends: ClassVar[dict[str, Legend]] = dict.fromkeys(
        variables, Legend("#56b4e9", later("Heat pump"))
    )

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

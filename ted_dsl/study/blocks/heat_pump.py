"""A heat pump: the other way to turn power into heat."""

from typing import Annotated, Any, ClassVar, NamedTuple

import attrs

from ted_dsl.study.blocks.networks import network
from ted_dsl.study.labels import Label, Legend, later
from ted_dsl.study.parameter import Floats, ParameterError, Range, parameter, series
from ted_dsl.study.retrofit import Retrofit, existing, fixed_om, share_available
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
_HEAT = attrs.evolve(
    _POWER,
    label=later("heat pump, heat output"),
    component=attrs.evolve(_POWER.component, phrase=later("a heat pump of {heat} heat output")),
    utilisation=Utilisation("heat_mwh", later("heat pump, full-load hours"), "h"),
    legend=later("Heat pump output"),
)


class HeatPumpSize(NamedTuple):
    """One heat pump: MW of electric input."""

    power: Annotated[float, _POWER]


class HeatPumpOutput(NamedTuple):
    """One heat pump that is rated in heat: MW of heat output."""

    heat: Annotated[float, _HEAT]


@attrs.frozen(eq=False)
class HeatPump(Retrofit):
    """A heat pump. A size given as a range is chosen by the optimizer."""

    variables: ClassVar[dict[str, str]] = {"power": "MW", "heat": "MW"}
    size_classes: ClassVar[tuple[type, ...]] = (HeatPumpSize, HeatPumpOutput)
    legends: ClassVar[dict[str, Legend]] = dict.fromkeys(
        variables, Legend("#56b4e9", later("Heat pump"))
    )

    name: str
    power: Range | None = parameter(
        "MW", default=None, range=True, minimum=0, help="Its size as electric input."
    )
    heat: Range | None = parameter(
        "MW", default=None, range=True, minimum=0, help="Its size as heat output, instead of power."
    )
    cop: Floats = series(above=0, help="Heat out per power in; a series can follow the weather.")
    cost_per_heat: Floats | float = series(
        "currency/MWh", default=0.0, help="For each MWh of heat, beside power: variable O&M or tax."
    )
    cost_per_power: Floats | float = series(
        "currency/MWh", default=0.0, help="For each MWh of electric input: a levy or a tariff."
    )
    available: Floats | float = share_available()
    existing: bool = existing()
    price: float = parameter(
        "currency/MW",
        minimum=0,
        help="Per MW of its size, which is power or heat. Not needed if existing.",
    )
    fixed_om: float = fixed_om()
    network: str | None = network()

    def __attrs_post_init__(self) -> None:
        if self.power is None and self.heat is None:
            hint = "give its size as electric input, or as heat output"
            raise ParameterError("power", f"heat_pump {self.name} needs power or heat", hint)
        if self.power is not None and self.heat is not None:
            raise ParameterError("heat", "heat replaces power, and both are given", "keep one")
        self.check_standing()

    @property
    def size_class(self) -> Any:
        return HeatPumpSize if self.heat is None else HeatPumpOutput

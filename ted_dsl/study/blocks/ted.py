"""The retrofit: an electric boiler with a heat tank."""

from collections.abc import Collection
from typing import Annotated, Any, ClassVar, NamedTuple, Self

import attrs

from ted_dsl.study.blocks.networks import network
from ted_dsl.study.blocks.plants import ramp
from ted_dsl.study.labels import Label, Legend, LevelChart, later
from ted_dsl.study.parameter import ParameterError, Range, parameter
from ted_dsl.study.retrofit import Ratio, Retrofit, existing
from ted_dsl.study.sizes import POWER_CHART, Component, Detail, Size, Utilisation

_BOILER = Component(
    phrase=later("a boiler of {boiler_power} electric input"),
    absent=later("no boiler"),
    alternative=Label("boiler_only", later("Boiler only")),
)
_TANK = Component(
    phrase=later("a tank of {storage_energy} with {storage_power} of heat in or out"),
    absent=later("no tank"),
    alternative=Label("tank_only", later("Tank only")),
)
BOILER_POWER = Size(
    unit="MW",
    label=later("boiler, electric input"),
    component=_BOILER,
    price=None,
    utilisation=Utilisation("power_taken_mwh", later("boiler, full-load hours"), "h"),
    chart=POWER_CHART,
    legend=later("Boiler input"),
)
STORAGE_POWER = Size(
    unit="MW",
    label=later("tank, heat in or out"),
    component=_TANK,
    price=None,
    fills="storage_energy",
    chart=POWER_CHART,
    legend=later("Tank heat flow"),
)
STORAGE_ENERGY = Size(
    unit="MWh",
    label=later("tank, heat held"),
    component=_TANK,
    price=None,
    utilisation=Utilisation("heat_from_tank_mwh", later("tank, full cycles"), "1"),
    detail=Detail("tank_volume_m3", later("tank volume"), "m³"),
    chart=later("Tanks, all TEDs"),
    legend=later("Heat held"),
)


class Sizes(NamedTuple):
    """One TED: MW of electric input, MW of heat into or out of the tank, MWh of heat held."""

    boiler_power: Annotated[float, BOILER_POWER]
    storage_power: Annotated[float, STORAGE_POWER]
    storage_energy: Annotated[float, STORAGE_ENERGY]


@attrs.frozen
class Ted(Retrofit):
    """An electric boiler and a heat tank. A size given as a range is chosen by the optimizer."""

    variables: ClassVar[dict[str, str]] = {"boiler_input": "MW", "heat": "MW", "level": "MWh"}
    size_classes: ClassVar[tuple[type, ...]] = (Sizes,)
    legends: ClassVar[dict[str, Legend]] = {
        "boiler_input": Legend("#e69f00", later("Electric boiler")),
        "storage_flow": Legend("#0072b2", later("From tank"), later("Into tank")),
    }
    level_charts: ClassVar[dict[str, LevelChart]] = {
        "level": LevelChart(later("Tank level"), later("Heat held"))
    }

    name: str
    boiler_power: Range = parameter(
        "MW", range=True, minimum=0, help="Electric input of the boiler, not its heat output."
    )
    storage_power: Range | None = parameter(
        "MW", default=None, range=True, minimum=0, help="Heat flow into or out of the tank."
    )
    storage_energy: Range = parameter("MWh", range=True, minimum=0, help="Heat the tank holds.")
    storage_to_boiler: float | None = parameter(
        default=None, minimum=0, help="Replaces storage_power: its ratio to boiler_power."
    )
    boiler_efficiency: float = parameter(
        "fraction", default=0.99, above=0, maximum=1, usual=(0.8, 1), help="Heat out per power in."
    )
    storage_loss: float = parameter(
        "fraction/h",
        default=0.0,
        minimum=0,
        below=1,
        usual=(0, 0.05),
        compounds=True,
        help="Share of the stored heat lost in an hour.",
    )
    storage_cost: float = parameter(
        "currency/MWh", default=0.0, minimum=0, help="For each MWh into the tank, and each MWh out."
    )
    start_level: float = parameter(
        "fraction",
        default=0.0,
        minimum=0,
        maximum=1,
        help="Share of storage_energy that the tank holds before the first step.",
    )
    end_level: Range | None = parameter(
        "fraction",
        default=None,
        range=True,
        minimum=0,
        maximum=1,
        help="Share that it must hold after the last step; by default start_level.",
    )
    cyclic: bool = parameter(
        "boolean", default=False, help="It ends as it began, at a level that the dispatch chooses."
    )
    existing: bool = existing()
    power_ramp: float | None = ramp("the boiler's input")
    heat_ramp: float | None = ramp("the heat from boiler and tank together")
    prices: str | None = parameter(
        "block:prices", default=None, help="Its prices; needed where the spec has several."
    )
    network: str | None = network()

    def __attrs_post_init__(self) -> None:
        if self.storage_power is None and self.storage_to_boiler is None:
            raise ParameterError(
                "storage_power", f"ted {self.name} needs storage_power or storage_to_boiler"
            )
        if self.storage_power is not None and self.storage_to_boiler is not None:
            raise ParameterError(
                "storage_to_boiler",
                "storage_to_boiler replaces storage_power, and both are given",
                "keep one of them",
            )
        if self.cyclic and (self.start_level or self.end_level):
            key = "start_level" if self.start_level else "end_level"
            message = f"a cyclic tank chooses its own level, so {key} cannot be given"
            raise ParameterError(key, message, f"leave out {key} or cyclic")
        self.check_standing()

    @property
    def ratios(self) -> dict[str, Ratio]:
        if self.storage_to_boiler is None:
            return {}
        return {"storage_power": Ratio("boiler_power", self.storage_to_boiler)}

    def without(self, keys: Collection[str]) -> Self:
        changes: dict[str, Any] = dict.fromkeys(keys, Range(0.0, 0.0))
        if "storage_power" in keys:
            changes["storage_to_boiler"] = None
        return attrs.evolve(self, **changes)

    def small_designs(self) -> list[Sizes]:
        """A MW of boiler or none, with no tank, or with a MW of tank for 2 or 8 hours."""
        tanks = (0.0, 0.0), (1.0, 2.0), (1.0, 8.0)
        return [Sizes(boiler, *tank) for boiler in (1.0, 0.0) for tank in tanks]

"""The retrofit: an electric boiler with a heat tank."""

from collections.abc import Collection
from typing import Annotated, Any, ClassVar, NamedTuple, Self

import attrs

from ted_dsl.study import store
from ted_dsl.study.blocks.networks import network
from ted_dsl.study.blocks.plants import ramp
from ted_dsl.study.labels import Label, Legend, LevelChart, later
from ted_dsl.study.parameter import Floats, ParameterError, Range, parameter, series
from ted_dsl.study.retrofit import Ratio, existing, share_available
from ted_dsl.study.sizes import POWER_CHART, Component, Detail, Size, Utilisation
from ted_dsl.study.store import Store

_NONE = Range(0.0, 0.0)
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
    details=(Detail("tank_volume_m3", later("tank volume"), "m³"),),
    chart=later("Tanks, all TEDs"),
    legend=later("Heat held"),
)


class Sizes(NamedTuple):
    """One TED: MW of electric input, MW of heat into or out of the tank, MWh of heat held."""

    boiler_power: Annotated[float, BOILER_POWER]
    storage_power: Annotated[float, STORAGE_POWER]
    storage_energy: Annotated[float, STORAGE_ENERGY]


@attrs.frozen
class Ted(Store):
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
    swings: ClassVar[dict[str, tuple[str, ...]]] = {
        later("Boiler's running cost"): ("boiler_cost",)
    }
    flow_size: ClassVar[str] = "storage_power"
    energy_size: ClassVar[str] = "storage_energy"

    name: str
    boiler_power: Range = parameter(
        "MW",
        default=_NONE,
        range=True,
        minimum=0,
        help="Electric input of the boiler, not its heat output.",
    )
    storage_power: Range | None = parameter(
        "MW", default=None, range=True, minimum=0, help="Heat flow into or out of the tank; else 0."
    )
    storage_energy: Range = parameter(
        "MWh", default=_NONE, range=True, minimum=0, help="Heat the tank holds."
    )
    storage_to_boiler: float | None = parameter(
        default=None, minimum=0, help="Replaces storage_power: its ratio to boiler_power."
    )
    boiler_efficiency: float = parameter(
        "fraction", default=0.99, above=0, maximum=1, usual=(0.8, 1), help="Heat out per power in."
    )
    boiler_cost: Floats | float = series(
        "currency/MWh",
        keeps_number=True,
        default=0.0,
        help="For each MWh of electric input, the region's own power too: O&M, a levy or a tariff.",
    )
    available: Floats | float = share_available()
    charge_efficiency: float = store.charge_efficiency()
    discharge_efficiency: float = store.discharge_efficiency()
    storage_loss: float = store.storage_loss()
    storage_cost: float = store.storage_cost()
    start_level: float = store.start_level()
    end_level: Range | None = store.end_level()
    cyclic: bool = store.cyclic()
    existing: bool = existing()
    power_ramp: float | None = ramp("the boiler's input")
    heat_ramp: float | None = ramp("the heat from boiler and tank together")
    prices: str | None = parameter(
        "block:prices", default=None, help="Its prices; needed where the spec has several."
    )
    network: str | None = network()

    def __attrs_post_init__(self) -> None:
        if self.storage_power is not None and self.storage_to_boiler is not None:
            raise ParameterError(
                "storage_to_boiler",
                "storage_to_boiler replaces storage_power, and both are given",
                "keep one of them",
            )
        self.check_levels()
        self.check_standing()

    @property
    def limits(self) -> dict[str, Range]:
        return {key: getattr(self, key) or _NONE for key in Sizes._fields if key not in self.ratios}

    @property
    def ratios(self) -> dict[str, Ratio]:
        if self.storage_to_boiler is None:
            return {}
        return {"storage_power": Ratio("boiler_power", self.storage_to_boiler, "storage_to_boiler")}

    def without(self, keys: Collection[str]) -> Self:
        changes: dict[str, Any] = dict.fromkeys(keys, _NONE)
        if "storage_power" in keys:
            changes["storage_to_boiler"] = None
        return attrs.evolve(self, **changes)

    def small_designs(self) -> list[Sizes]:
        """A MW of boiler or none, with no tank, or with a MW of tank for 2 or 8 hours."""
        tanks = (0.0, 0.0), (1.0, 2.0), (1.0, 8.0)
        return [Sizes(boiler, *tank) for boiler in (1.0, 0.0) for tank in tanks]

"""A battery on the power grid."""

from typing import Annotated, ClassVar, NamedTuple

import attrs

from ted_dsl.study import store
from ted_dsl.study.labels import Label, Legend, LevelChart, later
from ted_dsl.study.parameter import Range, parameter
from ted_dsl.study.retrofit import existing, fixed_om
from ted_dsl.study.sizes import POWER_CHART, Component, Price, Size, Utilisation
from ted_dsl.study.store import Store

_BATTERY = Component(
    phrase=later("a battery of {energy} with {power} in or out"),
    alternative=Label("battery_only", later("Battery only")),
)
_POWER = Size(
    unit="MW",
    label=later("battery, power in or out"),
    component=_BATTERY,
    price=Price("price_per_power", Label("battery_power", later("Battery power"))),
    fills="energy",
    chart=POWER_CHART,
    legend=later("Battery power"),
)
_ENERGY = Size(
    unit="MWh",
    label=later("battery, energy held"),
    component=_BATTERY,
    price=Price("price_per_energy", Label("battery_energy", later("Battery energy"))),
    utilisation=Utilisation("discharged_mwh", later("battery, full cycles"), "1"),
    chart=later("Batteries"),
    legend=later("Battery energy"),
)


class BatterySizes(NamedTuple):
    """One battery: MW in or out, and MWh held."""

    power: Annotated[float, _POWER]
    energy: Annotated[float, _ENERGY]


@attrs.frozen(eq=False)
class Battery(Store):
    """A battery on the power grid. A size given as a range is chosen by the optimizer."""

    variables: ClassVar[dict[str, str]] = {"storage_flow": "MW", "level": "MWh"}
    size_classes: ClassVar[tuple[type, ...]] = (BatterySizes,)
    legends: ClassVar[dict[str, Legend]] = {
        "storage_flow": Legend("#6a3d9a", later("From battery"), later("Into battery"))
    }
    level_charts: ClassVar[dict[str, LevelChart]] = {
        "level": LevelChart(later("Battery level"), later("Energy held"))
    }
    flow_size: ClassVar[str] = "power"
    energy_size: ClassVar[str] = "energy"

    name: str
    power: Range = parameter("MW", range=True, minimum=0, help="Power in or out, at the grid.")
    energy: Range = parameter("MWh", range=True, minimum=0, help="Energy that it holds.")
    charge_efficiency: float = store.charge_efficiency()
    discharge_efficiency: float = store.discharge_efficiency()
    storage_loss: float = store.storage_loss()
    storage_cost: float = store.storage_cost()
    start_level: float = store.start_level()
    end_level: Range | None = store.end_level()
    cyclic: bool = store.cyclic()
    existing: bool = existing()
    price_per_power: float = parameter(
        "currency/MW", minimum=0, help="Investment per MW of power. Not needed if existing."
    )
    price_per_energy: float = parameter(
        "currency/MWh", minimum=0, help="Investment per MWh of energy. Not needed if existing."
    )
    fixed_om: float = fixed_om()

    def small_designs(self) -> list[BatterySizes]:
        """A MW for 1, 2 or 4 hours."""
        return [BatterySizes(1.0, hours) for hours in (1.0, 2.0, 4.0)]

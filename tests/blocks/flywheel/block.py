"""A made-up store of power, written as CONTRIBUTING.md says."""

from typing import Annotated, ClassVar, NamedTuple

import attrs

from ted_dsl.study.labels import Label, Legend, LevelChart, later
from ted_dsl.study.parameter import Floats, Range, parameter, series
from ted_dsl.study.retrofit import Retrofit, existing, fixed_om
from ted_dsl.study.sizes import Component, Detail, Price, Size, Utilisation

_FLYWHEEL = Component(
    phrase=later("a flywheel of {energy} at {power}"),
    alternative=Label("flywheel_only", later("Flywheel only")),
)
_POWER = Size(
    unit="MW",
    label=later("flywheel, power in or out"),
    component=_FLYWHEEL,
    price=Price("price_per_power", Label("motor", later("Motor and inverter"))),
    fills="energy",
)
_ENERGY = Size(
    unit="MWh",
    label=later("flywheel, energy held"),
    component=_FLYWHEEL,
    price=Price("price_per_energy", Label("rotor", later("Steel rotor"))),
    utilisation=Utilisation("discharged_mwh", later("flywheel, full cycles"), "1"),
    details=(Detail("rotor_mass_t", later("rotor mass"), "t"),),
)


class FlywheelSizes(NamedTuple):
    power: Annotated[float, _POWER]
    energy: Annotated[float, _ENERGY]


@attrs.frozen(eq=False)
class Flywheel(Retrofit):
    """A store of power without losses, whose bearings wear."""

    variables: ClassVar[dict[str, str]] = {"charge": "MW", "discharge": "MW", "level": "MWh"}
    size_classes: ClassVar[tuple[type, ...]] = (FlywheelSizes,)
    legends: ClassVar[dict[str, Legend]] = dict.fromkeys(
        variables, Legend("#336699", later("Braking"), later("Spinning up"))
    )
    level_charts: ClassVar[dict[str, LevelChart]] = {
        "level": LevelChart(later("Flywheel level"), later("Kinetic energy"))
    }

    name: str
    power: Range = parameter("MW", range=True, minimum=0, help="Power in or out.")
    energy: Range = parameter("MWh", range=True, minimum=0, help="Energy held.")
    wear: Floats = series("currency/MWh", minimum=0, help="For each MWh out.")
    existing: bool = existing()
    price_per_power: float = parameter("currency/MW", minimum=0, help="Of the motor.")
    price_per_energy: float = parameter("currency/MWh", minimum=0, help="Of the rotor.")
    fixed_om: float = fixed_om()

    def details(self, sizes):
        return {"rotor_mass_t": 30 * sizes.energy}

"""What plants burn."""

from typing import ClassVar

import attrs

from ted_dsl.study.labels import later
from ted_dsl.study.parameter import Floats, parameter, series

FUEL_PRICE = later("Fuel price")


@attrs.frozen(eq=False)
class Fuel:
    """A fuel. The unit of its price sets how it is counted: by mass, energy or volume."""

    swings: ClassVar[dict[str, tuple[str, ...]]] = {FUEL_PRICE: ("price",)}
    uncertain_inputs: ClassVar[dict[str, str]] = {"price": later("fuel prices")}

    name: str
    counted_in: str  # "t", "MWh" or "m^3"
    price: Floats = series("currency/fuel", minimum=0, help="Price per t, MWh, GJ or m^3.")
    emissions: float = parameter(
        "t/fuel", default=0.0, minimum=0, help="CO2 from burning that amount."
    )

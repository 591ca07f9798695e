"""A way to get rid of heat."""

from typing import ClassVar

import attrs

from ted_dsl.study.blocks.networks import network
from ted_dsl.study.labels import Legend, later
from ted_dsl.study.parameter import Floats, series


@attrs.frozen(eq=False)
class Cooler:
    """A cooler, which dumps heat from a network. The result says how much."""

    variables: ClassVar[dict[str, str]] = {"heat": "MW"}
    legends: ClassVar[dict[str, Legend]] = {"heat": Legend("#d55e00", later("Heat dumped"))}

    name: str
    capacity: Floats = series("MW", minimum=0, help="Most heat dumped.")
    cost_per_heat: Floats | float = series(
        "currency/MWh", default=0.0, help="For each MWh dumped: fans, water and upkeep."
    )
    network: str | None = network()

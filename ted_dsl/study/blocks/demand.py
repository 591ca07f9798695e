"""What the region consumes."""

from typing import ClassVar

import attrs

from ted_dsl.study.blocks.networks import network
from ted_dsl.study.labels import later
from ted_dsl.study.parameter import Floats, ParameterError, parameter, series

MOST_DEVIATIONS = 3  # by which a day's demand may lie from its mean


@attrs.frozen(eq=False)
class Demand:
    """Demand for power, heat or both. Demands on the grid, or on one network, add up."""

    swings: ClassVar[dict[str, tuple[str, ...]]] = {later("Heat demand"): ("heat",)}
    uncertain_inputs: ClassVar[dict[str, str]] = {
        "power": later("power demand"),
        "heat": later("heat demand"),
    }

    name: str
    power: Floats | None = series(
        "MW", default=None, minimum=0, help="Electric load, fixed exports included."
    )
    heat: Floats | None = series("MW", default=None, minimum=0, help="Heat load.")
    # Factors are cut off at three deviations, so up to a third keeps demand positive.
    power_uncertainty: float = parameter(
        "fraction",
        default=0.0,
        minimum=0,
        maximum=1 / 3,
        help="Standard deviation of a random factor on each day's power.",
    )
    heat_uncertainty: float = parameter(
        "fraction",
        default=0.0,
        minimum=0,
        maximum=1 / 3,
        help="Standard deviation of a random factor on each day's heat.",
    )
    network: str | None = network()

    def __attrs_post_init__(self) -> None:
        if self.power is None and self.heat is None:
            raise ParameterError("power", f"demand {self.name} needs power, heat or both")
        for key in ("power", "heat"):
            if getattr(self, key) is None and getattr(self, f"{key}_uncertainty"):
                raise ParameterError(
                    f"{key}_uncertainty",
                    f"demand {self.name} has no {key} for {key}_uncertainty to act on",
                )

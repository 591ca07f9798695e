"""One all-in price for each size."""

from typing import Any

import attrs

from ted_dsl.plugin import Costs, Sizes, parameter


def _price(unit: str, help: str) -> Any:
    return parameter(unit, default=None, minimum=0, help=f"{help} Needed if that may be built.")


@attrs.frozen
class Turnkey:
    """An all-in price for each size, as in a supplier's quote."""

    name = "turnkey"
    linear = True
    boiler_power: float | None = _price(
        "currency/MW", "Price per MW of the boiler's electric input."
    )
    storage_power: float | None = _price(
        "currency/MW", "Price per MW of heat into or out of the tank."
    )
    storage_energy: float | None = _price(
        "currency/MWh", "Price per MWh of heat that the tank holds."
    )
    fixed_om: float = parameter(
        "fraction/year",
        default=0.0,
        minimum=0,
        maximum=1,
        usual=(0, 0.2),
        help="Operation and maintenance, as a share of the investment.",
    )

    @property
    def unpriced_sizes(self) -> list[str]:
        return [key for key in Sizes._fields if getattr(self, key) is None]

    def costs(self, sizes: Sizes) -> Costs:
        investment = {
            key: (getattr(self, key) or 0.0) * size for key, size in sizes._asdict().items()
        }
        return Costs(investment, {"fixed_om": self.fixed_om * sum(investment.values())})

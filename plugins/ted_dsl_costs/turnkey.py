"""One all-in price for each size."""

import attrs

from ted_dsl.plugin import Costs, Sizes, parameter


@attrs.frozen
class Turnkey:
    """An all-in price for each size, as in a supplier's quote."""

    name = "turnkey"
    linear = True
    boiler_power: float = parameter(
        "currency/MW", minimum=0, help="Price per MW of the boiler's electric input."
    )
    storage_power: float = parameter(
        "currency/MW", minimum=0, help="Price per MW of heat flow into or out of the tank."
    )
    storage_energy: float = parameter(
        "currency/MWh", minimum=0, help="Price per MWh of heat that the tank holds."
    )
    fixed_om: float = parameter(
        "fraction/year",
        minimum=0,
        maximum=1,
        usual=(0, 0.2),
        help="Operation and maintenance, as a share of the investment.",
    )

    def costs(self, sizes: Sizes) -> Costs:
        investment = {
            "boiler_power": self.boiler_power * sizes.boiler_power,
            "storage_power": self.storage_power * sizes.storage_power,
            "storage_energy": self.storage_energy * sizes.storage_energy,
        }
        return Costs(investment, {"fixed_om": self.fixed_om * sum(investment.values())})

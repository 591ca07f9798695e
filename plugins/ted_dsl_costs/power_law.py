"""Economies of scale, and a cost of building at all."""

import attrs

from ted_dsl.plugin import Costs, Sizes, parameter
from ted_dsl_costs.turnkey import Turnkey


@attrs.frozen
class PowerLaw(Turnkey):
    """Turnkey prices that hold at a reference size, and fall per unit as a size grows."""

    name = "power_law"
    linear = False
    reference_power: float = parameter(
        "MW", above=0, help="The boiler and storage power at which their prices hold."
    )
    reference_energy: float = parameter(
        "MWh", above=0, help="The storage energy at which its price holds."
    )
    exponent: float = parameter(
        above=0,
        maximum=3,
        usual=(0.3, 1.2),
        help="Each size costs price · reference · (size / reference) ^ exponent.",
    )
    fixed_cost: float = parameter(
        "currency", default=0.0, minimum=0, help="Invested if anything is built, whatever its size."
    )

    def costs(self, sizes: Sizes) -> Costs:
        references = (self.reference_power, self.reference_power, self.reference_energy)
        investment = {
            key: getattr(self, key) * reference * (size / reference) ** self.exponent
            for key, size, reference in zip(Sizes._fields, sizes, references, strict=True)
        }
        investment["fixed_cost"] = self.fixed_cost if any(sizes) else 0.0
        return Costs(investment, {"fixed_om": self.fixed_om * sum(investment.values())})

"""The terms on which the investment is financed, and the prices of policy."""

from typing import Any, ClassVar

import attrs

from ted_dsl.study.labels import later
from ted_dsl.study.parameter import Floats, parameter, series


def _unserved_price(what: str) -> Any:
    help = f"Cost of each MWh of {what}. Without it, that demand must be met."
    return parameter("currency/MWh", default=None, minimum=0, help=help)


@attrs.frozen
class Economics:
    """The annuity's terms and the prices set by policy. It is optional if nothing is sized."""

    swings: ClassVar[dict[str, tuple[str, ...]]] = {
        later("Carbon price"): ("carbon_price",),
        later("Price of demand not served"): ("unserved_heat_price", "unserved_power_price"),
    }

    discount_rate: float = parameter(
        "fraction",
        minimum=-0.1,
        maximum=1,
        usual=(0.005, 0.3),
        help="Yearly rate of the loan, and of discounting, in constant prices.",
    )
    lifetime: float = parameter(
        "year", minimum=1, maximum=200, usual=(3, 60), help="Years of service, and of the loan."
    )
    equity_share: float = parameter(
        "fraction",
        default=0.0,
        minimum=0,
        maximum=1,
        help="Share of the investment paid from own funds, recovered without interest.",
    )
    carbon_price: Floats | float = series(
        "currency/t", keeps_number=True, default=0.0, minimum=0, help="Price of a tonne of CO2."
    )
    curtailment_price: float = parameter(
        "currency/MWh",
        default=0.0,
        minimum=0,
        help="Cost of each MWh of wind or solar power not used.",
    )
    unserved_heat_price: float | None = _unserved_price("heat not served")
    unserved_power_price: float | None = _unserved_price("power not served (value of lost load)")

"""The terms on which the investment is financed, and the prices of policy."""

import attrs

from ted_dsl.study.parameter import Floats, parameter, series


@attrs.frozen
class Economics:
    """The annuity's terms and the prices set by policy. It is optional if nothing is sized."""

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

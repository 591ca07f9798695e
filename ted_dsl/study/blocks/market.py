"""Trade in power with the world outside the region."""

from typing import ClassVar

import attrs

from ted_dsl.study.labels import Legend, later
from ted_dsl.study.parameter import Floats, parameter, series


@attrs.frozen(eq=False)
class Market:
    """A power market whose price the region's trade does not move."""

    variables: ClassVar[dict[str, str]] = {"import": "MW", "export": "MW"}
    legends: ClassVar[dict[str, Legend]] = dict.fromkeys(
        variables, Legend("#cc79a7", later("Bought"), later("Sold"))
    )
    uncertain_inputs: ClassVar[dict[str, str]] = {"price": later("power prices")}
    swings: ClassVar[dict[str, tuple[str, ...]]] = {
        later("Power price"): ("price",),
        later("Fee on the peak"): ("peak_fee",),
    }
    meets_demand: ClassVar[bool] = True

    name: str
    price: Floats = series(
        "currency/MWh", help="Paid for imports, earned by exports; may be negative."
    )
    import_limit: Floats = series("MW", minimum=0, help="Most power bought.")
    export_limit: Floats = series("MW", minimum=0, help="Most power sold.")
    import_fee: Floats | float = series(
        "currency/MWh",
        default=0.0,
        minimum=0,
        help="Grid fees and taxes, paid on top of the price for imports.",
    )
    peak_fee: float = parameter(
        "currency/MW", default=0.0, minimum=0, help="On the highest import of each billing period."
    )
    peak_period: str = parameter(
        "text",
        default="year",
        choices=("year", "month"),
        help="It is due once a year, or for each calendar month of the season, times per_year.",
    )

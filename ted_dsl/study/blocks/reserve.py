"""A market for reserve capacity, served by electric boilers and heat pumps."""

from typing import ClassVar

import attrs

from ted_dsl.study.labels import later
from ted_dsl.study.parameter import Floats, parameter, series


@attrs.frozen(eq=False)
class Reserve:
    """A reserve market, such as aFRR or mFRR, that pays for a readiness to take less or more."""

    variables: ClassVar[dict[str, str]] = {"held": "MW"}
    uncertain_inputs: ClassVar[dict[str, str]] = {"price": later("reserve prices")}
    swings: ClassVar[dict[str, tuple[str, ...]]] = {
        later("Reserve prices"): ("price", "activation_price")
    }
    premise: ClassVar[str] = later(
        "Every bid for reserves is accepted, and their prices do not fall as more is offered. "
        "They are called at their average share, and no heat is kept in hand for a long call."
    )

    name: str
    direction: str = parameter(
        "text",
        choices=("up", "down"),
        help="Up helps a grid that is short, so providers take less; down has them take more.",
    )
    providers: tuple[str, ...] = parameter(
        "block:provider", many=True, help="The electric boilers (ted) and heat pumps that bid."
    )
    limit: Floats | float = series(
        "MW", keeps_number=True, minimum=0, help="The most that its providers hold together."
    )
    price: Floats | float = series(
        "currency/MW/h", keeps_number=True, help="Paid for each MW that is held for an hour."
    )
    activation: Floats | float = series(
        "fraction",
        keeps_number=True,
        default=0.0,
        minimum=0,
        maximum=1,
        help="Share of what is held that is called, on average.",
    )
    activation_price: Floats | float = series(
        "currency/MWh",
        keeps_number=True,
        default=0.0,
        help="Paid for each MWh that is called; usually negative for a downward reserve.",
    )

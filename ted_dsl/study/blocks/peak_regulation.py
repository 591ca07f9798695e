"""Pay for running low."""

import attrs
import numpy as np

from ted_dsl.study.parameter import Floats, ParameterError, parameter

MAX_TIERS = 10


@attrs.frozen(eq=False)
class PeakRegulation:
    """Pay for each MWh by which a market's export, less its import, falls below a threshold."""

    name: str
    market: str = parameter("block:market", help="The market whose net export is the output.")
    below: Floats = parameter(
        "MW",
        many=True,
        above=0,
        help="The top of each tier, from the highest down. The last tier ends at 0.",
    )
    pay: Floats = parameter(
        "currency/MWh",
        many=True,
        series=True,
        minimum=0,
        help="For each MWh of a tier that is not sold: a number or a series for each tier.",
    )

    def __attrs_post_init__(self) -> None:
        if len(self.below) != len(self.pay):
            message = f"below has {len(self.below)} values and pay has {len(self.pay)}"
            raise ParameterError("pay", message, "give one pay for each tier")
        if len(self.below) > MAX_TIERS:
            raise ParameterError("below", f"there may be at most {MAX_TIERS} tiers")
        if (np.diff(self.below) >= 0).any():
            hint = "list the tiers from the highest down, and their pay in the same order"
            raise ParameterError("below", "each threshold must lie below the one before", hint)

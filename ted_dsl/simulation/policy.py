"""How a retrofit is run in order to keep a limit on curtailment."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np


class Policy(NamedTuple):
    """A weighted mean of its dispatches at these prices on curtailment."""

    wind_prices: tuple[float, ...] = (0.0,)
    shares: tuple[float, ...] = (1.0,)
    of_later_periods: tuple["Policy", ...] = ()  # none if all follow this one

    @staticmethod
    def join(by_period: Sequence["Policy"]) -> "Policy":
        first, *later = by_period
        if all(policy == first for policy in later):
            return first
        return first._replace(of_later_periods=tuple(later))

    def in_period(self, number: int) -> "Policy":
        if number and self.of_later_periods:
            return self.of_later_periods[number - 1]
        return Policy(self.wind_prices, self.shares)

    @property
    def mean_price(self) -> float:
        return float(np.dot(self.wind_prices, self.shares))

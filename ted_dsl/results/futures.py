"""A result by year and by future."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import attrs


class InYear(NamedTuple):
    """One simulated year of one future."""

    income: float
    curtailment_rate_before: float
    curtailment_rate_after: float
    operating_cost: float  # after


@attrs.frozen
class InFuture:
    """What the chosen sizes earn if one future comes.

    A future with no chance has no figures where these sizes cannot be run in it.
    """

    chance: float
    annual_profit: float | None  # levelised
    npv: float | None
    years: Mapping[int, InYear]

    def to_dict(self) -> dict[str, Any]:
        years = {str(year): figures._asdict() for year, figures in self.years.items()}
        return attrs.asdict(self, recurse=False) | {"years": years}


@attrs.frozen
class OverFutures:
    """The years and futures of a result.

    Attributes:
        income_by_year: The expected income of each simulated year.
        scenarios: By name. The first, `base`, is the spec as it stands.
    """

    income_by_year: Mapping[int, float]
    scenarios: Mapping[str, InFuture]

    @property
    def possible(self) -> dict[str, InFuture]:
        """The futures that have a chance."""
        return {name: future for name, future in self.scenarios.items() if future.chance}

    def to_dict(self) -> dict[str, Any]:
        return {
            "income_by_year": {str(year): x for year, x in self.income_by_year.items()},
            "scenarios": {name: future.to_dict() for name, future in self.scenarios.items()},
        }


def years_differ(future: OverFutures | None) -> bool:
    """Whether several years are simulated."""
    return future is not None and len(future.income_by_year) > 1

"""Years that differ, and futures that may come: the block, and the studies that it gives."""

import math
from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import attrs
import numpy as np

from ted_dsl.study.parameter import Floats, ParameterError, parameter
from ted_dsl.study.provenance import Assumption

if TYPE_CHECKING:
    from ted_dsl.study.study import Study

MOST_PERIODS = 60  # years times futures
_ROUNDING = 1e-9  # of a chance


def _as_tuple(numbers: Floats | float | None) -> tuple[Any, ...]:
    return () if numbers is None else tuple(np.atleast_1d(numbers).tolist())


@attrs.frozen
class FutureBlock:
    """Years that differ, and futures that may come. One design is built for them all."""

    years: Floats | int | None = parameter(
        "integer",
        default=None,
        many="optional",
        minimum=1900,
        maximum=2300,
        help="Those that are simulated, as calendar_year. The first is the first of operation.",
    )
    scenarios: tuple[str, ...] | None = parameter(
        "block:scenario", default=None, many=True, help="The futures that may come."
    )
    chances: Floats | float | None = parameter(
        "fraction",
        default=None,
        many="optional",
        minimum=0,
        maximum=1,
        help="One for each scenario. What is left is that of the spec as it stands.",
    )

    def __attrs_post_init__(self) -> None:
        for earlier, later in pairwise(self.simulated_years):
            if later <= earlier:
                message = f"years must rise, and {later} comes after {earlier}"
                raise ParameterError("years", message, "list each year once, the earliest first")
        self._check_chances()
        years, futures = len(self.simulated_years) or 1, len(self.chance_of)
        if years * futures > MOST_PERIODS:
            message = f"{years} years times {futures} futures is above the limit of {MOST_PERIODS}"
            hint = "the years between are interpolated, so a few will do"
            raise ParameterError("years" if self.simulated_years else "scenarios", message, hint)

    def _check_chances(self) -> None:
        scenarios, chances = self.scenarios or (), _as_tuple(self.chances)
        if len(scenarios) != len(chances):
            message = (
                f"each scenario needs one chance, and there are {len(chances)} for {len(scenarios)}"
            )
            hint = "write them as in: scenarios = [line, dear_coal], chances = [30, 10] %"
            raise ParameterError("chances" if chances else "scenarios", message, hint)
        if (total := math.fsum(chances)) > 1 + _ROUNDING:
            message = f"the chances add up to {100 * total:.10g} %, which is above 100 %"
            hint = "only one future comes; for two things that may both happen, add a scenario"
            raise ParameterError("chances", message, f"{hint} that has both")

    @property
    def simulated_years(self) -> tuple[int, ...]:
        return _as_tuple(self.years)

    @property
    def chance_of(self) -> dict[str | None, float]:
        """By scenario. None stands for the spec as it stands, and comes first."""
        chances = _as_tuple(self.chances)
        left = 1 - math.fsum(chances)
        of_base = round(left, 12) if left > _ROUNDING else 0.0
        return dict(zip((None, *(self.scenarios or ())), (of_base, *chances), strict=True))


class Future(NamedTuple):
    name: str
    chance: float
    studies: tuple["Study", ...]  # by simulated year; periods that are alike share one


class Course(NamedTuple):
    """One key in one future."""

    records: tuple[Assumption, ...]  # by simulated year
    moves: bool  # whether it differs between those years
    is_own: bool  # whether it differs from the spec as it stands


@attrs.frozen(eq=False)
class Futures:
    """A period is one simulated year in one future.

    Attributes:
        years: Those that are simulated.
        futures: First that of the spec as it stands.
        varying: Each key that differs between periods, by `block.key` and future. A
            constraint that differs is named by its text.
    """

    years: tuple[int, ...]
    futures: tuple[Future, ...]
    varying: Mapping[str, Mapping[str, Course]]

    @property
    def possible(self) -> tuple[Future, ...]:
        """Those that have a chance. The others have no say in the design."""
        return tuple(future for future in self.futures if future.chance)

    @property
    def distinct(self) -> list["Study"]:
        """Those of the possible futures, each once."""
        return list(dict.fromkeys(study for future in self.possible for study in future.studies))

    def keys_changed_by(self, future: Future) -> list[str]:
        return [key for key, courses in self.varying.items() if courses[future.name].is_own]

    def with_each(self, change: Callable[["Study"], "Study"]) -> "Futures":
        studies = dict.fromkeys(study for future in self.futures for study in future.studies)
        changed = {study: change(study) for study in studies}
        futures = (
            future._replace(studies=tuple(changed[study] for study in future.studies))
            for future in self.futures
        )
        return attrs.evolve(self, futures=tuple(futures))

    def telling(self, year: int, future: str) -> tuple[int | None, str | None]:
        """Each of these only where there are others to tell it from."""
        return year if len(self.years) > 1 else None, future if len(self.futures) > 1 else None


def period_label(year: int | None, future: str | None) -> str:
    """Such as "2040 of the future line"."""
    return " of ".join([str(year)] * bool(year) + [f"the future {future}"] * bool(future))

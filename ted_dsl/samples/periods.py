"""How much each period counts. All periods share their samples of the weather."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ted_dsl.economics.levelising import over_lifetime, year_weights
from ted_dsl.errors import Diagnostic, TedError
from ted_dsl.study.future import Future, Futures, period_label
from ted_dsl.study.parameter import Floats
from ted_dsl.study.periods import period_studies
from ted_dsl.study.study import Study


class Period(NamedTuple):
    """One simulated year in one future, together with all that are just like it."""

    study: Study
    weight: float  # its chance, times its share of the discounted lifetime
    year: int | None = None  # the first that it stands for, where there are several
    future: str | None = None  # likewise

    @property
    def label(self) -> str:
        return period_label(self.year, self.future)


def period_numbers(futures: Futures, future: Future) -> list[int]:
    """For each simulated year of a possible future, its place among the study's periods."""
    return list(map(futures.distinct.index, future.studies))


def period_number(study: Study, year: int | None, name: str | None) -> int:
    """That of a year and a future that a user asks for; by default the first."""
    futures = study.futures
    years = futures.years if futures else (study.season.start.year,)
    if year not in (None, *years):
        raise TedError(f"the year {year!r} is not simulated; choose {', '.join(map(str, years))}")
    possible = {each.name: each for each in futures.possible} if futures else {}
    if name not in (None, *possible):
        hint = f"choose {', '.join(possible)}" if possible else "the spec has no future block"
        raise TedError(Diagnostic(f"no future named {name} has a chance", None, hint))
    if futures is None:
        return 0
    future = futures.possible[0] if name is None else possible[name]
    return period_numbers(futures, future)[years.index(year or years[0])]


def periods_of(study: Study) -> list[Period]:
    studies, futures = period_studies(study), study.futures
    if futures is None or len(studies) == 1:
        return [Period(studies[0], 1.0)]
    weights = np.zeros(len(studies))
    firsts: dict[int, tuple[int | None, str | None]] = {}
    of_years = year_weights(futures.years, study.economics)
    for future in futures.possible:
        numbers = period_numbers(futures, future)
        np.add.at(weights, numbers, future.chance * of_years)
        for number, year in zip(numbers, futures.years, strict=True):
            firsts.setdefault(number, futures.telling(year, future.name))
    return [Period(each, float(weights[n]), *firsts[n]) for n, each in enumerate(studies)]


def expected_by_year(futures: Futures, by_period: Sequence[float]) -> Floats:
    """The mean over the futures of a figure, in each simulated year."""
    by_future = [np.take(by_period, period_numbers(futures, each)) for each in futures.possible]
    return np.average(by_future, axis=0, weights=[each.chance for each in futures.possible])


def lifetime_incomes(study: Study, by_period: Sequence[float]) -> list[float] | None:
    """The expected income of each year of the lifetime; None where only one is simulated."""
    futures, economics = study.futures, study.economics
    if not (futures and economics and len(futures.years) > 1):
        return None
    expected = expected_by_year(futures, by_period)
    return list(map(float, over_lifetime(futures.years, expected, economics.lifetime)))


def first_year_chances(study: Study) -> dict[int, float]:
    """By the number of each period that the first year may be."""
    if study.futures is None:
        return {0: 1.0}
    chances: dict[int, float] = {}
    for future in study.futures.possible:
        number = period_numbers(study.futures, future)[0]
        chances[number] = chances.get(number, 0.0) + future.chance
    return chances

"""Dates as days since 1970, where it is not written whether the day or the month comes first."""

import numpy as np
from numpy.typing import NDArray

from ted_dsl.study.parameter import Floats

_MONTHS_IN_YEAR = 12


class DayOrMonthFirstError(Exception):
    """Its argument is the position of a date that can be read in two ways."""


def _first_day(months: NDArray[np.int64]) -> Floats:
    """Both are counted from 1970."""
    return months.astype("datetime64[M]").astype("datetime64[D]").astype(float)


def days_of(year: Floats, month: Floats, day: Floats) -> Floats:
    """NaN where there is no such date."""
    year = np.where(year < 100, np.where(year < 70, 2000, 1900) + year, year)
    valid = (year >= 1800) & (year <= 2250) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(int)
    first, following = _first_day(months), _first_day(months + 1)
    return np.where(valid & (day <= following - first), first + day - 1, np.nan)


def _merit(days: Floats) -> tuple[int, int]:
    """The valid dates, and those that follow one another."""
    distinct = np.unique(days[np.isfinite(days)])
    return int(np.isfinite(days).sum()), int((np.diff(distinct) == 1).sum())


def _count_of_months(days: Floats) -> int:
    """How many months follow one another, if the dates are nothing else."""
    if not np.isfinite(days).all():
        return 0
    dates = np.unique(days).astype(int).astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    return len(months) * bool((dates == months).all() and (np.diff(months).astype(int) == 1).all())


def in_order(order: str, a: Floats, b: Floats, c: Floats) -> Floats:
    """`order` is such as "dmy"."""
    parts = dict(zip(order, (a, b, c), strict=True))
    return days_of(parts["y"], parts["m"], parts["d"])


def settled(a: Floats, b: Floats, c: Floats, *, dotted: bool, has_clock: bool) -> Floats:
    """Day, month or a short year first: whichever makes the whole column a calendar."""
    orders = ["dmy", "mdy", *(["ymd"] if (c < 100).all() else [])]
    readings = [in_order(order, a, b, c) for order in orders]
    best, *others = sorted(readings, key=_merit, reverse=True)
    if dotted and _merit(readings[0])[0] == _merit(best)[0]:  # dots are not used month first
        return readings[0]
    for other in others:
        # The first days of twelve months are also the first twelve days of January.
        months = 0 if has_clock else _count_of_months(other)
        if months > _MONTHS_IN_YEAR:
            return other
        differs = np.isfinite(best) & (other != best)
        if differs.any() and (_merit(other) == _merit(best) or months == _MONTHS_IN_YEAR):
            raise DayOrMonthFirstError(int(differs.argmax()))
    return best

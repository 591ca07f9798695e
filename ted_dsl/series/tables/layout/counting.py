"""Telling the parts of a time by how their columns count, whatever their headers."""

import re
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ted_dsl.series.tables.cells.day_order import days_of
from ted_dsl.series.tables.cells.parts import is_part, whole_number
from ted_dsl.series.tables.cells.stamp_forms import are_unix_times
from ted_dsl.series.tables.cells.stamps import ANY_YEAR, parse_stamps
from ted_dsl.series.tables.cells.zones import DAY, HOUR
from ted_dsl.series.tables.layout.table import Table
from ted_dsl.series.tables.layout.words import names_label, names_unix_time
from ted_dsl.study.parameter import Floats

Parts = dict[str, int]  # the column of each

# Side by side, the fullest first. Which of `first` and `second` is the day, the rows will show.
_LAYOUTS = [
    ("year", "month", "day"),
    ("first", "second", "year"),
    ("year", "day_of_year"),
    ("year", "month"),
    ("first", "second"),
]
_MAY_BE_NAMED = {"first": ("month", "day"), "second": ("month", "day")}
_EVEN_STEPS = 0.45  # the least share; minutes 0 and 30 start again at every second step
_MONTH = 28 * DAY  # or more
# By how far a count runs: the part that it is, and the time that it divides. Autumn adds an hour.
_SPANS = {
    **dict.fromkeys((28, 29, 30, 31), ("day", _MONTH)),
    **dict.fromkeys((24, 25), ("hour", DAY)),
    **dict.fromkeys((48, 50, 96, 100, 288, 300), ("period", DAY)),
    **dict.fromkeys((4, 12), ("period", HOUR)),
    60: ("minute", HOUR),
}


def _span(cells: list[str]) -> int:
    """24 for the hours 0, 3, ... 21, and 60 for the minutes 15, 30, 45, 60; 0 for no even count."""
    digits = [re.search(r"[0-9]{1,4}", cell) for cell in set(cells) if cell]
    numbers = np.unique([int(found[0]) for found in digits if found])
    if not all(digits) or len(numbers) < 2:
        return 0
    if numbers[0] <= 100 and 2100 <= numbers[-1] <= 2400:  # hours and minutes in one
        numbers = np.unique(numbers // 100)
    steps = np.diff(numbers)
    step = steps.min()
    # A file of the one day on which the clocks go forward lacks an hour.
    is_even = numbers[0] <= step and (steps != step).sum() <= (len(numbers) == 23)
    return int(numbers[-1] - numbers[0] + step) if is_even else 0


def part_counted(cells: list[str]) -> str | None:
    """The part of a time that counts as these cells do."""
    if all(1900 <= whole_number(cell) <= 2100 for cell in cells):
        return "year"
    return _SPANS.get(_span(cells), (None, 0))[0]


def divides(length: float, cells: list[str]) -> bool:
    """Whether the cells count the parts of an hour, a day or a month of so many seconds."""
    return min(length, _MONTH) == _SPANS.get(_span(cells), (None, -1))[1]


def holds_unix_times(table: Table, column: int) -> bool:
    """A meter's readings are as large as seconds since 1970, but do not rise by whole minutes."""
    if len(table.headers.names) < 2 or not are_unix_times(table.sample(column)):
        return False
    seconds = parse_stamps(np.array(table.sample(column), object)).seconds
    steps = np.diff(np.unique(seconds[np.isfinite(seconds)]))
    are_even = len(steps) > 1 and (steps % 60 == 0).mean() > 0.9
    return bool(are_even) or names_unix_time(table.headers.names[column])


class Counting:
    """A table's columns of small numbers. `named` are those whose headers tell their part."""

    def __init__(self, table: Table, columns: list[int], named: Parts) -> None:
        self._table, self._named = table, {at: part for part, at in named.items()}
        self._columns = [
            at
            for at in columns
            if re.match(r"[0-9]{1,4}(?![0-9])", "".join(table.sample(at)[:1]))
            and not names_label(table.headers.names[at])
        ]

    def part_of(self, column: int) -> str | None:
        """None for a column whose header tells its part."""
        if column not in self._columns or column in self._named:
            return None
        return part_counted(list(set(self._table.columns([column]).cells[column].tolist()) - {""}))

    def _seen(self, column: int) -> set[int]:
        return set(map(whole_number, self._table.head(column) + self._table.spread(column)))

    def counts(self, part: str, column: int) -> bool:
        """Whether a column goes through the hours or minutes in order, as no measurement does."""
        if column not in self._columns or len(self._seen(column)) < 2:
            return False
        steps = np.diff([whole_number(cell) for cell in self._table.head(column)])
        _, repeats = np.unique(steps[steps != 0], return_counts=True)
        is_in_order = repeats.max(initial=0) >= repeats.sum() * _EVEN_STEPS
        return bool(is_in_order) and self.part_of(column) == part

    def hours(self, after: int | None) -> int | None:
        """The column of hours. Unless it is the one `after`, it must have a 0.

        Elsewhere, 1 to 24 may as well number the stations of a daily table.
        """
        for column in self._columns:
            if (0 in self._seen(column) or column - 1 == after) and self.counts("hour", column):
                return column
        return None

    def date(self, clocks: list[int]) -> Parts:
        """Empty if no columns make a calendar. `clocks` are known to hold the time of day."""
        for parts in self._candidates():
            if "year" not in parts and min(parts.values()) - 1 in self._columns:
                continue  # the column before may be a year that was not recognised
            hours = self.hours(after=max(parts.values()))
            if self._is_calendar(parts, bool(clocks) or hours not in (None, *parts.values())):
                return parts
        return {}

    def _candidates(self) -> Iterator[Parts]:
        for layout in _LAYOUTS:
            for first in self._columns:
                parts = {part: first + offset for offset, part in enumerate(layout)}
                if all(self._may_hold(part, at) for part, at in parts.items()):
                    # A year that stands apart must not be passed over.
                    yield {"year": self._years[0], **parts} if self._years else parts

    @cached_property
    def _years(self) -> list[int]:
        """The columns of years with four digits, or with a header that says so."""
        return [
            at
            for at in self._columns
            if self._named.get(at) == "year" or part_counted(self._table.sample(at)) == "year"
        ]

    def _may_hold(self, part: str, column: int) -> bool:
        if column not in self._columns:
            return False
        if column in self._named:
            return self._named[column] in _MAY_BE_NAMED.get(part, (part,))
        if part != "year":
            kind = "day" if part in _MAY_BE_NAMED else part
            return all(is_part(kind, cell) for cell in self._table.sample(column))
        if self._years:
            return column in self._years
        # A year of two digits seldom changes, unlike a day, and is larger than any month.
        changes = np.count_nonzero(np.diff(list(map(whole_number, self._table.head(column)))))
        return int(changes) <= 1 and all(12 < number < 100 for number in self._seen(column))

    def _is_calendar(self, parts: Parts, has_hours: bool) -> bool:
        columns = self._table.columns(list(parts.values())).cells
        rows = dict.fromkeys(zip(*(columns[at].tolist() for at in parts.values()), strict=True))
        dates = np.array([[whole_number(cell) for cell in row] for row in rows], float)
        numbers = dict(zip(parts, dates.T, strict=True))
        year = numbers.get("year", np.full(len(dates), ANY_YEAR))
        if "day_of_year" in parts:
            days = days_of(year, np.ones(len(year)), np.ones(len(year))) + numbers["day_of_year"]
            may_be_months = numbers["day_of_year"].max() <= 12
            is_enough = len(days) >= (2 if has_hours else 365)
            return is_enough and not may_be_months and _run_on(days)
        if "day" in parts:
            return _are_days(year, numbers["month"], numbers["day"], has_hours)
        if "month" in parts:
            months = 12 * year + numbers["month"]
            return not has_hours and len(months) >= 12 and _run_on(months)
        orders = [(numbers["first"], numbers["second"]), (numbers["second"], numbers["first"])]
        if "year" in parts:
            return any(_are_days(year, month, day, has_hours) for month, day in orders)
        # Weeks and their days count alike, but start again before a month is over.
        return len(dates) > 1 and any(
            _are_days(year, month, day, has_hours and not np.ptp(month)) for month, day in orders
        )


def _run_on(counts: Floats) -> bool:
    """Whether all are known, and most follow one another."""
    steps = np.diff(np.unique(counts))
    return bool(np.isfinite(counts).all() and (steps == 1).sum() >= len(steps) * 2 / 3)


def _are_days(year: Floats, month: Floats, day: Floats, has_hours: bool) -> bool:
    """Without hours beside them, only the end of a month tells days from any other count."""
    days = days_of(year, month, day)
    passes_new_year = {(12, 31), (1, 1)} <= set(zip(month, day, strict=True))
    passes_a_month = passes_new_year or np.isin(days[day == 1] - 1, days).any()
    return _run_on(days) and bool(has_hours or passes_a_month)

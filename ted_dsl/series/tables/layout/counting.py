"""Telling the parts of a time by how their columns count, whatever their headers."""

import re
from collections.abc import Iterator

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

    def counts(self, part: str, column: int) -> bool:
        """The sample spares going through a long text for a column that cannot be the part."""
        may_be = column in self._columns and self._may_hold(part, column)
        return may_be and self.part_of(column) == part

    def date(self, clocks: list[int]) -> Parts:
        """Empty if no columns make a calendar. `clocks` are known to hold the time of day."""
        for parts in self._candidates():
            after = max(parts.values()) + 1
            has_hours = bool(clocks) or self.counts("hour", after)
            if self._is_calendar(parts, has_hours):
                return parts
        return {}

    def _candidates(self) -> Iterator[Parts]:
        for layout in _LAYOUTS:
            for first in self._columns:
                parts = {part: first + offset for offset, part in enumerate(layout)}
                if all(self._may_hold(part, at) for part, at in parts.items()):
                    yield parts

    def _may_hold(self, part: str, column: int) -> bool:
        if column not in self._columns:
            return False
        if column in self._named:
            return self._named[column] in _MAY_BE_NAMED.get(part, (part,))
        cells = self._table.sample(column)
        if part == "year":
            return part_counted(cells) == "year"
        return all(is_part("day" if part in _MAY_BE_NAMED else part, cell) for cell in cells)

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

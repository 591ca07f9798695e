"""Which columns tell the time."""

import re
from collections.abc import Callable
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from ted_dsl.series.request import ReadRequest
from ted_dsl.series.tables.cells.parts import is_hour_range, is_part, shows_clock, whole_number
from ted_dsl.series.tables.cells.stamp_forms import SERIAL, Form, form_of
from ted_dsl.series.tables.cells.zones import is_zone
from ted_dsl.series.tables.cures import CurableError, Cure
from ted_dsl.series.tables.grid import listed, quoted, refuse
from ted_dsl.series.tables.layout.counting import Counting, holds_unix_times
from ted_dsl.series.tables.layout.table import Table
from ted_dsl.series.tables.layout.twins import twin_of
from ted_dsl.series.tables.layout.words import (
    is_about_the_record,
    names_time,
    names_zone,
    part_named,
    side_named,
    words_of,
)

_NUMBER = re.compile(r"[-+]?\d+([.,]\d+)?")
_SMALL_NUMBER = re.compile(r"\d{1,4}([.,]\d+)?")
_EXACT = re.compile(r"(Z|:\d\d:\d\d[-+]\d\d:?\d\d)$")
_PERIODS_IN_HOUR = (2, 4, 12)
_REPEAT_FLAG = re.compile(r"(dst|repeated hour) ?(flag)?")


class TimeColumns(NamedTuple):
    """Their positions, by the part of the time that each gives."""

    date: int | None = None  # may have the time of day too
    year: int | None = None
    month: int | None = None
    day: int | None = None
    first: int | None = None  # the day or the month, in an order that the rows will show
    second: int | None = None
    day_of_year: int | None = None
    clock: int | None = None
    hour: int | None = None
    minute: int | None = None
    period: int | None = None  # a count of the quarters or halves of an hour, or of a day
    zone: int | None = None
    repeat_flag: int | None = None

    @property
    def used(self) -> list[int]:
        return [at for at in self if at is not None]

    @property
    def telling(self) -> list[int]:
        """Those whose headers may say more about the times."""
        return self._replace(zone=None, repeat_flag=None).used


class TimeFinder:
    """Sorts a table's columns by their headers and by a sample of their cells."""

    def __init__(self, table: Table, request: ReadRequest, taken: list[int]) -> None:
        self._table, self._request = table, request
        self._others = [at for at in range(len(table.headers.names)) if at not in taken]
        self._unix_times = [at for at in self._others if holds_unix_times(table, at)]
        self._forms = {at: self._form(at) for at in self._others}
        self._parts: dict[str, int] = {}
        for at in self._others:
            if (part := self._part(at)) and self._mostly(at, partial(is_part, part)):
                self._parts.setdefault(part, at)

    @cached_property
    def _counting(self) -> Counting:
        formless = [at for at in self._others if self._forms[at] is None]
        return Counting(self._table, formless, self._parts)

    @cached_property
    def whole_times(self) -> list[int]:
        """The columns of dates; those that end their rows if no others tell the time of day."""
        dates, starts = (
            [at for at in self._others if self._forms[at] == Form.DATE],
            self._having(Form.DATE),
        )
        with_clock = [at for at in dates if shows_clock(self._table.head(at))]
        return (
            starts
            if not with_clock or set(starts) & set(with_clock) or self._having(Form.CLOCK)
            else with_clock
        )

    def twins_for(self, column: int) -> list[int]:
        """The columns that may tell the same times in a known zone."""
        if not self._unix_times or not shows_clock(self._table.head(column)):
            return self.whole_times
        unix_times = [at for at in self._unix_times if not is_about_the_record(self._title(at))]
        return [*self.whole_times, *unix_times]

    def not_values(self, found: TimeColumns) -> list[int]:
        """The columns that tell the time, whether or not they are needed for it."""
        calendar = [at for part, at in self._parts.items() if part in ("year", "month", "day")]
        if found.date is not None:  # beside a date, "mm" is rain and "DD" the wind's direction
            calendar = [at for at in calendar if len(self._title(at)) > 2 or len(calendar) == 3]
        timed = [at for at in self._others if self._forms[at] is not None]
        return [*found.used, *timed, *self._unix_times, *calendar] if found.used else []

    def _title(self, column: int) -> str:
        return " ".join(self._table.headers.words(column))

    def _mostly(self, column: int, test: Callable[[str], object]) -> bool:
        sample = self._table.sample(column)
        return sum(bool(test(cell)) for cell in sample) > len(sample) / 2

    def _part(self, column: int) -> str | None:
        parts = map(part_named, self._table.headers.words(column))
        part = next(filter(None, parts), None)
        is_second_mm = part == "month" and {"month", "hour"} <= set(self._parts)
        return "minute" if is_second_mm else part

    def _form(self, column: int) -> Form | None:
        if column in self._unix_times:
            return None
        title, sample = self._title(column), self._table.sample(column)
        is_named = names_time(title) or part_named(title) in ("month", "day", "hour", "period")
        if is_named and self._mostly(column, SERIAL.fullmatch):
            return Form.DATE
        if self._mostly(column, is_hour_range):
            return Form.CLOCK
        # 1.5 and 2022.01 are numbers, and only a header makes a month of 202201.
        are_numbers = self._mostly(column, _NUMBER.fullmatch)
        if are_numbers and not self._mostly(column, lambda cell: len(cell) >= 6):
            return None
        forms = [form_of(cell) for cell in sample]
        form = max(dict.fromkeys(forms), key=forms.count, default=None)
        if are_numbers and form != Form.DATE and not (is_named and form == Form.MONTH):
            return None
        return form if forms.count(form) > len(forms) / 2 else None

    def _having(self, form: Form) -> list[int]:
        """The columns of this form; those that end their rows only if there are no others."""
        return self._not_ends([at for at in self._others if self._forms[at] == form])

    def _not_ends(self, columns: list[int]) -> list[int]:
        return [at for at in columns if side_named(self._title(at)) != "end"] or columns

    def _choose(self, dates: list[int]) -> int:
        table = self._table
        dates = [at for at in dates if not is_about_the_record(self._title(at))] or dates
        first = {at: table.sample(at)[0] for at in dates}
        exact = [at for at in dates if at in self._unix_times or _EXACT.search(first[at])]
        if len(dates) == 1 or exact:
            starts = [at for at in exact if side_named(self._title(at)) == "start"]
            return (starts or exact or dates)[0]
        fullest = max(dates, key=lambda at: len(first[at]))
        if all(first[fullest].startswith(first[at]) for at in dates):
            return fullest
        if self._request.timezone in (None, "UTC"):
            twins = [twin_of(table, at, dates) for at in dates] if len(dates) == 2 else []
            for other, twin in zip(dates[::-1], twins, strict=False):
                if twin and twin.is_utc:
                    return other
        names = [table.headers.names[at] for at in dates]
        cures = [Cure(f"add time = {quoted(name)}", {"time": name}) for name in names]
        message = f"several columns hold times: {listed(map(quoted, names))}"
        raise CurableError(refuse(message, table.path), cures)

    def _date(self, chosen: int | None) -> TimeColumns:
        """The fullest date that the columns give."""
        parts = self._parts
        year, month, day = (parts.get(part) for part in ("year", "month", "day"))
        if chosen is None and self.whole_times:
            chosen = self._choose(self.whole_times)
        if chosen is None and self._request.time_format:
            named = (at for at in self._others if names_time(self._title(at)))
            chosen = next((at for at in named if self._table.sample(at)), None)
        if chosen is None and month is not None and day is not None:
            return TimeColumns(year=year, month=month, day=day)
        if chosen is None and year is not None and "day_of_year" in parts:
            return TimeColumns(year=year, day_of_year=parts["day_of_year"])
        if chosen is None and (some := self._having(Form.NO_YEAR) or self._having(Form.MONTH)):
            chosen = self._choose(some)
        if chosen is not None:
            lacks_year = self._forms.get(chosen) in (Form.NO_YEAR, Form.MONTH_OF_ANY_YEAR)
            return TimeColumns(date=chosen, year=year if lacks_year else None)
        clocks = [*self._having(Form.CLOCK), *(parts[p] for p in ("hour", "period") if p in parts)]
        if counted := self._counting.date(clocks):
            return TimeColumns(**counted)
        month = next(iter(self._having(Form.MONTH_OF_ANY_YEAR)), month)
        return TimeColumns() if month is None else TimeColumns(year=year, month=month, day=day)

    def _time_of_day(self, found: TimeColumns, chosen: int | None) -> TimeColumns:
        table, parts = self._table, self._parts
        if found.date is not None and shows_clock(table.head(found.date)):
            return found
        clocks = [at for at in self._having(Form.CLOCK) if at != found.date]
        if chosen is not None and self._forms.get(chosen) == Form.CLOCK:
            return found._replace(clock=chosen)
        # In a row for each day, hours are those of sunshine or of operation.
        days = list(zip(*map(table.head, found.used), strict=True))
        is_daily = len(set(days)) == len(days) > 2

        def counts(column: int | None) -> bool:
            return column is not None and not (is_daily and len(set(table.head(column))) > 1)

        if clocks and counts(clocks[0]):
            return found._replace(clock=clocks[0])
        hour, period = parts.get("hour") if chosen is None else chosen, parts.get("period")
        if hour is None and period is None and found.used and not is_daily:
            hour = self._counting.hours(after=max(found.used) if found.date is None else None)
        if hour is not None and counts(hour):
            minute = hour + 1 if self._counting.counts("minute", hour + 1) else None
            last = 0 if period is None else max(map(whole_number, table.head(period)))
            quarter = period if last in _PERIODS_IN_HOUR else None
            return found._replace(hour=hour, minute=parts.get("minute", minute), period=quarter)
        return found._replace(period=period) if found.used and not is_daily else found

    def _holds_hours(self, column: int) -> bool:
        is_other_part = column in self._parts.values() and column != self._parts.get("hour")
        return not is_other_part and self._mostly(column, partial(is_part, "hour"))

    def find(self) -> TimeColumns:
        """No columns, if the table has no times that can be read."""
        table, name = self._table, self._request.time
        chosen = table.headers.named(name) if name else None
        if chosen is not None and (part := self._counting.part_of(chosen)):
            self._parts[part] = chosen
        is_clock = chosen is not None and (
            self._forms.get(chosen) == Form.CLOCK or self._holds_hours(chosen)
        )
        is_in_date = chosen in self._parts.values()
        found = self._date(None if is_clock or is_in_date else chosen)
        found = self._time_of_day(found, chosen if is_clock else None)
        if chosen is None and self._needs_unix_times(found):
            found = TimeColumns(date=self._choose(self._not_ends(self._unix_times)))
        if not self._is_complete(found):
            return TimeColumns()
        zones = [at for at in self._others if names_zone(self._title(at))]
        zones += [at for at in self._others if self._mostly(at, is_zone)]
        flags = [at for at in self._others if _REPEAT_FLAG.fullmatch(words_of(self._title(at)))]
        return found._replace(zone=next(iter(zones), None), repeat_flag=next(iter(flags), None))

    def _needs_unix_times(self, found: TimeColumns) -> bool:
        """Whether they tell more than the written times, which otherwise come first."""
        if not self._unix_times:
            return False
        if found.date is None and found.year is None:
            return True
        if all(is_about_the_record(self._title(at)) for at in self._unix_times):
            return False
        written = set(zip(*map(self._table.head, found.used), strict=True))
        return len(set(self._table.head(self._unix_times[0]))) > 1.5 * len(written)

    def _is_complete(self, found: TimeColumns) -> bool:
        """Hours without a date must be one day's, and months without a day have no hours."""
        of_day = [at for at in (found.clock, found.hour, found.period) if at is not None]
        if any(at is not None for at in (found.date, found.day, found.first, found.day_of_year)):
            return True
        if found.month is not None:
            return not of_day
        if not of_day:
            return False
        table, rest = self._table, [at for at in self._others if at not in found.used]
        rest = [at for at in rest if self._forms[at] is None and table.sample(at)]
        # Small numbers under such a header are the same times again, such as in decimal hours.
        named = [at for at in rest if names_time(self._title(at))]
        if any(not self._mostly(at, _SMALL_NUMBER.fullmatch) for at in named):
            return False  # dates that cannot be read
        if any(self._part(at) == "day" for at in rest):
            return False
        times = list(zip(*table.columns(found.used).cells.values(), strict=True))
        is_long = self._request.where or not all(map(table.holds_numbers, rest))
        if len(set(times)) < len(times) and not (is_long and len(times) <= 12 * len(set(times))):
            return False
        hours = np.unique([whole_number(time[0]) for time in times])
        return found.hour is None or (
            len(hours) == 24 and hours[-1] - hours[0] == 23 and hours[0] < 2
        )

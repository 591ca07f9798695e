"""Which columns hold the time and the values, and the records that they make."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ted_dsl.series.request import ReadRequest
from ted_dsl.series.tables import stamps
from ted_dsl.series.tables.grid import plain, refuse
from ted_dsl.series.tables.numbers import decimal_mark, to_numbers
from ted_dsl.series.tables.stamps import DAY, Stamps
from ted_dsl.series.tables.table import SLOTS_IN_DAY, Table
from ted_dsl.study.parameter import Floats

_TIME_WORD = re.compile(r"time|dat[eou]|zeit|tid|stamp|日期|时间|时刻")
_HOUR_WORD = re.compile(r"hour( ?ending)?|hr|he|h|stunde|time|小时|时")
_END_WORD = re.compile(r"\b(end|ending|ende|bis|to|until)\b|endtime|结束")
_DATE_PARTS = (("year", "jahr", "年"), ("month", "monat", "月"), ("day", "tag", "日"))
_HAS_CLOCK = r"[1-9]:\d\d|:[1-9]|0:\d\d-|\d{10}|[时点]|^\d{5}[.,]"


class Records(NamedTuple):
    """One entry for each value in the file."""

    title: str
    values: Floats
    cells: NDArray[np.object_]
    lines: NDArray[np.int64]
    written_times: NDArray[np.object_]
    stamps: Stamps | None  # None in a file without times
    time_header: str


def _mostly(table: Table, column: int, test: Callable[[str], object]) -> bool:
    sample = table.sample(column)
    return sum(bool(test(cell)) for cell in sample) > len(sample) / 2


def _is_date_column(table: Table, column: int) -> bool:
    named = bool(_TIME_WORD.search(plain(table.headers[column])))
    serials = named and _mostly(table, column, stamps.SERIAL.fullmatch)
    return serials or _mostly(table, column, stamps.looks_like_time)


def _choose_date(table: Table, dates: list[int]) -> int:
    words = {at: plain(table.headers[at]).replace("_", " ") for at in dates}
    dates = [at for at in dates if not _END_WORD.search(words[at])] or dates
    first = {at: table.sample(at)[0] for at in dates}
    exact = [at for at in dates if re.search(r"(Z|:\d\d:\d\d[-+]\d\d:?\d\d)$", first[at])]
    if len(dates) == 1 or exact:
        return (exact or dates)[0]
    fullest = max(dates, key=lambda at: len(first[at]))
    if all(first[fullest].startswith(first[at]) for at in dates):
        return fullest
    names = " or ".join(f'time = "{table.headers[at]}"' for at in dates)
    raise refuse("several columns hold times", table.path, 0, f"add {names}")


def _time_cells(
    table: Table, request: ReadRequest, value: int | None
) -> tuple[pd.Series | None, list[int]]:
    """Each row's time as one text, and all the columns that tell the time."""
    others = [at for at in range(len(table.headers)) if at != value]
    names = {plain(table.headers[at]): at for at in others}
    dates = [at for at in others if _is_date_column(table, at)]
    clocks = [at for at in others if _mostly(table, at, stamps.CLOCK_ONLY.fullmatch)]
    parts = [names[word] for words in _DATE_PARTS for word in words if word in names]
    worded = [at for name, at in names.items() if _TIME_WORD.search(name) and table.sample(at)]
    chosen = table.named(request.time) if request.time else None
    if chosen in clocks and dates:
        clocks, chosen = [chosen, *clocks], None
    if chosen is None and dates:
        chosen = _choose_date(table, dates)
    if chosen is None and request.time_format and worded:
        chosen = worded[0]
    if chosen is not None:
        cells, used = table.cells(chosen), [chosen, *dates, *clocks, *parts]
    elif len(parts) == 3:
        year, month, day = map(table.cells, parts)
        cells, used = year + "-" + month + "-" + day, [*parts, *clocks]
    else:
        _refuse_unread_times(table, [*clocks, *worded])
        return None, []
    if cells.iloc[:200].str.contains(_HAS_CLOCK).any():
        return cells, used
    days = cells.str.replace(r"[ T]00:00(:00)?$", "", regex=True)
    hours = [at for name, at in names.items() if _HOUR_WORD.fullmatch(name) and at not in used]
    if clocks:
        return days + " " + table.cells(clocks[0]), used
    if hours:
        minutes = [names[word] for word in ("minute", "min", "分") if word in names]
        past = table.cells(minutes[0]).str.zfill(2) if minutes else "00"
        return days + " " + table.cells(hours[0]) + ":" + past, [*used, hours[0], *minutes]
    return cells, used


def _refuse_unread_times(table: Table, columns: list[int]) -> None:
    """Times that were not understood must not lead to matching by position. A counter may."""
    for column in columns:
        if unread := [cell for cell in table.sample(column) if not re.fullmatch(r"\d{1,7}", cell)]:
            hint = 'write times as 2021-11-01 00:00, or add time and time_format = "%Y-%m-%d %H:%M"'
            raise refuse(f'cannot read "{unread[0]}" as a date and time', table.path, 0, hint)


def _value_columns(table: Table, time_columns: list[int]) -> list[int]:
    """The only column of values, or one for each time of day."""
    columns = [at for at in range(len(table.headers)) if at not in time_columns]
    slots = [at for at in columns if re.search(r"\d", table.headers[at]) or not any(table.headers)]
    if time_columns and len(slots) in SLOTS_IN_DAY:
        labels = [[int(n) for n in re.findall(r"\d{1,9}", table.headers[at])] for at in slots[:-1]]
        if labels != sorted(labels):
            raise refuse("the columns for the times of day are out of order", table.path)
        return slots
    columns = [at for at in columns if table.holds_numbers(at)]
    if len(columns) != 1:
        hint = f"add column = one of {', '.join(map(table.title, columns[:30]))}" if columns else ""
        raise refuse(f"the file has {len(columns)} columns of values", table.path, 0, hint)
    return columns


def records_of(table: Table, request: ReadRequest, parsed: dict[object, Stamps]) -> Records:
    """`parsed` keeps the times of this table between columns."""
    value = table.named(request.column) if request.column else None
    times, time_columns = _time_cells(table, request, value)
    columns = _value_columns(table, time_columns) if value is None else [value]
    cells = np.column_stack([table.cells(at) for at in columns]).ravel()
    values = to_numbers(cells, request.decimal or decimal_mark(table, columns, time_columns))
    slots = len(columns)
    values[np.repeat(table.misshapen.to_numpy(), slots)] = np.nan
    lines = np.repeat(table.lines.to_numpy(), slots)
    title = table.title(columns[0]) if slots == 1 else "one row a day"
    if times is None:
        return Records(title, values, cells, lines, np.full(len(cells), "", object), None, "")
    key = (tuple(time_columns), request.time_format)
    if key not in parsed:
        parsed[key] = stamps.parse_stamps(times, request.time_format, table.path)
    found = parsed[key]
    if slots > 1:
        seconds = (found.seconds[:, None] + np.arange(slots) * DAY / slots).ravel()
        found = Stamps(seconds, np.repeat(found.offset, slots), False)
    written = np.repeat(times.to_numpy(), slots)
    return Records(title, values, cells, lines, written, found, table.headers[time_columns[0]])

"""Each row's time as one text, from however many columns give it, and then as stamps."""

import re
from datetime import date, timedelta

import numpy as np

from ted_dsl.errors import TedError
from ted_dsl.series.tables.cells.day_order import DayOrMonthFirstError
from ted_dsl.series.tables.cells.parts import HOUR_NUMBER, HOUR_RANGE, whole_number
from ted_dsl.series.tables.cells.shapes import mapped
from ted_dsl.series.tables.cells.stamp_forms import month_name, month_number
from ted_dsl.series.tables.cells.stamps import Stamps, parse_stamps
from ted_dsl.series.tables.grid import PACKED, Cells
from ted_dsl.series.tables.layout.time_columns import TimeColumns

# The minutes of a period, by the most that a day or an hour has. Autumn adds an hour.
_PERIODS = {2: 30, 4: 15, 12: 5, 24: 60, 25: 60, 48: 30, 50: 30, 96: 15, 100: 15, 288: 5, 300: 5}


def _whole(cell: str) -> str:
    return str(whole_number(cell))


def _year(cell: str) -> str:
    year = whole_number(cell)
    return str(year + (2000 if year < 70 else 1900) * (0 <= year < 100))


def _day_of_year(text: str) -> str:
    year, day = map(whole_number, text.split("|")[:2])
    if not (1800 <= year <= 2250 and 1 <= day <= 366):
        return text
    found = date(year, 1, 1) + timedelta(day - 1)
    return str(found) if found.year == year else text


def _dates(cells: dict[int, Cells], found: TimeColumns) -> Cells | None:
    years = None if found.year is None else mapped(cells[found.year], _year)
    if found.date is not None:
        return cells[found.date] if years is None else _with_year(cells[found.date], years)
    if years is not None and found.day_of_year is not None:
        return mapped(years + "|" + cells[found.day_of_year], _day_of_year)
    if found.first is not None and found.second is not None:
        first, second = (mapped(cells[at], _whole) for at in (found.first, found.second))
        return first + "/" + second + ("" if years is None else "/" + years)
    if found.month is None:
        return None
    months = mapped(cells[found.month], lambda cell: cell.removesuffix(".0"))
    days = None if found.day is None else mapped(cells[found.day], _whole)
    if years is None:
        names = mapped(months, month_name)
        return names if days is None else days + " " + names
    numbered = years + mapped(months, lambda cell: f"-{month_number(cell)}")
    return numbered if days is None else numbered + "-" + days


def _with_year(dates: Cells, years: Cells) -> Cells:
    def joined(text: str) -> str:
        day, _, year = text.rpartition("|")
        clock = re.search(r"[ T]+\d\d?:\d\d.*|$", day)
        assert clock
        return f"{day[: clock.start()].rstrip('.')}{'.' if '.' in day else ' '}{year}{clock[0]}"

    return mapped(dates + "|" + years, joined)


def _clock(cell: str) -> str:
    if hours := HOUR_RANGE.fullmatch(cell):
        return f"{hours[1]}:00{hours[3]} - {hours[2]}:00"
    return cell


def _hour_and_minute(text: str) -> str:
    hour, _, minute = text.rpartition("|")
    if not (found := HOUR_NUMBER.fullmatch(hour)) or whole_number(minute) < 0:
        return f"{hour}:{minute}"
    hours, minutes = divmod(int(found[1]), 100) if len(found[1]) > 2 else (int(found[1]), 0)
    return f"{hours}:{minutes + whole_number(minute):02}{found[2]}"


def _periods(cells: dict[int, Cells], period: int, hour: int | None) -> Cells:
    """As intervals. A day's periods are counted from 1, unless one of them is 0."""
    numbers = mapped(cells[period], whole_number).astype(int)
    numbers = numbers - (0 not in numbers)
    if not (length := _PERIODS.get(numbers.max() + 1)) or (hour is None) != (numbers.max() > 12):
        hint = "number a day's periods up to 24, 48 or 96, or give each row its time"
        raise TedError(
            f"cannot tell how long a period is, from {numbers.max() + 1} in a day: {hint}"
        )
    starts = np.where(numbers < 0, -1, numbers * length)
    if hour is not None:
        hours = mapped(cells[hour], whole_number).astype(int)
        starts = np.where((hours < 0) | (starts < 0), -1, starts + 60 * (hours - (0 not in hours)))

    def interval(start: int) -> str:
        clocks = (f"{minutes // 60}:{minutes % 60:02}" for minutes in (start, start + length))
        return " - ".join(clocks) if start >= 0 else "?"

    return mapped(starts.astype(object), interval)


def _clocks(cells: dict[int, Cells], found: TimeColumns) -> Cells | None:
    if found.clock is not None:
        return mapped(cells[found.clock], _clock)
    if found.period is not None:
        return _periods(cells, found.period, found.hour)
    if found.hour is None:
        return None
    minutes = "0" if found.minute is None else cells[found.minute]
    return mapped(cells[found.hour] + "|" + minutes, _hour_and_minute)


def time_texts(cells: dict[int, Cells], found: TimeColumns) -> Cells:
    dates, clocks = _dates(cells, found), _clocks(cells, found)
    if dates is not None and clocks is not None:
        days = mapped(dates, lambda day: re.sub(r"[ T]0?0:00(:00)?$", "", day) + " ")
        return days.astype(PACKED) + clocks.astype(PACKED)
    texts = clocks if dates is None else dates
    assert texts is not None
    return texts


def stamps_of(texts: list[Cells], time_format: str | None) -> list[Stamps]:
    """For each of several files. Where one leaves day and month open, all of them decide."""
    try:
        return [parse_stamps(each, time_format) for each in texts]
    except DayOrMonthFirstError:
        whole = parse_stamps(np.concatenate(texts), time_format)
    ends = np.cumsum([len(each) for each in texts])
    return [whole.take(slice(end - len(each), end)) for each, end in zip(texts, ends, strict=True)]

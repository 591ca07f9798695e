"""The time of each row."""

import re

import numpy as np
import pandas as pd

from ted_dsl.series.request import ReadRequest
from ted_dsl.series.tables.table import Table, fault

_DATE = re.compile(r"\d{1,4}[-./]\d\d?[-./]\d{2,4}|\d{4}[-/年]\d|(19|20)\d\d[01]\d[0-3]\d(\d\d)*$")
_CLOCK = re.compile(r"\d\d?:\d\d(:\d\d)?$")
_STAMP = (
    r"^(\d{4}|\d\d?(?=\D))[-./年]?(\d\d?)[-./月]?(\d\d?(?=(?:\d\d)*$)(?<=\d{8})|\d{1,4})日?"
    r"(?:[T ]*(\d\d?)(?::?(\d\d)(?::?(\d\d)(?:\.0+)?)?)?)? ?([AP]M)? ?(Z|[-+]\d\d:?\d\d)?$"
)


def time_columns(table: Table, name: str | None) -> list[int]:
    """The column of dates, and the column of clock times if that is apart."""

    def matching(pattern: re.Pattern[str]) -> list[int]:
        sample = [row for _, row in table.rows[:50]]
        return [
            i
            for i in range(len(table.headers))
            if 2 * sum(bool(pattern.match(r[i])) for r in sample if i < len(r)) > len(sample)
        ]

    dates = [table.find(name)] if name else matching(_DATE)
    if len(dates) != 1:
        raise fault(table.path, "cannot tell which column holds the times", 'add time = "..."')
    return dates + [i for i in matching(_CLOCK) if i == dates[0] + 1]


def stamps(table: Table, columns: list[int], request: ReadRequest) -> pd.DatetimeIndex:
    """The start of each row, in UTC where the file gives offsets, and NaT where unreadable."""
    cells = zip(*map(table.cells, columns), strict=True)
    texts = pd.Series([" ".join(parts).split(" - ")[0] for parts in cells])
    if form := request.time_format:
        try:
            times = pd.to_datetime(texts, format=form, errors="coerce", utc="%z" in form)
        except (ValueError, re.error) as error:
            raise fault(table.path, f"time_format cannot be used: {error}") from None
        return pd.DatetimeIndex(times)
    parts = texts.str.upper().str.extract(_STAMP)
    a, b, c, hour, minute, second = (parts[i].astype(float) for i in range(6))
    hour = hour.where(parts[6].isna(), hour % 12 + 12 * parts[6].isin(["PM"])).fillna(0)
    clock = hour * 3600 + minute.fillna(0) * 60 + second.fillna(0)
    year = c.where(c > 99, c + np.where(c < 70, 2000, 1900))
    orders = [(a, b, c)] if (a > 999).mean() > 0.5 else [(year, b, a), (year, a, b)]
    readings = [
        pd.to_datetime(
            pd.DataFrame({"year": y.where(y.between(1800, 2250)), "month": m, "day": d}),
            errors="coerce",
        )
        for y, m, d in orders
    ]
    readings.sort(key=lambda days: -days.count())
    days, other = readings[0], readings[-1]
    if days.count() == other.count() and not days.equals(other):
        hint = 'add a format such as time_format = "%d/%m/%Y %H:%M"'
        raise table.fault(0, f'"{texts[0]}" may have the day or the month first', hint)
    times = days + pd.to_timedelta(clock.where(clock <= 86400), unit="s")
    if (clock == 86400).any() and not (clock[days.notna()] == 0).any():
        times -= times.diff().abs().median()
    if parts[7].isna().all():
        return pd.DatetimeIndex(times)
    offset = parts[7].str.replace("Z", "+0000").str.replace(":", "").astype(float)
    minutes = np.sign(offset) * (offset.abs() // 100 * 60 + offset.abs() % 100)
    return pd.DatetimeIndex(times - pd.to_timedelta(minutes, unit="min"), tz="UTC")

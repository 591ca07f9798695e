"""Dates and times as people write them, as seconds since 1970 on the writer's clock."""

import re
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ted_dsl.series.tables.grid import refuse
from ted_dsl.study.parameter import Floats

DAY = 86400
CLOCK_ONLY = re.compile(r"(?i)(上午|下午)?\d\d?:\d\d(:\d\d)?\s?([ap]m)?(\s*[-–~]\s*\d\d?:\d\d.*)?")
SERIAL = re.compile(r"[2-6]\d{4}([.,]\d+(e0)?)?")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_EXCEL_EPOCH = date(1899, 12, 30)
_DATE = (
    r"(\d{1,4})\s?[-/.年 ]\s?(\d\d?|[a-z]{3,9})\s?[-/.月 ]\s?(\d{1,4})(?![\d:])[日.]?"
    r"|([a-z]{3,9})\.? (\d\d?),? (\d{4})"
    r"|((?:19|20)\d\d)([01]\d)([0-3]\d)"
)
_CLOCK = (
    r"(上午|下午)?\s?(\d\d?)[:.时点]?(\d\d)?(?:[:分]?(\d\d)(?:[.,]\d+)?秒?|分)?\s?([ap]\.?m\.?)?"
)
_ZONE = r"(z|utc|gmt|ces?t|mes?z)|(?:utc|gmt)?([-+]\d\d)(?::?(\d\d))?"
_STAMP = re.compile(
    rf"(?:[a-z]{{2,9}}\.?,? )??(?:{_DATE})(?:[t\s,_:]*{_CLOCK}\s?\(?(?:{_ZONE})?\)?)?"
)
_INTERVAL = re.compile(r"(.*?\d:\d\d.*?)(?:\s+(?:-|–|to|bis)\s+|[~–]).*\d:\d\d.*")
_TIGHT_INTERVAL = re.compile(r"(.* (\d\d?):(\d\d))-(\d\d?):(\d\d)")
_NAMED_OFFSETS = {"cet": 3600, "mez": 3600, "cest": 7200, "mesz": 7200}
_LONGEST_STAMP = 90


class Stamps(NamedTuple):
    seconds: Floats  # NaN where a cell is no time
    offset: Floats  # from UTC; NaN where the cell states none
    are_ends: bool


def _start_of(cell: str) -> str:
    interval = _INTERVAL.fullmatch(cell) if 20 < len(cell) < _LONGEST_STAMP else None
    return interval[1] if interval else cell


def looks_like_time(cell: str) -> bool:
    return bool(_STAMP.fullmatch(_start_of(cell).lower()))


def _without_tight_ends(cells: list[str]) -> list[str]:
    """`08:00-09:00` is an interval if the second time varies, and an offset from UTC if not."""
    ends = {found[4] for cell in cells[:200] if (found := _TIGHT_INTERVAL.fullmatch(cell))}
    if len(ends) < min(3, max(len(cells), 2)):
        return cells
    return [found[1] if (found := _TIGHT_INTERVAL.fullmatch(cell)) else cell for cell in cells]


def _month(word: str) -> float:
    if word.isdigit():
        return float(word)
    return _MONTHS.index(word[:3]) + 1 if word[:3] in _MONTHS else np.nan


def _fields(cell: str) -> tuple[float, ...]:
    """A date's three numbers, whether they are surely year, month and day; the clock; an offset."""
    if SERIAL.fullmatch(cell):
        # Spreadsheets round serials, so they are good to the minute only.
        days, minute = divmod(round(float(cell.replace(",", ".")) * 1440), 1440)
        day = _EXCEL_EPOCH + timedelta(days)
        return day.year, day.month, day.day, 1, minute * 60, np.nan
    if not (found := _STAMP.fullmatch(_start_of(cell).lower())):
        return (np.nan,) * 6
    a, b, c, name, named_day, named_year, year, month, day_number, *clock = found.groups()
    if name:
        numbers = (float(named_year), _month(name), float(named_day), 1)
    elif year:
        numbers = (float(year), float(month), float(day_number), 1)
    elif len(a) == 4:
        numbers = (float(a), _month(b), float(c), 1)
    elif not b.isdigit():
        numbers = (float(c), _month(b), float(a), 1)
    else:
        numbers = (float(a), float(b), float(c), 0)
    half_before, hours, minutes, seconds, half, zone, zone_hours, zone_minutes = clock
    hour = int(hours or 0)
    if half or half_before:
        hour = hour % 12 + 12 * ((half or half_before)[0] in "p下")
    time = hour * 3600 + int(minutes or 0) * 60 + int(seconds or 0)
    offset = _NAMED_OFFSETS.get(zone, 0) if zone else np.nan
    if zone_hours:
        offset = int(zone_hours) * 3600 + int(zone_hours[0] + (zone_minutes or "0")) * 60
    return *numbers, time if time <= DAY and int(minutes or 0) < 60 else np.nan, offset


def _days(year: Floats, month: Floats, day: Floats) -> Floats:
    year = np.where(year < 100, np.where(year < 70, 2000, 1900) + year, year)
    valid = (year >= 1800) & (year <= 2250) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(int).astype("datetime64[M]")
    first, following = ((months + n).astype("datetime64[D]").astype(float) for n in (0, 1))
    return np.where(valid & (day <= following - first), first + day - 1, np.nan)


def _settle_order(cells: pd.Series, a: Floats, b: Floats, c: Floats, path: Path) -> Floats:
    """Day, month or a short year first: whichever makes the whole column a calendar."""

    def merit(days: Floats) -> tuple[int, int]:
        distinct = np.unique(days[np.isfinite(days)])
        return int(np.isfinite(days).sum()), int((np.diff(distinct) == 1).sum())

    readings = [_days(c, b, a), _days(c, a, b), *([_days(a, b, c)] if (c < 100).all() else [])]
    best, *others = sorted(readings, key=merit, reverse=True)
    dotted = re.match(r"\d+\.\d+\.\d{4}", cells.iloc[0])  # dots are not used month first
    for other in others:
        differs = np.isfinite(best) & (other != best)
        if merit(other) == merit(best) and differs.any() and not dotted:
            at = int(differs.argmax())
            hint = 'add time_format = "%d/%m/%Y %H:%M" or "%m/%d/%Y %H:%M", to match the file'
            message = f'"{cells.iloc[at]}" may have the day or the month first'
            raise refuse(message, path, int(cells.index[at]), hint)
    return best


def parse_stamps(cells: pd.Series, time_format: str | None, path: Path) -> Stamps:
    texts = _without_tight_ends(cells.tolist())
    if time_format:
        return _by_format(texts, time_format, path)
    a, b, c, settled, clock, offset = np.array([_fields(text) for text in texts], float).T
    days = _days(a, b, c)
    if (unsure := settled == 0).any():
        days[unsure] = _settle_order(cells[unsure], a[unsure], b[unsure], c[unsure], path)
    return _stamps(days * DAY + clock, offset, clock)


def _stamps(seconds: Floats, offset: Floats, clock: Floats) -> Stamps:
    return Stamps(seconds, offset, bool((clock == DAY).any() and not (clock == 0).any()))


def _by_format(texts: list[str], time_format: str, path: Path) -> Stamps:
    rolled = [re.subn(r"(?<=[ T])24:00", "00:00", _start_of(text)) for text in texts]
    try:
        starts = pd.Series([text for text, _ in rolled])
        times = pd.to_datetime(starts, format=time_format, errors="coerce", utc=True)
    except (ValueError, re.error) as cause:
        raise refuse(f"time_format is not usable: {cause}", path) from None
    seconds = (times - pd.Timestamp(0, tz="UTC")).dt.total_seconds().to_numpy()
    late = DAY * np.array([count for _, count in rolled])
    offset = np.full(len(texts), 0.0 if "%z" in time_format else np.nan)
    return _stamps(seconds + late, offset, seconds % DAY + late)

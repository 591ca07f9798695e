"""From a file to one value for each step."""

import hashlib
import re
from datetime import datetime
from pathlib import Path

import attrs
import numpy as np
import pandas as pd

from ted_dsl.errors import TedError
from ted_dsl.series.request import Reading, ReadRequest
from ted_dsl.series.tables.numbers import numbers
from ted_dsl.series.tables.resampling import Column, on_steps
from ted_dsl.series.tables.stamps import stamps, time_columns
from ted_dsl.series.tables.table import MAX_BYTES, Table, fault, parse
from ted_dsl.study.season import Season

_EPW = {"temperature": (6, "degC", 99.9), "wind_speed": (21, "m/s", 999)}


class TableReader:
    """Parses each file once, however many of its columns are read."""

    def __init__(self) -> None:
        self._files: dict[tuple[object, ...], tuple[Table, str]] = {}

    def read(self, path: Path, request: ReadRequest, season: Season) -> Reading:
        if request.decimal not in (None, ".", ","):
            raise TedError('decimal must be "." or ","')
        key = (path, request.sheet, request.encoding)
        if key not in self._files:
            try:
                if path.stat().st_size > MAX_BYTES:
                    raise fault(path, "the file is over the limit of 500 MB")
                data = path.read_bytes()
            except OSError as error:
                raise TedError(f"cannot read {path}: {error.strerror}") from None
            self._files[key] = parse(path, data, request), hashlib.sha256(data).hexdigest()
        table, sha256 = self._files[key]
        if path.suffix.lower() == ".epw":
            column = _typical_year(table, request, request.start or season.start, season)
        else:
            column = _column(table, request)
        if request.start:
            try:
                season = attrs.evolve(season, start=request.start)
            except Exception as error:
                raise TedError(f"start cannot be used: {error}") from None
        values, warnings = on_steps(column, request, season)
        return Reading(values, column.header, column.span, sha256, warnings)


def _column(table: Table, request: ReadRequest) -> Column:
    taken = time_columns(table, request.time)
    times, rows = stamps(table, taken, request), np.arange(len(table.rows))
    if times.tz is None and not request.timezone and "UTC" in table.headers[taken[0]].upper():
        if re.search(r"UTC ?[-+]", table.headers[taken[0]].upper()):
            raise fault(table.path, "the time column names an offset", 'add timezone = "..."')
        times = times.tz_localize("UTC")
    others = [i for i, header in enumerate(table.headers) if header and i not in taken]
    if request.column:
        others = [table.find(request.column)]
    header = table.headers[others[0]] if len(others) == 1 else ""
    if not header:
        clocks = [re.sub(r"\D", "", table.headers[i]).zfill(4)[:4] for i in others]
        minutes = np.array([int(clock[:2]) * 60 + int(clock[2:]) for clock in clocks])
        if len(others) < 24 or set(np.diff(minutes)) != {1440 / len(others)}:
            hint = f'add column = "...", one of: {", ".join(table.headers)}'
            raise fault(table.path, "cannot tell which column to read", hint)
        rows = rows.repeat(len(others))
        times = times[rows] + pd.to_timedelta(np.tile(minutes - minutes[0], len(times)), "min")
    cells = [cell for row in zip(*map(table.cells, others), strict=True) for cell in row]
    values = numbers(table, cells, request.decimal)
    return Column(table, header, times, values, rows, cells, taken[0])


def _typical_year(table: Table, request: ReadRequest, start: datetime, season: Season) -> Column:
    name = (request.column or "").strip().casefold()
    if name not in _EPW or len(table.rows) != 8760:
        raise fault(table.path, "an EPW file needs 8760 rows, and column temperature or wind_speed")
    index, unit, missing = _EPW[name]
    cells = table.cells(index)
    values = numbers(table, cells, ".")
    values[values >= missing] = np.nan
    first = pd.Timestamp(start).floor("D") - pd.Timedelta(days=1)
    times = pd.date_range(first, periods=int(season.length) + 72, freq="h")
    # 29 February repeats the day before it.
    day = times.dayofyear - 1 - (times.is_leap_year & (times.dayofyear >= 60))
    rows = np.asarray(day * 24 + times.hour)
    return Column(table, f"{name} [{unit}]", times, values[rows], rows, [cells[r] for r in rows], 0)

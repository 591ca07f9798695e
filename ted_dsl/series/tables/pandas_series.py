"""A pandas series on the season's steps, by the same rules as a column of a file."""

import hashlib
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from ted_dsl.errors import Diagnostic, TedError
from ted_dsl.series.request import Reading, ReadRequest
from ted_dsl.series.tables import clock
from ted_dsl.series.tables.cells.numbers import MISSING_CODES
from ted_dsl.series.tables.cells.stamps import plain_stamps
from ted_dsl.series.tables.cells.zones import DAY, HOUR
from ted_dsl.series.tables.cures import read_with_tried_hints
from ted_dsl.series.tables.layout.stated_zone import zone_in_header
from ted_dsl.series.tables.layout.words import side_named
from ted_dsl.series.tables.matching.matcher import Matcher
from ted_dsl.series.tables.records import Records
from ted_dsl.study.parameter import Floats
from ted_dsl.study.season import Season

_NUMERIC = {"floating", "integer", "mixed-integer-float", "decimal", "boolean", "empty"}
_LARGEST_COUNTER = 10_000_000  # a larger label may be a time, such as 2021110100


class _SeriesMatcher(Matcher):
    noun = "series"

    def _bad_cell(self, row: int, hint: str) -> TedError:
        record = self.record(row)
        time = record.time or clock.text(self.starts[row], self.window.zone)
        if (stamps := record.source.stamps) and np.isfinite(stamps.offset[record.at]):
            time += f" (UTC{stamps.offset[record.at] / HOUR:+g})"
        message = f'"{record.source.title}" has no value at {time}: it is {float(record.cell):g}'
        return record.refuse(message, hint or "correct it, or make it NaN and bridge it with gaps")


def _refuse(message: str, hint: str) -> TedError:
    return TedError(Diagnostic(message, None, hint))


def _numbers(series: pd.Series) -> Floats:
    if series.empty:
        raise TedError("the series is empty")
    if (kind := pd.api.types.infer_dtype(series)) not in _NUMERIC:
        raise _refuse(f"the series holds {kind} values", "make them numbers with pd.to_numeric")
    return series.to_numpy(float, na_value=np.nan)


def _counts_rows(index: pd.Index) -> bool:
    if not pd.api.types.is_integer_dtype(index) or index.hasnans:
        return False
    return bool(0 <= index[0] < _LARGEST_COUNTER and (np.diff(index) == 1).all())


def _clock_and_offsets(index: pd.Index) -> tuple[pd.DatetimeIndex, Floats]:
    """The times as their own clock shows them, and its seconds from UTC; NaN where not stated."""
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if isinstance(index, pd.DatetimeIndex):
        shown = index.tz_localize(None)
        if index.tz is None:
            return shown, np.full(len(index), np.nan)
        return shown, np.array((shown - index.tz_convert(None)).total_seconds(), float)
    if all(isinstance(label, date) for label in index):  # dates, or times with mixed offsets
        times = [pd.Timestamp(label) for label in index]
        offsets = pd.to_timedelta(pd.Series([time.tz and time.utcoffset() for time in times]))
        shown = pd.DatetimeIndex([time.tz_localize(None) for time in times])
        return shown, np.array(offsets.dt.total_seconds(), float)
    raise _refuse(
        f"the series' index holds neither times nor a count of rows: it starts with {index[0]!r}",
        "make it times with pd.to_datetime; for one value a step, use .reset_index(drop=True)",
    )


def _records(series: pd.Series, title: str, side: str | None) -> Records:
    numbers = _numbers(series)
    values = np.where(np.isin(numbers, MISSING_CODES), np.nan, numbers)
    rows, written, stamps = np.arange(1, len(values) + 1), np.full(len(values), "", object), None
    if not _counts_rows(series.index):
        shown, offsets = _clock_and_offsets(series.index)
        are_month_ends = shown.is_month_end.all() and not shown.normalize().has_duplicates
        if len(shown) > 1 and are_month_ends and side != "end":
            message = "the series' times are the ends of months, but a time starts its row"
            raise _refuse(message, 'add stamps="end", or resample with "MS"')
        times = shown.round("s").to_numpy("datetime64[s]")
        seconds = np.where((shown.year >= 1800) & (shown.year <= 2250), times.astype(float), np.nan)
        if np.isnan(seconds).all():
            raise TedError("the series has no time in the years 1800 to 2250")
        stamps = plain_stamps(seconds, offsets)
        if not (seconds % DAY > 0).any():  # dates, like those of a file without a clock
            stamps = stamps._replace(clock=np.full(len(seconds), np.nan))
        written = np.char.replace(np.datetime_as_string(times, "m"), "T", " ").astype(object)
    header = str(series.index.name or "")
    records = Records(Path(), title, values, numbers.astype(object), rows, written, stamps)
    return records._replace(said_stamps=side_named(header), zone=zone_in_header(header))


def _sha256(records: Records) -> str:
    """Of the numbers and times alone, so that it does not depend on pandas' version or types."""
    columns = [records.values, *(records.stamps[:2] if records.stamps else ())]
    # There are many patterns of bits for NaN.
    table = np.nan_to_num(np.array(columns), nan=np.inf, posinf=np.inf, neginf=-np.inf)
    return hashlib.sha256(repr(table.shape).encode() + table.astype("<f8").tobytes()).hexdigest()


def read_series(series: pd.Series, name: str, request: ReadRequest, season: Season) -> Reading:
    """`name` serves if it has none. The caller gives errors and warnings their place."""
    records = _records(series, name if series.name is None else str(series.name), request.stamps)

    def read(request: ReadRequest) -> Reading:
        matcher = _SeriesMatcher([records], request, season)
        if isinstance(getattr(series.index, "freq", None), pd.offsets.Week) and not (
            request.stamps or isinstance(series.index, pd.PeriodIndex)
        ):
            message = f'each time of "{records.title}" is taken as the start of its week'
            hint = 'resample("W") gives the last days: add stamps="end", or else stamps="start"'
            matcher.window.warn(Path(), 0, message, hint)
        return matcher.reading((_sha256(records),))

    with np.errstate(all="ignore"):
        return read_with_tried_hints(read, request)

"""Rows matched to the season's steps by time."""

from zoneinfo import ZoneInfo

import attrs
import numpy as np
import pandas as pd

from ted_dsl.errors import Diagnostic, Place, TedError, warning
from ted_dsl.series.request import ReadRequest
from ted_dsl.series.tables.table import Table, fault
from ted_dsl.study.parameter import Floats
from ted_dsl.study.season import Season


@attrs.frozen(eq=False)
class Column:
    table: Table
    header: str
    times: pd.DatetimeIndex
    values: Floats
    rows: np.ndarray
    cells: list[str]
    time_column: int

    @property
    def span(self) -> str:
        return f"{self.times.min():%Y-%m-%d %H:%M} to {self.times.max():%Y-%m-%d %H:%M}"


def _in_order(column: Column, zone: str) -> tuple[np.ndarray, np.ndarray]:
    """UTC seconds in rising order, and the entry that each comes from."""
    entries = np.flatnonzero(column.times.notna())
    if entries.size and column.times[entries[0]] > column.times[entries[-1]]:
        entries = entries[::-1]
    times = column.times[entries]
    if times.tz is None:
        try:
            clock = ZoneInfo(zone)
        except (KeyError, ValueError, OSError):
            raise TedError(f'there is no time zone "{zone}"') from None
        times = times.tz_localize(clock, ambiguous=~times.duplicated(), nonexistent="NaT")
    seconds = times.dropna().tz_convert(None).to_numpy("datetime64[s]").astype(np.int64)
    order = np.argsort(seconds, kind="stable")
    return seconds[order], entries[times.notna()][order]


def on_steps(
    column: Column, request: ReadRequest, season: Season
) -> tuple[Floats, tuple[Diagnostic, ...]]:
    table = column.table
    seconds, entries = _in_order(column, request.timezone or season.timezone)
    if np.unique(seconds).size < 2:
        raise fault(table.path, "fewer than two times can be read", 'add time_format = "..."')
    step = round(season.step * 3600)
    edges = season.utc_times[0].astype(np.int64) + step * np.arange(season.steps + 1)
    period = int(pd.Series(np.diff(np.unique(seconds))).mode()[0])
    if seconds[0] > edges[0] or seconds[-1] + period < edges[-1]:
        wanted = f"{season.start:%Y-%m-%d %H:%M} to {season.time_of(season.steps):%Y-%m-%d %H:%M}"
        message = f"the file covers {column.span}, and the season is {wanted}"
        raise fault(table.path, message, "to use another year's data, add start = DATE")
    origin = seconds[np.searchsorted(seconds, edges[0], "right") - 1]
    origin += (edges[0] - origin) // period * period
    count = -((origin - edges[-1]) // period)
    if count > 50_000_000:
        raise fault(table.path, "the rows are too close in time for a season this long")
    values = column.values[entries]
    inside = (seconds >= origin) & (seconds < edges[-1])
    clash = np.append(False, (np.diff(seconds) == 0) & (np.abs(np.diff(values)) > 0))
    uneven = (seconds - origin) % period != 0
    for bad, message in (
        (clash, "two rows for one time disagree"),
        (uneven, f"this row breaks the spacing of {period / 3600:g} h"),
    ):
        if (bad & inside).any():
            raise table.fault(column.rows[entries[np.argmax(bad & inside)]], message)
    known = ~np.isnan(values)
    grid = origin + period * np.arange(count)
    holes = grid[~np.isin(grid, seconds[known])]
    bounds = np.concatenate([[-np.inf], seconds[known], [np.inf]])
    hours = (np.diff(bounds)[np.searchsorted(bounds, holes) - 1] - period) / 3600
    if (too_long := hours > request.gaps + 1e-9).any():
        hole = holes[too_long][0]
        at = min(int(np.searchsorted(seconds, hole)), len(seconds) - 1)
        row = column.rows[entries[at]]
        message = f'column "{column.header}" holds "{column.cells[entries[at]]}", not a number'
        if seconds[at] != hole:
            row = min(column.rows[entries[at - 1]], row) + 1
            written = table.cells(column.time_column)[row : row + 1]
            row = min(row, len(table.rows) - 1)
            when = np.datetime64(int(hole), "s")
            message = f'there is no row for {when} UTC; here stands "{"".join(written)}"'
        raise table.fault(row, message, "to bridge a hole, give its length, as in gaps = 2 h")
    series = np.interp(grid, seconds[known], values[known])
    warnings = []
    if holes.size:
        message = f'bridged {holes.size} missing values of "{column.header}" by straight lines'
        warnings.append(warning(message, Place(str(table.path))))
    if request.amount_per_row:
        series = series * 3600 / period
    cuts = np.union1d(edges, grid[1:])
    pieces = series[(cuts[:-1] - origin) // period] * (np.diff(cuts) / step)
    return np.add.reduceat(pieces, np.searchsorted(cuts, edges[:-1])), tuple(warnings)

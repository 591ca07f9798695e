"""From the times that a file shows to real time, and the length of its rows.

Times are seconds since 1970: on the file's own clock where they are "shown", and else in UTC.
"""

from datetime import UTC, datetime, timedelta, tzinfo

import numpy as np
import pandas as pd

from ted_dsl.series.tables.cells.stamps import Stamps
from ted_dsl.series.tables.cells.zones import DAY, HOUR, fixed
from ted_dsl.series.tables.grid import Flags
from ted_dsl.study.parameter import Floats


def local(seconds: float, zone: tzinfo) -> datetime:
    return (datetime.fromtimestamp(0, UTC) + timedelta(seconds=seconds)).astimezone(zone)


def text(seconds: float, zone: tzinfo) -> str:
    return f"{local(seconds, zone):%Y-%m-%d %H:%M}"


def offsets_in_year(zone: tzinfo, middle: float) -> Floats:
    return offsets(zone, np.linspace(middle - 180 * DAY, middle + 180 * DAY, 13))


def standard_time(zone: tzinfo, seconds: float) -> tzinfo:
    """The zone as it would be without summer time."""
    return fixed(offsets_in_year(zone, seconds).min())


def _index(seconds: Floats) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(np.nan_to_num(seconds).astype(np.int64).astype("datetime64[s]"))


def _seconds(index: pd.DatetimeIndex) -> Floats:
    return np.where(index.isna(), np.nan, index.to_numpy("datetime64[s]").astype(float))


def offsets(zone: tzinfo, instants: Floats) -> Floats:
    shown = _index(instants).tz_localize(UTC).tz_convert(zone).tz_localize(None)
    return _seconds(shown) - np.trunc(instants)


def real(shown: Floats, zone: tzinfo, second_pass: Flags | bool = False) -> Floats:
    """NaN where the clock skips a time."""
    if (offset := zone.utcoffset(None)) is not None:
        return shown - offset.total_seconds()
    is_summer = ~np.broadcast_to(second_pass, len(shown))
    times = _index(shown).tz_localize(zone, ambiguous=is_summer, nonexistent="NaT")
    return np.where(np.isfinite(shown), _seconds(times.tz_convert(None)), np.nan)


def real_or_next(shown: Floats, zone: tzinfo) -> Floats:
    """A day or a month starts all the same where the clock skips its midnight."""
    times = real(shown, zone)
    return np.where(np.isnan(times), real(shown + HOUR, zone), times)


def _in_passes(shown: Floats, marked: Flags, zone: tzinfo) -> Floats:
    """Of the hour that autumn repeats, a mark or else the file's order tells the passes apart."""
    if zone.utcoffset(None) is not None:
        return real(shown, zone)
    # A mark on other hours too means summer time, and not the second pass.
    if marked.any() and (real(shown[marked], zone, True) > real(shown[marked], zone)).all():
        return real(shown, zone, marked)
    steps = np.diff(shown)
    order = slice(None, None, -1 if (steps < 0).sum() > (steps > 0).sum() else 1)
    return real(shown, zone, pd.Index(shown[order]).duplicated()[order])


def faults(starts: Floats, usual: float) -> int:
    """Rows that have no place, come twice or follow a hole."""
    placed = np.sort(starts[np.isfinite(starts)])
    return len(starts) - len(placed) + int((np.diff(placed) != usual).sum())


def row_starts(stamps: Stamps, lead: Floats | float, usual: float, zone: tzinfo) -> Floats:
    """The real start of each row, which is `lead` before its stamp; NaN where there is none."""
    shown, is_late = stamps.seconds - lead, stamps.clock - lead >= DAY
    if not np.isnan(stamps.offset[np.isfinite(shown)]).any():
        return shown - stamps.offset
    if usual >= DAY:
        readings = [real_or_next(shown, zone)]
    else:
        # 24:00 may be the next day's 00:00, but an hour 25 is only there when the clocks go back.
        is_late &= stamps.are_intervals or np.any(lead) or stamps.clock > DAY
        readings = [np.where(is_late, np.nan, _in_passes(shown, stamps.marked, zone))]
    if usual <= HOUR and zone.utcoffset(None) is None and (np.any(lead) or stamps.are_intervals):
        # The last hour before the clocks go forward ends at 02:00 for some, at 03:00 for others.
        readings.append(_in_passes(stamps.seconds, stamps.marked, zone) - lead)
        # Others count a day's hours, up to 23 or 25.
        if is_late.any() or (np.isnan(readings[0]) & np.isfinite(shown)).any():
            readings.append(real(stamps.seconds - stamps.clock, zone) + stamps.clock - lead)
    best = min(readings, key=lambda each: faults(each, usual)) if readings[1:] else readings[0]
    return np.where(np.isfinite(stamps.offset), shown - stamps.offset, best)


def usual_length(seconds: Floats, default: float) -> float:
    """The commonest distance between stamps."""
    gaps = np.diff(np.sort(seconds[np.isfinite(seconds)]))
    gaps, counts = np.unique(gaps[gaps > 0], return_counts=True)
    return float(gaps[counts.argmax()]) if len(gaps) else default


def month_start(shown: Floats, later: int = 0) -> Floats:
    months = np.nan_to_num(shown).astype(np.int64).astype("datetime64[s]").astype("datetime64[M]")
    starts = (months + np.timedelta64(later, "M")).astype("datetime64[s]").astype(float)
    return np.where(np.isnan(shown), np.nan, starts)


def row_lengths(starts: Floats, usual: float, own: Floats) -> Floats:
    """How long each of these sorted rows lasts. A longer distance to the next one is a hole.

    `own` is how long each would last alone.
    """
    gaps = np.diff(starts, append=np.inf)
    if usual >= 28 * DAY:  # months and days vary with the calendar and the clock
        return np.where(gaps <= usual + 3 * DAY + HOUR, gaps, own)
    if usual > HOUR:
        return np.where(gaps <= usual + HOUR * (usual >= 3 * HOUR), gaps, own)
    # A file may change its resolution, as markets did from hours to quarters.
    runs = np.cumsum(gaps != np.roll(gaps, 1))
    steady = (np.bincount(runs)[runs] >= 24) & (gaps <= HOUR)
    return np.minimum(
        gaps, pd.Series(np.where(steady, gaps, np.nan)).ffill().fillna(usual).to_numpy()
    )

"""Giving each record of one source its place in real time."""

from datetime import tzinfo
from typing import NamedTuple

import numpy as np

from ted_dsl.series.tables import clock
from ted_dsl.series.tables.cells.stamp_forms import Form
from ted_dsl.series.tables.cells.stamps import Stamps
from ted_dsl.series.tables.cells.zones import DAY, HOUR, fixed, offset_text
from ted_dsl.series.tables.grid import Rows, refuse
from ted_dsl.series.tables.matching import typical
from ted_dsl.series.tables.matching.sides import lead_of
from ted_dsl.series.tables.matching.spacers import without_spacers
from ted_dsl.series.tables.matching.window import Window
from ted_dsl.series.tables.matching.zone_choice import zone_of
from ted_dsl.series.tables.records import Records
from ted_dsl.study.parameter import Floats

_MOST_REPEATED_ROWS = 20_000_000


class Skipped(NamedTuple):
    """A value in the season at a time that never was, which shows that the clock is another."""

    row: int
    instant: float
    zone: tzinfo


class Placed(NamedTuple):
    rows: Rows  # of the records; a typical day gives each many times
    starts: Floats  # NaN where a row has no time
    lengths: Floats  # that each would have alone
    usual: float  # the commonest length
    kind: str = ""  # "no times", "a typical year" or "a typical day"
    zone: tzinfo | None = None  # that the source or `timezone` states
    offset: float = 0.0  # that its stamps state
    skipped: Skipped | None = None


def _by_position(records: Records, window: Window) -> Placed:
    season, request, noun = window.season, window.request, window.noun
    rows, steps = len(records.values), season.steps
    if given := "start" if request.start else "stamps" if request.stamps else "":
        message = f"the {noun} has no times, so {given} has nothing to go by"
        raise refuse(message, records.path, 0, f"give it times, or leave {given} out")
    if rows != steps:
        message = f"the {noun} has no times and {rows:,} rows, but the season has {steps:,} steps"
        raise refuse(message, records.path, 0, "give it times, or one row a step")
    if season.length in (8760, 8784) and season.start.timetuple().tm_yday != 1:
        message = f"the {noun} has no times, so its first row is taken for {season.start:%Y-%m-%d}"
        window.warn(
            records.path, 0, message, "if it is a calendar year from January, give it times"
        )
    starts = window.begin + window.step * np.arange(steps, dtype=np.float64)
    return Placed(
        np.arange(rows), starts, np.full(rows, float(window.step)), window.step, "no times"
    )


class _Placing:
    """The records of a source that has times."""

    def __init__(
        self, records: Records, stamps: Stamps, window: Window, default_length: float
    ) -> None:
        self.records, self.window = records, window
        self.rows = without_spacers(records, stamps, window)
        self.stamps = stamps = (
            stamps if len(self.rows) == len(stamps.seconds) else stamps.take(self.rows)
        )
        self.usual = clock.usual_length(stamps.seconds, default_length)
        self.lead, self.are_months = lead_of(records, stamps, self.usual, window)
        self.usual = 31.0 * DAY if self.are_months else self.usual
        self.shown = stamps.seconds - self.lead
        self.is_stamped = not np.isnan(stamps.offset[np.isfinite(self.shown)]).any()

    def placed(self) -> Placed:
        if self.stamps.form == Form.CLOCK:
            return self._repeated("a typical day")
        if self.stamps.form in (Form.NO_YEAR, Form.MONTH_OF_ANY_YEAR) or typical.mixes_years(
            self.shown
        ):
            return self._repeated("a typical year")
        window, stamps = self.window, self.stamps
        is_used = (
            np.nanmin(self.shown) - DAY < window.end
            and np.nanmax(self.shown) + self.usual + DAY > window.begin
        )
        zone = self._zone() if is_used else None
        starts = self._starts(zone or window.zone)
        skipped = self._skipped(starts, zone or window.zone)
        inside = (starts + self.usual > window.begin) & (starts < window.end)
        offset = next(iter(stamps.offset[inside & (np.abs(stamps.offset) > 0)]), 0.0)
        lengths = self._lengths(self.shown, zone or window.zone)
        return Placed(self.rows, starts, lengths, self.usual, "", zone, offset, skipped)

    def _starts(self, zone: tzinfo) -> Floats:
        return clock.row_starts(self.stamps, self.lead, self.usual, zone)

    def _zone(self, is_typical: bool = False) -> tzinfo | None:
        records = self.records
        if self.is_stamped:
            return None
        if (
            self.usual >= DAY
            and records.zone
            and not (records.zone.is_clear and records.zone.zones)
        ):
            records = records._replace(zone=None)  # days are the site's, unless it is clear

        def faults(zone: tzinfo) -> int:
            keeps_summer_time = zone.utcoffset(None) is None
            if self.usual >= DAY or self.stamps.form == Form.CLOCK:
                return not keeps_summer_time
            if is_typical:
                return keeps_summer_time
            return clock.faults(
                self._starts(zone)[np.isfinite(records.values[self.rows])], self.usual
            )

        return zone_of(records, self.window, faults)

    def _lengths(self, shown: Floats, zone: tzinfo) -> Floats:
        if self.usual < DAY:
            return np.full(len(shown), self.usual)
        longest = max(self.usual, 31 * DAY) if self.usual >= 28 * DAY else self.usual
        ends = clock.month_start(shown, 1) if self.are_months else shown + longest
        if self.is_stamped:
            return ends - shown
        return clock.real_or_next(ends, zone) - clock.real_or_next(shown, zone)

    def _skipped(self, starts: Floats, zone: tzinfo) -> Skipped | None:
        window, shown = self.window, self.shown
        is_lost = np.isnan(starts) & (np.abs(self.records.values[self.rows]) > 0)
        lost = np.flatnonzero(is_lost & (shown + DAY > window.begin) & (shown - DAY < window.end))
        instants = shown[lost] - clock.offsets(zone, shown[lost] - DAY)
        for at, instant in zip(lost, instants, strict=True):
            if window.begin <= instant <= window.end:
                return Skipped(int(self.rows[at]), float(instant), zone)
        return None

    def _repeated(self, kind: str) -> Placed:
        records, window, is_day = self.records, self.window, self.stamps.form == Form.CLOCK
        repeats = (window.end - window.begin) / (DAY if is_day else 365 * DAY)
        if len(self.rows) * repeats > _MOST_REPEATED_ROWS:
            raise refuse(f"the season is too long for {kind} of so many rows", records.path)
        repeat = typical.on_each_day if is_day else typical.in_each_year
        rows, shown = repeat(self.shown, window.begin, window.end)
        stated = self._zone(is_typical=True)
        zone = stated or self._unstated_zone(is_day)
        if self.is_stamped:
            starts = shown - self.stamps.offset[rows]
        elif self.usual > HOUR:
            starts = clock.real_or_next(shown, zone)
        else:  # the hour that autumn repeats takes its rows twice
            starts, again = clock.real(shown, zone), clock.real(shown, zone, True)
            twice = np.flatnonzero(again > starts)
            rows, shown = np.append(rows, rows[twice]), np.append(shown, shown[twice])
            starts = np.append(starts, again[twice])
        offset = float(np.nan_to_num(self.stamps.offset[rows[0]])) if len(rows) else 0.0
        own = fixed(offset) if offset else stated
        if (
            own
            and not is_day
            and str(window.zone) == "UTC"
            and (hours := window.offsets(own)[0] / HOUR)
        ):
            message = f"the {window.noun}'s clock is UTC{hours:+g}, and the season's is UTC"
            hint = "its hours are shifted to match; check the season's timezone"
            window.warn(records.path, records.lines[0], message, hint)
        return Placed(
            self.rows[rows], starts, self._lengths(shown, zone), self.usual, kind, stated, offset
        )

    def _unstated_zone(self, is_day: bool) -> tzinfo:
        """A typical day follows the clock, and a typical year is in standard time, like weather."""
        window = self.window
        standard = clock.standard_time(window.zone, window.begin)
        if is_day or self.is_stamped or self.usual >= DAY or window.agree(standard, window.zone):
            return window.zone
        message = f"the typical year states no zone, and is taken to be in {standard} all year"
        hint = (
            f'add timezone = "{standard}", or timezone = "{window.zone}" if it follows summer time'
        )
        window.warn(self.records.path, 0, message, hint)
        return standard


def _place(records: Records, window: Window, default_length: float) -> Placed:
    """`default_length` is for a source of one row."""
    if records.stamps is None:
        return _by_position(records, window)
    if not np.isfinite(records.stamps.seconds).any():
        message = f'cannot read "{records.written_times[0][:60]}" as a time'
        hint = 'add or correct time_format, as in "%d.%m.%Y %H:%M"'
        raise refuse(message, records.path, int(records.lines[0]), hint)
    return _Placing(records, records.stamps, window, default_length).placed()


def place_all(sources: list[Records], window: Window) -> list[Placed]:
    timed = [each.stamps.seconds for each in sources if each.stamps and len(sources) > 1]
    length = clock.usual_length(np.concatenate([[], *timed]), window.step)
    return [_place(each, window, length) for each in sources]


def own_zone(placed: Placed, window: Window) -> str:
    """The zone or offset that a source states, unless it is UTC's throughout the season."""
    if placed.offset:
        return offset_text(placed.offset)
    zone = placed.zone or (
        window.zone if window.request.timezone and placed.kind != "no times" else None
    )
    return str(zone).removeprefix("UTC") if zone and window.offsets(zone).any() else ""

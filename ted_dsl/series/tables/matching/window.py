"""The stretch of the data's time that the season takes."""

from datetime import datetime, timedelta, tzinfo
from pathlib import Path

import numpy as np

from ted_dsl.errors import Diagnostic, Place, TedError, warning
from ted_dsl.series.request import ReadRequest
from ted_dsl.series.tables import clock
from ted_dsl.series.tables.cells.zones import HOUR, zone_named
from ted_dsl.study.parameter import Floats
from ted_dsl.study.season import Season

_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


class Window:
    """With the warnings so far, and the words for the kind of source."""

    def __init__(self, request: ReadRequest, season: Season, noun: str) -> None:
        if request.stamps not in (None, "start", "end", "middle"):
            raise TedError('stamps must be "start", "end" or "middle"')
        self.request, self.season, self.noun = request, season, noun
        self.warnings: dict[str, Diagnostic] = {}
        self.step = round(season.step * HOUR)
        self.zone = zone_named(request.timezone or season.timezone)
        self.season_zone = zone_named(season.timezone)
        self.begin = float(season.utc_times[0].astype(np.int64))
        if request.start:
            if not 1800 <= request.start.year <= 2250:
                raise TedError("start must lie in the years 1800 to 2250")
            self.begin = request.start.replace(tzinfo=self.zone).timestamp()
        self.end = self.begin + self.step * season.steps

    def warn(self, path: Path, line: int, message: str, hint: str) -> None:
        """Once, however many of the files give cause."""
        self.warnings.setdefault(hint, warning(message, Place(str(path), int(line)), hint))

    def between(self, first: float, last: float) -> str:
        return f"{clock.text(first, self.zone)} to {clock.text(last, self.zone)}"

    def offsets(self, zone: tzinfo) -> Floats:
        """From UTC, at times all over the window."""
        return clock.offsets(zone, np.linspace(self.begin, self.end - 1, 1000))

    def agree(self, one: tzinfo, other: tzinfo) -> bool:
        return bool((self.offsets(one) == self.offsets(other)).all())

    def argument(self, name: str, value: str) -> str:
        """As a spec writes a length or a date, or Python for a series."""
        return f'{name}="{value}"' if self.noun == "series" else f"{name} = {value}"

    def start_at(self, time: datetime) -> str:
        return self.argument("start", f"{time:%Y-%m-%d %H:%M}".removesuffix(" 00:00"))

    def fits(self, start: datetime, first: float, last: float) -> bool:
        """Whether data from `first` to `last` would reach over the season, with this `start`."""
        begin = start.replace(tzinfo=self.zone).timestamp()
        return first <= begin <= last - (self.end - self.begin)

    def same_weekday(self, near: datetime) -> list[datetime]:
        """The nearest dates that are the season's first weekday, the nearer one first."""
        ahead = (self.season.start.weekday() - near.weekday()) % 7
        return [near + timedelta(days) for days in sorted((ahead, ahead - 7), key=abs)]

    def check_start(self, path: Path, first: float, last: float) -> None:
        """Warn if `start` moves data that runs from `first` to `last` to other days or hours."""
        start, own = self.request.start, self.season.start
        if not start:
            return
        shown = clock.local(self.begin, self.season_zone)
        if start.time() == own.time() != shown.time():
            message = (
                f"start is in {self.zone}, so the season's {own:%H:%M} takes "
                f"the data of {shown:%H:%M} on the season's clock"
            )
            kept = datetime.combine(start.date(), own.time(), shown.tzinfo).astimezone(self.zone)
            self.warn(path, 0, message, f"to keep the time of day, write {self.start_at(kept)}")
        # The day is the one that most of the season's first day falls on.
        moved = shown + timedelta(hours=12 - own.hour, minutes=-own.minute)
        if moved.weekday() == own.weekday():
            return
        dates = [start + (each - moved) for each in self.same_weekday(moved)]
        fitting = [each for each in dates if self.fits(each, first, last)]
        better = self.start_at((fitting or dates)[0])
        theirs, ours = (_WEEKDAYS[each.weekday()] for each in (moved, own))
        message = f"start puts the {self.noun}'s {theirs} on the season's {ours}"
        hint = f"this matters for load and prices; {better} keeps the weekdays"
        self.warn(path, 0, message, hint + ("" if fitting else ", given data for those days"))

"""The span of time that is simulated, and its clock."""

from datetime import UTC, datetime, timedelta
from functools import cached_property
from zoneinfo import ZoneInfo

import attrs
import numpy as np
from numpy.typing import NDArray

from ted_dsl.study.parameter import ParameterError, parameter

MAX_STEPS = 1_000_000
_YEARS = range(1800, 2251)
_HOURS_IN_LEAP_YEAR = 8784


@attrs.frozen
class Season:
    """The span that is dispatched, in evenly spaced steps of real time."""

    start: datetime = parameter("date", help="Local date, or date and time, of the first step.")
    length: float = parameter("h", above=0, help="Length in real time; a day is 24 h.")
    step: float = parameter("h", default=1.0, above=0, help="Length of one step.")
    timezone: str = parameter("text", default="UTC", help="IANA name of the local clock.")
    per_year: float = parameter(
        default=1.0, above=0, help="How many such spans make a year's operation."
    )

    def __attrs_post_init__(self) -> None:
        self._check_steps()
        try:
            zone = ZoneInfo(self.timezone)
        except (KeyError, ValueError, OSError):
            raise ParameterError(
                "timezone",
                f'there is no time zone "{self.timezone}"',
                'use a name such as "Asia/Shanghai", "Europe/Berlin" or "UTC"',
            ) from None
        last_year = self.start.year + int(self.length / _HOURS_IN_LEAP_YEAR)
        if self.start.year not in _YEARS or last_year not in _YEARS:
            raise ParameterError(
                "start", f"the season must lie in the years {_YEARS[0]} to {_YEARS[-1]}"
            )
        shown = self._first_instant.astimezone(zone).replace(tzinfo=None)
        # Some zones skip midnight; the day then starts when the clock says.
        if shown != self.start and self.start.time() != datetime.min.time():
            raise ParameterError(
                "start", f"the clocks of {self.timezone} skip {self.start:%Y-%m-%d %H:%M}"
            )

    def _check_steps(self) -> None:
        count = self.length / self.step
        if count > MAX_STEPS + 0.5:
            raise ParameterError(
                "length",
                f"the season has {count:,.0f} steps, and the limit is {MAX_STEPS:,}",
                "shorten the season or lengthen the step",
            )
        if round(count) < 1 or abs(count - round(count)) > 1e-6:
            raise ParameterError(
                "length",
                f"a length of {self.length:g} h is not a whole number of {self.step:g} h steps",
            )
        seconds = self.step * 3600
        if seconds < 0.5 or not abs(seconds - np.rint(seconds)) < 1e-6:
            raise ParameterError("step", "a step must be a whole number of seconds")

    @property
    def steps(self) -> int:
        """The number of steps."""
        return round(self.length / self.step)

    @property
    def yearly_weight(self) -> float:
        """Hours a year that one step stands for."""
        return self.step * self.per_year

    @property
    def _first_instant(self) -> datetime:
        return self.start.replace(tzinfo=ZoneInfo(self.timezone)).astimezone(UTC)

    @cached_property
    def utc_times(self) -> NDArray[np.datetime64]:
        """The start of each step in UTC, to the second."""
        first = np.datetime64(self._first_instant.replace(tzinfo=None), "s")
        return first + np.arange(self.steps) * np.timedelta64(round(self.step * 3600), "s")

    @cached_property
    def local_times(self) -> NDArray[np.datetime64]:
        """The start of each step as the local clock shows it."""
        zone = ZoneInfo(self.timezone)
        instants = self.utc_times.astype(np.int64).tolist()
        epoch = datetime.fromtimestamp(0, UTC)
        offsets = [(epoch + timedelta(seconds=s)).astimezone(zone).utcoffset() for s in instants]
        seconds = [int(offset.total_seconds()) if offset else 0 for offset in offsets]
        return self.utc_times + np.array(seconds, "timedelta64[s]")

    @cached_property
    def day_of_step(self) -> NDArray[np.int64]:
        """The local day of each step, counted from 0."""
        days = self.local_times.astype("datetime64[D]").astype(np.int64)
        return days - days[0]

    @cached_property
    def days(self) -> int:
        """The number of local days; a part counts as one."""
        return int(self.day_of_step.max()) + 1

    def clock_time(self, step: int) -> str:
        """The start of a step, as messages give it."""
        return f"{self.time_of(int(step)):%Y-%m-%d %H:%M}"

    def time_of(self, step: int) -> datetime:
        """The start of a step on the local clock, with its offset."""
        instant = self._first_instant + timedelta(seconds=step * round(self.step * 3600))
        return instant.astimezone(ZoneInfo(self.timezone))

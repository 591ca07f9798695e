"""What to do about a hole, or about data that does not reach over the season."""

import math
from datetime import timedelta

from ted_dsl.series.tables import clock
from ted_dsl.series.tables.cells.zones import DAY, HOUR
from ted_dsl.series.tables.matching.window import Window

LONGEST_BRIDGE = 3 * DAY  # that is offered


def gaps(seconds: float, window: Window) -> str:
    length = f"{seconds / HOUR:g} h" if seconds % HOUR == 0 else f"{math.ceil(seconds / 60)} min"
    return window.argument("gaps", length)


def other_span(first: float, last: float, window: Window) -> str:
    """For data from `first` to `last` that does not reach over the season."""
    own = window.season.start
    if first < window.end and last > window.begin:
        if max(first - window.begin, window.end - last) <= 14 * HOUR:
            return "check the timezone of the season and of the data, or shorten the season"
        more = ", or read a list of files" if window.noun == "file" else ""
        return f"shorten or move the season{more}"
    years = range(clock.local(last, window.zone).year, clock.local(first, window.zone).year - 1, -1)
    same_day = [
        own.replace(year=year, day=min(own.day, 28) if own.month == 2 else own.day)
        for year in years
    ]
    same_weekday = [each for day in same_day for each in window.same_weekday(day)]
    nearby = [day + timedelta(shift) for shift in (1, -1, 2, -2, 3, -3) for day in same_day]
    for start in [*same_weekday, *same_day, *nearby]:
        if window.fits(start, first, last):
            return f"check the season's start; to use the data's year, add {window.start_at(start)}"
    return "check the season's start and length; to use data of another time, add start = DATE"

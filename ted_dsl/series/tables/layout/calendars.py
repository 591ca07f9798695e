"""Before rows are matched by position: no column may look like a calendar."""

import re

import numpy as np
from numpy.typing import NDArray

from ted_dsl.series.tables.cells.parts import whole_number
from ted_dsl.series.tables.cells.shapes import mapped
from ted_dsl.series.tables.cells.stamp_forms import SERIAL, form_of
from ted_dsl.series.tables.grid import listed, quoted, refuse
from ted_dsl.series.tables.layout.table import Table
from ted_dsl.series.tables.layout.words import names_time, part_named

_LARGEST_COUNTER = 9_999_999  # a larger number may be a time, such as 1641772800
_LIKE_A_TIME = re.compile(
    r"\d:\d\d|\d[-/.]\d\d?[-/.]\d"
    # Seconds since 1970, at uneven steps or as a spreadsheet spoils them: 1.64E+09, 1,641,772,800.
    r"|^1\d{9}[.,]\d+$|^1[.,]\d+[eE]\+?(0?9|12)$|^1([.,'\s]\d{3}){3,4}([.,]0+)?$"
)
# After which a count of months, hours, days, quarter-hours or minutes starts again.
_LAST = {12, 23, 24, 28, 29, 30, 31, 45, 47, 48, 50, 55, 59, 95, 96, 365, 366, 2300, 2400}
_SHORTEST_RUN = 24  # of rows with one day's or one month's number


def _counts_like_dates(numbers: NDArray[np.int64]) -> bool:
    """Whether it climbs evenly and then starts again, or climbs once a day or a month."""
    changes = np.flatnonzero(np.diff(numbers))
    if not len(changes) or numbers.min() < 0:
        return False
    before, after = numbers[changes], numbers[changes + 1]
    rises, wraps = (after - before)[after > before], after < before
    if len(set(rises.tolist())) > 1 + (len(rises) > 24):  # a change of clocks may skip one
        return numbers.min() > _LARGEST_COUNTER and not wraps.any()
    if wraps.any():
        starts_again = (after[wraps] <= rises.min(initial=1)).all()
        is_switch = len(set(numbers.tolist())) == 2 and numbers.max() not in (12, 30, 31)
        return bool(starts_again and not is_switch and set(before[wraps].tolist()) <= _LAST)
    runs = np.diff(changes, prepend=-1, append=len(numbers) - 1)
    is_stair = (
        rises[0] == 1
        and numbers.min() > 0
        and runs[1:-1].min(initial=runs.max()) >= _SHORTEST_RUN - 1
    )
    return bool(is_stair or numbers.min() > _LARGEST_COUNTER)


def _are_serials(cells: list[str]) -> bool:
    """A spreadsheet's dates, an even part of a day apart."""
    if len(cells) < 3 or not all(map(SERIAL.fullmatch, cells)):
        return False
    minutes = np.round(np.diff([float(cell.replace(",", ".")) for cell in cells]) * 1440)
    return bool(0 < abs(minutes[0]) <= 1440 and (minutes == minutes[0]).mean() > 0.9)


def _refuse_counting(table: Table, others: list[int]) -> None:
    whole = [at for at in others if all(whole_number(cell) >= 0 for cell in table.sample(at))]
    counting = [at for at in others if at not in whole and _are_serials(table.head(at))]
    for at, cells in table.columns(whole).cells.items() if whole else ():
        numbers = mapped(cells[cells != ""], whole_number).astype(np.int64)
        if _counts_like_dates(numbers) or _counts_like_dates(numbers[::-1]):  # or newest first
            counting.append(at)
    if counting:
        names = listed((quoted(table.headers.title(at)) for at in counting), 5)
        verb = "counts" if len(counting) == 1 else "count"
        message = f"the file has no dates that can be read, yet {names} {verb} like a calendar"
        hint = (
            "give it a column of dates headed time, or columns headed month, day and hour;\n"
            "to take one row a step from the season's start, delete what counts"
        )
        raise refuse(message, table.path, table.header_line, hint)


def _looks_like_time(cell: str) -> bool:
    return bool(_LIKE_A_TIME.search(cell)) or (cell[-1].isalpha() and form_of(cell) is not None)


def refuse_unread_times(table: Table, others: list[int]) -> None:
    """A counter of rows is no calendar."""
    if table.stray_times:
        count = len(table.columns([0]).lines)
        message = f"the {count:,} values have no times of their own, and {table.stray_times}"
        raise refuse(message, table.path, 0, "save them as CSV, with a time in each row")
    _refuse_counting(table, others)
    for at in others:
        title, sample = table.headers.title(at), table.sample(at)
        unread = [cell for cell in sample if not 0 <= whole_number(cell) <= _LARGEST_COUNTER]
        is_named = names_time(title) or (part_named(title) in ("day", "month") and len(title) > 2)
        if unread and (is_named or sum(map(_looks_like_time, unread)) > len(sample) / 2):
            hint = 'write times as 2021-11-01 00:00, or add time and time_format = "%Y-%m-%d %H:%M"'
            raise refuse(f'cannot read "{unread[0][:60]}" as a date and time', table.path, 0, hint)

"""What tells apart the rows that share a time: a label such as an area, or a part of the time."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from ted_dsl.errors import TedError
from ted_dsl.series.tables import clock
from ted_dsl.series.tables.cells.parts import whole_number
from ted_dsl.series.tables.cells.stamp_forms import Form
from ted_dsl.series.tables.cells.stamps import Stamps
from ted_dsl.series.tables.cells.zones import DAY
from ted_dsl.series.tables.cures import CurableError, Cure
from ted_dsl.series.tables.grid import Cells, Rows, listed, quoted, refuse
from ted_dsl.series.tables.layout.counting import divides, part_counted
from ted_dsl.series.tables.layout.table import Table
from ted_dsl.series.tables.layout.words import names_label
from ted_dsl.study.parameter import Floats

_MOST_CANDIDATES = 100
_REPEATS_LEFT = 0.2  # the share that labels may leave, such as a station's corrected reports


class Selected(NamedTuple):
    """The rows that meet some conditions, with their times."""

    rows: Rows | slice
    lines: Rows
    where: tuple[str, ...]
    stamps: Stamps


def _combined(one: Rows, other: Rows) -> Rows:
    """Each row's pair of codes as one code, counted from 0."""
    return pd.factorize(one * (other.max() + 1) + other)[0]


def _labels(seconds: Floats, candidates: dict[int, Cells], most_series: int) -> list[int]:
    """The fewest columns that split the rows into series; of equal ones, the earlier.

    A measurement tells some rows apart too, but not all of them, or only with too many values.
    """
    codes = {at: pd.factorize(cells.astype(object))[0] for at, cells in candidates.items()}
    times, series = pd.factorize(seconds)[0], np.zeros(len(seconds), np.intp)

    def repeats(series: Rows) -> int:
        return len(times) - 1 - int(_combined(times, series).max())

    chosen: list[int] = []
    at_first = left = repeats(series)
    # One mistaken row is told apart by many a column.
    least_gain = max(min(2, times.max() + 1), min(at_first, times.max() + 1) / 10)
    while True:
        splits = {at: _combined(series, each) for at, each in codes.items()}
        after = {at: repeats(split) for at, split in splits.items() if split.max() < most_series}
        # A measurement may beat the label by the few rows that come twice within one series.
        fewest = min(after.values(), default=left)
        if left - fewest < least_gain:
            return chosen if left <= _REPEATS_LEFT * at_first else []
        best = next(at for at in after if after[at] - fewest < least_gain)
        chosen.append(best)
        series, left = splits[best], after[best]


def _candidates(table: Table, others: list[int], most_series: int) -> list[int]:
    """Columns of few values, in the order in which they make good labels."""

    def rank(column: int) -> tuple[bool, bool, bool]:
        has_fractions = any(re.search(r"[.,]\d*[1-9]", cell) for cell in table.sample(column))
        is_named = names_label(table.headers.names[column])
        return table.holds_numbers(column), not is_named, has_fractions

    few = [at for at in others if len({*table.head(at), *table.spread(at)}) <= most_series]
    return sorted(few, key=rank)[:_MOST_CANDIDATES]


def _is_part_of_time(name: str, values: list[str], stamps: Stamps) -> bool:
    if names_label(name):
        return False
    if part_counted(values) == "year":
        return stamps.form == Form.NO_YEAR
    numbers = sorted(map(whole_number, values))
    if stamps.form == Form.CLOCK:  # whose days these may be
        return numbers[0] > 0 and numbers[-1] <= 366
    if divides(clock.usual_length(stamps.seconds, DAY), values):
        return True
    are_dates = stamps.form == Form.DATE and not (stamps.clock > 0).any()
    are_daylight_hours = numbers[0] > 1 and len(numbers) > 5 and numbers[-1] <= 24
    return are_dates and (divides(DAY, values) or are_daylight_hours)


def _ask_for_time(table: Table, name: str, line: int) -> TedError:
    message = f'the file has several rows for each time, which "{name}" counts'
    fault = refuse(message, table.path, line, "give each row its whole time, and keep one series")
    cure = Cure(f"if that is a part of the time, add time = {quoted(name)}", {"time": name})
    return CurableError(fault, [cure])


def _choosing(where: tuple[str, ...]) -> Cure:
    argument = quoted(where[0]) if len(where) == 1 else f"[{', '.join(map(quoted, where))}]"
    return Cure(f"choose one, as in where = {argument}", {"where": where})


def ask_to_tell_apart(table: Table, others: list[int], read: Selected, row: int) -> TedError | None:
    """None if none of the `others` tells the rows apart. The time of `row` comes twice."""
    timed = np.flatnonzero(np.isfinite(read.stamps.seconds))
    seconds, line = read.stamps.seconds[timed], int(read.lines[row])
    # There are about as many series as a time has rows.
    most_series = 2 * int(np.unique(seconds, return_counts=True)[1].max())
    if not (others := _candidates(table, others, most_series)):
        return None
    cells = table.columns(others).take(read.rows).take(timed).cells
    if not (labels := sorted(_labels(seconds, cells, most_series))):
        return None
    names, values = table.headers.names, {at: sorted(set(cells[at])) for at in labels}
    for at in labels:
        if _is_part_of_time(names[at], values[at], read.stamps):
            return _ask_for_time(table, names[at], line)
    told = " and ".join(f'"{names[at]}" ({listed(values[at], 20)})' for at in labels)
    message = f"the file has several rows for each time, told apart by {told}"
    at_that_time = np.flatnonzero(seconds == read.stamps.seconds[row])
    choices = (tuple(f"{names[at]} = {cells[at][each]}" for at in labels) for each in at_that_time)
    cures = [_choosing((*read.where, *choice)) for choice in dict.fromkeys(choices)]
    return CurableError(refuse(message, table.path, line), cures, one_will_do=True)

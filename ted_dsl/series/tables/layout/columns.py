"""The records that a request picks from one table, or from several that are read as one."""

import re
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ted_dsl.series.request import ReadRequest
from ted_dsl.series.tables.cells.day_order import DayOrMonthFirstError
from ted_dsl.series.tables.cells.numbers import Numbers
from ted_dsl.series.tables.cells.shapes import mapped
from ted_dsl.series.tables.cells.stamp_forms import Form
from ted_dsl.series.tables.cells.stamps import Stamps
from ted_dsl.series.tables.cells.zones import DAY
from ted_dsl.series.tables.grid import Cells, plain, refuse
from ted_dsl.series.tables.layout.calendars import refuse_unread_times
from ted_dsl.series.tables.layout.conditions import conditions_of, rows_meeting
from ted_dsl.series.tables.layout.labels import Selected, ask_to_tell_apart
from ted_dsl.series.tables.layout.notes import notes_in, speak_of_ends
from ted_dsl.series.tables.layout.site_rows import zones_in_value
from ted_dsl.series.tables.layout.stated_zone import zone_in_cells, zone_of_columns, zone_of_file
from ted_dsl.series.tables.layout.table import Table
from ted_dsl.series.tables.layout.time_cells import stamps_of, time_texts
from ted_dsl.series.tables.layout.time_columns import TimeFinder
from ted_dsl.series.tables.layout.twins import twin_of
from ted_dsl.series.tables.layout.values import decimal_mark, value_columns
from ted_dsl.series.tables.layout.words import side_named
from ted_dsl.series.tables.records import Records, StatedZone

_YES = ("y", "yes", "true", "1")


class _Selection:
    """The columns and rows of one table that a request needs."""

    def __init__(self, table: Table, request: ReadRequest) -> None:
        self.table, self._request = table, request
        conditions = conditions_of(table, request.where)
        named = [table.headers.named(*request.names)] if request.names else []
        taken = [*named, *(each.column for each in conditions)]
        self._finder = finder = TimeFinder(table, request, named)
        self._time, self._rivals = finder.find(), finder.whole_times
        timed = finder.not_values(self._time)
        self._untimed = [at for at in range(len(table.headers.names)) if at not in timed]
        free = [at for at in self._untimed if at not in taken]
        if not timed:
            # A lone column is the values, however it counts.
            refuse_unread_times(table, free if named or len(free) > 1 else [])
        self._values = named or value_columns(table, free, bool(timed))
        self._labels = [at for at in free if at not in self._values]
        columns = table.columns([*self._values, *self._time.used, *taken])
        self._rows = rows_meeting(table, conditions)
        self.columns = columns.take(self._rows)
        self.times = time_texts(self.columns.cells, self._time) if timed else None

    def records(self, stamps: Stamps | None) -> Records:
        table, columns, slots = self.table, self.columns, len(self._values)
        cells = columns.cells[self._values[0]]
        if slots > 1:
            cells = np.column_stack([columns.cells[at] for at in self._values]).ravel()
        lines, misshapen = (_for_slots(each, slots) for each in (columns.lines, columns.misshapen))
        numbers = Numbers(cells, from_workbook=not table.separator)
        mark = self._request.decimal or decimal_mark(table, numbers, cells, lines, self._untimed)
        values = np.where(misshapen, np.nan, numbers.values(mark))
        title = table.headers.title(self._values[0]) if slots == 1 else "one row a day"
        written = (
            np.full(len(cells), "", object) if self.times is None else _for_slots(self.times, slots)
        )
        records = Records(
            table.path,
            title,
            values,
            cells,
            lines,
            written,
            None,
            unit=numbers.unit,
            misshapen=misshapen,
        )
        return self._with_times(records, self._with_zones_and_flags(stamps)) if stamps else records

    def _with_times(self, records: Records, stamps: Stamps) -> Records:
        table, time, slots = self.table, self._time, len(self._values)
        rows = Selected(self._rows, self.columns.lines, self._request.where, stamps)
        words = [word for at in time.telling for word in table.headers.words(at)]
        twin = None
        if time.date is not None and time.telling == [time.date]:
            twin = twin_of(table, time.date, self._finder.twins_for(time.date))
        return records._replace(
            stamps=stamps if slots == 1 else _slot_stamps(stamps, slots),
            said_stamps=side_named(" ".join(words)),
            notes_say_end=speak_of_ends(notes_in(table.notes)),
            zone=self._stated_zone(records.title),
            twin=twin,
            tell_apart=lambda row: ask_to_tell_apart(table, self._labels, rows, row // slots),
        )

    def _stated_zone(self, title: str) -> StatedZone | None:
        """The most specific statement."""
        table, own, column = self.table, self._time.telling, self._time.zone
        stated = zone_of_columns(table, own, self._rivals)
        if not stated and column is not None:
            cells = set(self.columns.cells[column].tolist())
            stated = zone_in_cells(table.headers.names[column], cells, table.header_line)
        if stated and not stated.may_be_chance:
            return stated
        return zone_of_file(table, own, self._rivals, title) or stated

    def _with_zones_and_flags(self, stamps: Stamps) -> Stamps:
        """With what further columns say of each row's clock."""
        time, cells = self._time, self.columns.cells
        if time.repeat_flag is not None:
            flags = mapped(cells[time.repeat_flag], lambda cell: cell.lower() in _YES)
            stamps = stamps._replace(marked=stamps.marked | flags.astype(bool))
        if time.zone is None or zone_of_columns(self.table, time.telling, self._rivals):
            return stamps
        offsets = mapped(
            cells[time.zone], partial(_offset, self.table.headers.names[time.zone])
        ).astype(float)
        if len(np.unique(offsets[np.isfinite(offsets)])) < 2:
            return stamps  # one zone for all rows is a statement like any other
        return stamps._replace(offset=np.where(np.isnan(stamps.offset), offsets, stamps.offset))


def _offset(key: str, cell: str) -> float:
    offsets = (zone.utcoffset(None) for zone in zones_in_value(key, cell)[:1])
    return next((offset.total_seconds() for offset in offsets if offset is not None), np.nan)


def _for_slots(of_rows: NDArray[Any], slots: int) -> NDArray[Any]:
    return of_rows if slots == 1 else np.repeat(of_rows, slots)


def _slot_stamps(days: Stamps, slots: int) -> Stamps:
    stamps = days.take(np.repeat(np.arange(len(days.seconds)), slots))
    clock = np.tile(np.arange(slots) * DAY / slots, len(days.seconds))
    return stamps._replace(seconds=stamps.seconds + clock, clock=clock, are_intervals=True)


def _stamps(picked: list[_Selection], texts: list[Cells], time_format: str | None) -> list[Stamps]:
    try:
        return stamps_of(texts, time_format)
    except DayOrMonthFirstError as doubt:
        row = doubt.args[0]
    paths = np.repeat(np.array([each.table.path for each in picked]), list(map(len, texts)))
    line = int(np.concatenate([each.columns.lines for each in picked])[row])
    message = f'"{np.concatenate(texts)[row]}" may have the day or the month first'
    hint = 'add time_format = "%d/%m/%Y" or "%m/%d/%Y", to match the file'
    raise refuse(message, paths[row], line, hint)


def _refuse_unlike(parts: list[Records]) -> None:
    def quantity(part: Records) -> str:
        return re.sub(r"(19|20)\d\d", "", plain(part.title + part.unit))

    for part in parts:
        if part.stamps is None or part.stamps.form not in (Form.DATE, Form.MONTH):
            hint = "read it alone, or give it whole dates"
            raise refuse(
                "the file has no dates, so it cannot be joined to others", part.path, 0, hint
            )
        if quantity(part) != quantity(parts[0]):
            one, other = (f"{each.title} {each.unit}".strip() for each in (part, parts[0]))
            message = f'the column is "{one}" here, and "{other}" in {parts[0].path.name}'
            raise refuse(message, part.path, 0, "if they hold the same, give them the same header")


def records_of(tables: list[Table], request: ReadRequest) -> list[Records]:
    """Those of each table."""
    picked = [_Selection(table, request) for table in tables]
    timed = [each for each in picked if each.times is not None]
    texts = [each.times for each in picked if each.times is not None]
    stamps = dict(zip(timed, _stamps(timed, texts, request.time_format), strict=True))
    parts = [each.records(stamps.get(each)) for each in picked]
    if len(parts) > 1:
        _refuse_unlike(parts)
        firsts = [np.fmin.reduce(stamps[each].seconds) for each in picked]
        earliest = int(np.argsort(firsts)[0])
        parts = [part._replace(continues=at != earliest) for at, part in enumerate(parts)]
    return parts

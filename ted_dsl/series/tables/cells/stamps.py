"""A column of dates and times, as seconds since 1970 on the writer's clock."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from ted_dsl.errors import TedError
from ted_dsl.series.tables.cells import day_order, stamp_forms
from ted_dsl.series.tables.cells.day_order import DayOrMonthFirstError, days_of
from ted_dsl.series.tables.cells.shapes import Shape, mapped, shapes_of
from ted_dsl.series.tables.cells.stamp_forms import Form, month_number, start_of
from ted_dsl.series.tables.cells.zones import DAY, HOUR, OFFSETS
from ted_dsl.series.tables.grid import Cells, Flags, Rows
from ted_dsl.study.parameter import Floats

ANY_YEAR = 2000  # stands in where none is written, since it has a 29 February
_EXCEL_DAYS_TO_1970 = 25569
_LONGEST_DAY = 25 * HOUR
_ORDER_ONLY = re.compile(r"%([dmy])[-/. ]%([dmy])(?:[-/. ]%([dmy]))?\.?", re.IGNORECASE)


class Stamps(NamedTuple):
    seconds: Floats  # NaN where a cell is no time
    offset: Floats  # from UTC; NaN where the cell states none
    clock: Floats  # the time of day as written, so 24:00 too; NaN where there is none
    marked: Flags  # as the second pass of the hour that autumn repeats
    form: Form = Form.DATE
    are_intervals: bool = False  # so that they are known to start their rows

    def take(self, rows: Rows | slice) -> "Stamps":
        arrays = (self.seconds[rows], self.offset[rows], self.clock[rows], self.marked[rows])
        return Stamps(*arrays, self.form, self.are_intervals)


def plain_stamps(seconds: Floats, offset: Floats) -> Stamps:
    return Stamps(seconds, offset, seconds % DAY, np.zeros(len(seconds), bool))


class _Column:
    """The parts of each stamp, filled in shape by shape."""

    def __init__(self, size: int) -> None:
        # A date is kept as one number, since there are far fewer dates than rows.
        self.date, self.clock, self.offset = (np.full(size, np.nan) for _ in range(3))
        self.form = np.full(size, -1, np.int8)
        self.unordered, self.marked, self.says_dst, self.says_cst = np.zeros((4, size), bool)
        self.words: set[str] = set()

    def add(self, shape: Shape, form: Form, parts: re.Match[str]) -> None:
        has, rows = {name: text for name, text in parts.groupdict().items() if text}, shape.rows

        def number(name: str, default: float = 0) -> Floats | float:
            return shape.number(parts.span(name)) if name in has else default

        month = month_number(has["name"]) if "name" in has else number("month", 1)
        a, b = (number("first"), number("second")) if "first" in has else (number("day", 1), month)
        self.date[rows] = (number("year", ANY_YEAR) * 100 + b) * 100 + a
        self.form[rows], self.unordered[rows] = form, "first" in has
        if "hour" in has:
            hour, minute = number("hour"), number("minute")
            if half := has.get("half") or has.get("half_before"):
                hour = hour % 12 + 12 * (half[0] in "p下")
            self.clock[rows] = time = hour * HOUR + minute * 60 + number("seconds")
            self.form[rows[(time > _LONGEST_DAY) | (minute >= 60)]] = -1
        if "zone" in has:
            self.offset[rows] = OFFSETS.get(has["zone"].upper(), 0)
        elif "sign" in has:
            seconds = number("zone_hours") * HOUR + number("zone_minutes") * 60
            self.offset[rows] = seconds if has["sign"] == "+" else -seconds
        mark = has.get("mark") or has.get("pass")
        self.marked[rows], self.says_dst[rows] = mark not in (None, "a"), mark == "dst"
        self.says_cst[rows] = has.get("zone") == "cst"
        self.words.update(has.keys() & {"name"}, [has.get("zone", "")])

    def add_serials(self, shape: Shape) -> None:
        point = len(shape.text.replace(",", ".").partition(".")[0])
        serials = shape.decimal(list(range(len(shape.text))), point)
        # Spreadsheets round serials, so they are good to the minute only.
        days, minutes = np.divmod(np.round(serials * 1440), 1440)
        dates = pd.DatetimeIndex((days - _EXCEL_DAYS_TO_1970).astype(int).astype("datetime64[D]"))
        self.date[shape.rows] = (dates.year * 100 + dates.month) * 100 + dates.day
        self.clock[shape.rows] = minutes * 60
        self.form[shape.rows[(serials >= 20_000) & (serials < 70_000)]] = Form.DATE

    def days(self, rows: Rows, order: str, dotted: bool) -> Floats:
        """Of rows that all have, or all lack, a known order of day and month."""
        kinds, dates = pd.factorize(self.date[rows])
        a, b, c = dates % 100, dates // 100 % 100, dates // 10_000
        if not self.unordered[rows[0]]:
            return days_of(c, b, a)[kinds]
        if order:
            return day_order.in_order(order, a, b, c)[kinds]
        has_clock = bool((self.clock[rows] > 0).any())
        try:
            return day_order.settled(a, b, c, dotted=dotted, has_clock=has_clock)[kinds]
        except DayOrMonthFirstError as doubt:
            raise DayOrMonthFirstError(int(rows[np.argmax(kinds == doubt.args[0])])) from None

    def take_days_for_years(self, rows: Rows) -> bool:
        """`Jan-22, Feb-22` are months, where `Jan-22, Jan-23` are days."""
        dates = pd.unique(self.date[rows])
        number, month = dates % 100, dates // 100 % 100
        are_months = len(dates) > 1 and np.diff(month).all() and (number > 1).any()
        if not are_months or "name" not in self.words or np.isfinite(self.clock[rows]).any():
            return False
        self.date[rows] = self.date[rows] % 100 * 10_000 + self.date[rows] // 100 % 100 * 100 + 1
        return True


def parse_stamps(cells: Cells, time_format: str | None = None) -> Stamps:
    """Raises DayOrMonthFirstError with a row, if the cells leave that open."""
    tight = stamp_forms.has_tight_intervals(cells[:200].tolist())
    order = _ORDER_ONLY.fullmatch(time_format or "")
    letters = "".join(order.groups("y")).lower() if order else ""
    if stamp_forms.are_unix_times(cells[:200].tolist()) and time_format in (None, "%s"):
        return _since_1970(cells)
    if time_format and sorted(letters) != ["d", "m", "y"]:
        stamps = _by_format(cells, time_format, tight)
    else:
        stamps = _by_shape(cells, letters, tight)
    first = cells[np.isfinite(stamps.seconds).argmax()]
    return stamps._replace(are_intervals=start_of(first, tight) != first)


def _since_1970(cells: Cells) -> Stamps:
    seconds = np.full(len(cells), np.nan)
    for shape in shapes_of(cells):
        if whole := re.fullmatch(
            r"(?:/Date\()?(1{9,10})(111){0,3}([.,]1+|([-+]1111)?\)/)?", shape.text
        ):
            seconds[shape.rows] = shape.number(whole.span(1))
    return plain_stamps(seconds, np.zeros(len(cells)))


def _by_shape(cells: Cells, order: str, tight: bool) -> Stamps:
    column, days = _Column(len(cells)), np.full(len(cells), np.nan)
    for shape in shapes_of(cells):
        if re.fullmatch(r"1{5}([.,]1+)?", shape.text):
            column.add_serials(shape)
        elif found := stamp_forms.written(start_of(shape.text, tight)):
            column.add(shape, *found)
    # A stamp of another form than most, such as the month of a subtotal, is no time.
    form = Form(int(np.bincount(column.form[column.form >= 0], minlength=1).argmax()))
    fits = column.form == form
    if form == Form.NO_YEAR and column.take_days_for_years(np.flatnonzero(fits)):
        form = Form.MONTH
    for unordered in (False, True):
        if len(rows := np.flatnonzero(fits & (column.unordered == unordered))):
            dotted = re.match(r"\d+\.\d+(\.\d{4}|\.?( |$))", cells[rows[0]])
            days[rows] = column.days(rows, order, bool(dotted))
    seconds = days * DAY + np.nan_to_num(column.clock)
    if "cdt" not in column.words:  # CST alone may be China's
        column.offset[column.says_cst] = np.nan
    if column.says_dst.any() and not (np.diff(seconds) < -HOUR).any():
        # Sources disagree on which pass is DST, so rows that are in order are left so.
        column.marked[column.says_dst] = False
    return Stamps(seconds, column.offset, np.where(fits, column.clock, np.nan), column.marked, form)


def _by_format(cells: Cells, time_format: str, tight: bool) -> Stamps:
    starts = mapped(cells, lambda cell: start_of(cell, tight))
    texts = mapped(starts, lambda cell: re.sub(r"(?<![^ T])24:00", "00:00", cell))
    late = DAY * (texts != starts)
    has_year, has_month, has_day, has_clock = (
        bool(re.search(f"%[{codes}]", time_format))
        for codes in ("YyGcx", "mbBjUWVcx", "djUWVcx", "HIcX")
    )
    if has_year:
        form = Form.MONTH if has_month and not has_day else Form.DATE
    else:
        form = Form.NO_YEAR if has_day else Form.MONTH_OF_ANY_YEAR if has_month else Form.CLOCK
        texts, time_format = f"{ANY_YEAR}|" + texts, f"%Y|{time_format}"
    if has_day and not has_month:
        raise TedError("time_format is not usable: it has a day and no month")
    try:
        times = pd.to_datetime(pd.Series(texts), format=time_format, errors="coerce", utc=True)
    except (ValueError, re.error) as cause:
        raise TedError(f"time_format is not usable: {cause}") from None
    seconds = (times - pd.Timestamp(0, tz="UTC")).dt.total_seconds().to_numpy()
    offset = np.full(len(cells), 0.0 if re.search("%[zZ]", time_format) else np.nan)
    clock = seconds % DAY + late if has_clock else np.full(len(cells), np.nan)
    return Stamps(seconds + late, offset, clock, np.zeros(len(cells), bool), form)

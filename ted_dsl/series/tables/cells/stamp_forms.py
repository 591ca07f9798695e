"""The ways in which people write a date and a time."""

import re
from enum import IntEnum
from typing import NamedTuple

from ted_dsl.series.tables.cells.shapes import tidy
from ted_dsl.series.tables.cells.zones import OFFSETS


class Form(IntEnum):
    """How much of a date a stamp has."""

    DATE = 0
    NO_YEAR = 1
    MONTH = 2
    MONTH_OF_ANY_YEAR = 3
    CLOCK = 4


MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_OTHER_MONTHS = {"mär": 3, "mrz": 3, "mrt": 3, "mai": 5, "maj": 5, "mei": 5, "okt": 10, "dez": 12}
_NAME = rf"(?P<name>(?:{'|'.join([*MONTHS, *_OTHER_MONTHS])})[a-z]{{0,6}})"
_YEAR, _MONTH, _DAY = r"(?P<year>\d{4})", r"(?P<month>\d\d?)", r"(?P<day>\d\d?)"
_END = r"(?![\d:])[日.]?"
# `first` and `second` are the day and the month, in an order that the whole column must show.
_DATES = [
    (Form.DATE, rf"{_YEAR}\s?[-/.年 ]\s?(?:{_MONTH}|{_NAME})\s?[-/.月 ]\s?{_DAY}{_END}"),
    (Form.DATE, rf"{_DAY}\s?[-/. ]\s?{_NAME}\s?[-/. ]\s?(?P<year>\d{{1,4}}){_END}"),
    (
        Form.DATE,
        rf"(?P<first>\d\d?)\s?[-/.年 ]\s?(?P<second>\d\d?)\s?[-/.月 ]\s?(?P<year>\d{{1,4}}){_END}",
    ),
    (Form.DATE, rf"{_NAME}\.? {_DAY},? {_YEAR}"),
    (Form.DATE, rf"(?P<compact>{_YEAR}(?P<month>\d\d)(?P<day>\d\d))"),
    (Form.NO_YEAR, rf"(?P<first>\d\d?)[-/.](?P<second>\d\d?){_END}"),
    (Form.NO_YEAR, rf"{_DAY}\.?[- /]?{_NAME}\.?(?![- /]?\d{{4}})"),
    (Form.NO_YEAR, rf"{_NAME}\.?[- /]'?{_DAY}{_END}"),
    (Form.NO_YEAR, rf"{_MONTH}月{_DAY}{_END}"),
    (Form.MONTH, rf"{_YEAR}\s?[-/.年m ]?(?:{_MONTH}|{_NAME})月?$"),
    (Form.MONTH, rf"(?:{_MONTH}[-/.]|{_NAME}\.?[-/ ]?){_YEAR}$"),
    (Form.MONTH_OF_ANY_YEAR, rf"(?:{_NAME}\.?|{_MONTH}月份?)$"),
    (Form.CLOCK, r"(?=(?:上午|下午)?\d\d?[ab]?[:时点])"),
]
_CLOCK = (
    r"(?P<half_before>上午|下午)?\s?(?P<hour>\d\d?)(?P<pass>[ab](?=:))?[:.时点]?(?P<minute>\d\d)?"
    r"(?:[:分]?(?P<seconds>\d\d)(?:[.,]\d+)?秒?|分)?\s?(?P<half>[ap]\.?m\.?)?"
)
_ZONE = (
    rf"(?P<zone>z|{'|'.join(OFFSETS).lower()})"
    r"|(?:utc|gmt)?(?P<sign>[-+])(?P<zone_hours>\d\d|(?<=[ct].)\d)(?::?(?P<zone_minutes>\d\d))?"
    # The offset settles the time, so a name for the zone after it adds nothing.
    r"(?: (?!dst)[a-z]{3,5}| [-+]\d+| ?\[[\w/+-]+\]| \((?!dst)[a-z ]{3,}\))?"
)
_AFTER_DATE = rf"(?:[t\s,_:]*{_CLOCK}\s?\(?(?:{_ZONE})?\)?\s?\(?(?P<mark>dst|[*abx])?\)?)?"
_WEEKDAY = r"(?:[a-z]{2,9}\.?,? )??"
_STAMPS = [
    (form, re.compile(_WEEKDAY * (form <= Form.NO_YEAR) + date + _AFTER_DATE))
    for form, date in _DATES
]
_INTERVAL = re.compile(r"(.*?\d:\d\d.*?)(?:\s+(?:-|–|to|bis)\s+|[~–]).*\d:\d\d.*")
_TIGHT_INTERVAL = re.compile(r"((?:.* )?\d\d?:\d\d)-(\d\d?):\d\d")
_LONGEST = 90
SERIAL = re.compile(r"[2-6]\d{4}([.,]\d+)?")  # a spreadsheet's count of days
# Seconds since 1970, or thousandths of them and so on, from 1979 to 2033. .NET writes /Date(...)/.
_UNIX_TIME = re.compile(r"(/Date\()?([3-9]\d{8}|1\d{9})(\d{3}){0,3}([.,]\d+|([-+]\d{4})?\)/)?")


class Written(NamedTuple):
    form: Form
    parts: re.Match[str]


def month_number(word: str) -> int:
    """0 if it is no month."""
    word = word.strip().lower().removesuffix("月")
    if re.fullmatch(r"[0-9]{1,2}", word):
        return int(word) if int(word) <= len(MONTHS) else 0
    return MONTHS.index(word[:3]) + 1 if word[:3] in MONTHS else _OTHER_MONTHS.get(word[:3], 0)


def month_name(word: str) -> str:
    return MONTHS[number - 1].title() if (number := month_number(word)) else "?"


def has_tight_intervals(cells: list[str]) -> bool:
    """`08:00-09:00` is an interval if the second time varies, and an offset from UTC if not."""
    ends = {found[2] for cell in cells if (found := _TIGHT_INTERVAL.fullmatch(cell[:_LONGEST]))}
    return len(ends) >= min(3, max(len(cells), 2))


def start_of(cell: str, tight: bool = False) -> str:
    """The start, if the cell is an interval."""
    if len(cell) >= _LONGEST:
        return cell
    interval = (tight and _TIGHT_INTERVAL.fullmatch(cell)) or _INTERVAL.fullmatch(cell)
    return interval[1] if interval else cell


def written(stamp: str) -> Written | None:
    if len(stamp) < _LONGEST:
        for form, pattern in _STAMPS:
            if parts := pattern.fullmatch(stamp.lower()):
                return Written(form, parts)
    return None


def form_of(cell: str) -> Form | None:
    """None if the cell does not look like a time."""
    if not (found := written(start_of(tidy(cell), tight=True))):
        return None
    compact = found.parts.groupdict().get("compact")
    return None if compact and not re.match(r"(19|20)\d\d[01]\d[0-3]", compact) else found.form


def are_unix_times(cells: list[str]) -> bool:
    """A number such as 1999010100 may be one too, but is taken for the date that it spells."""
    cells = list(filter(None, cells))
    numbers = list(filter(_UNIX_TIME.fullmatch, cells))
    return len(numbers) > len(cells) / 2 and form_of(numbers[0]) != Form.DATE

"""What the header of a column says about time."""

import re

from ted_dsl.series.tables.cells.zones import mentions
from ted_dsl.series.tables.grid import plain

_TIME = re.compile(r"time|dat[eou]|zeit|(?<![a-z])tid|(start|slut|lokal)tid|stamp|日期|时间|时刻")
_ENDS = r"end|ending|ended|ende|endtime|enddate|hourending|he|bis|to|until|till|fin|slut"
_STARTS = r"start|starting|begin|beginning|beginn|anfang|hb|von|from|från|fra"
_QUALIFIERS = re.compile(
    rf"\(.*?\)|\[.*?\]|\b(?!h[eb]\b|hourending)({_ENDS}|{_STARTS}|delivery|settlement|trading"
    r"|oper(ating)?|opr|local|number|no|of (the )?(day|month))\b|[#.]"
)
_PARTS = {
    "year": r"year|yr|yyyy|yy|jahr|jaar|år|ann[ée]e|año|年份?",
    "month": r"month|mo|mm|mon|mth|mnth|monat|maand|månad|måned|mois|mes|月份?",
    "day": r"day|dy|dd|tag|dag|jour|d[ií]a|日",
    "day_of_year": r"doy|day of (the )?year|julian day",
    "hour": r"hours?|hourending|hr|hh|h[eb]?|stunde|std|uur|timme|heures?|hora|ora|小时|时"
    r"|time|(uhr)?zeit|tid",
    "minute": r"minutes?|min|mi|mn|分钟?",
    "period": r"period[eo]?|interval|quarter|slot|时段",
}
_LABEL = re.compile(
    r"station|\b(id|stn|site|name|code|area|region|zone|node|unit|plant|meter|sensor|city|站点?)\b"
)
_ZONE_KEY = re.compile(
    r"(local |site |data )?(time ?zone|tz|zeitzone|tidszon|时区|(utc|gmt|tz|time ?zone) ?offset)"
    r"( (name|id|abbreviation|in|of data|utc|seconds|sec|s|minutes|min|hours|h))*"
)


def words_of(header: str) -> str:
    """`HourEnding` and `hour_ending` as `hour ending`."""
    return plain(re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", header[:200]))


def names_time(header: str) -> bool:
    return bool(_TIME.search(plain(header))) and not names_zone(header)


def names_unix_time(header: str) -> bool:
    return names_time(header) or bool(re.search(r"unix|epoch|\b(ts|dt|t)\b", words_of(header)))


def names_zone(header: str) -> bool:
    return bool(_ZONE_KEY.fullmatch(" ".join(re.findall(r"\w+", words_of(header)))))


def names_label(header: str) -> bool:
    """Whether the column says which station, area or unit a row is about."""
    return bool(_LABEL.search(words_of(header)))


def is_about_the_record(header: str) -> bool:
    """Whether a time says when its row was written, and not what the row is for."""
    return bool(re.search(r"creat|updat|publi[sc]|modifi|issued|generated|fetch", words_of(header)))


def names_local(text: str) -> bool:
    return bool(re.search(r"(?i)local|lokal|ortszeit|当地", text))


def part_named(header: str) -> str | None:
    """Such as "hour" for `HH` or `Hour Ending (EST)`."""
    for mention in reversed(list(mentions(header[:200]))):
        header = header[: mention.start] + header[mention.end :]
    core = " ".join(_QUALIFIERS.sub(" ", words_of(header)).split())
    return next((part for part, words in _PARTS.items() if re.fullmatch(words, core)), None)


def side_named(header: str) -> str:
    """Whether the header says that its times are the "start" or the "end" of their rows."""
    words = words_of(header)
    starts = re.search(rf"\b({_STARTS})\b|starttime|开始", words)
    words = re.sub(r"(ed|\d) to\b", "", words)  # as in "converted to UTC" or "0 to 23"
    ends = re.search(rf"\b({_ENDS})\b|结束", words)
    return "start" if starts else "end" if ends else ""

"""Time zones as people write them: by name, by offset or by abbreviation."""

import re
from collections.abc import Iterable, Iterator
from datetime import timedelta, timezone, tzinfo
from typing import NamedTuple
from zoneinfo import ZoneInfo

from ted_dsl.errors import TedError

HOUR, DAY = 3600, 86400
# The hours of standard time from UTC, the words for standard and summer time, and for both.
_SEASONAL = {
    "Europe/London": (0, "", "BST", ""),
    "Europe/Berlin": (1, "CET MEZ", "CEST MESZ", ""),
    "Europe/Helsinki": (2, "EET", "EEST", ""),
    "America/New_York": (-5, "EST", "EDT", "EPT"),
    "America/Chicago": (-6, "CST", "CDT", "CPT"),
    "America/Denver": (-7, "MST", "MDT", "MPT"),
    "America/Los_Angeles": (-8, "PST", "PDT", "PPT"),
    "America/Anchorage": (-9, "AKST", "AKDT", ""),
    "Australia/Sydney": (10, "AEST", "AEDT", ""),
    "Pacific/Auckland": (12, "NZST", "NZDT", ""),
}
ZONES_WITH_SUMMER_TIME = tuple(sorted(_SEASONAL, key=lambda name: name != "Europe/Berlin"))
_FIXED = {"UTC": 0, "GMT": 0, "UT": 0, "MSK": 3, "BJT": 8, "JST": 9, "KST": 9, "HST": -10}
_FIXED |= {"北京时间": 8, "世界时": 0}
OFFSETS = {word: hours * HOUR for word, hours in _FIXED.items()} | {
    word: (hours + is_summer) * HOUR
    for hours, *seasons, _ in _SEASONAL.values()
    for is_summer, words in enumerate(seasons)
    for word in words.split()
}
_ZONE_OF = {
    word: name for name, (_, *words) in _SEASONAL.items() for word in " ".join(words).split()
}
_OFFSET = r"(?P<sign>[-+−]) ?(?P<hours>[01]?\d)(?::?(?P<minutes>[0-5]\d)|(?P<fraction>\.\d\d?))?"
# The words for their time in general, their standard time and their summer time.
_REGIONS = {
    "central european": "CET CET CEST",
    "eastern european": "EET EET EEST",
    "australian eastern": "AEST AEST AEDT",
    **{
        name: "{0}PT {0}ST {0}DT".format(name[0].upper())
        for name in ("eastern", "central", "mountain", "pacific")
    },
    **dict.fromkeys(("universal", "greenwich mean"), "UTC UTC UTC"),
    **dict.fromkeys(("beijing", "china"), "BJT BJT BJT"),
    "japan": "JST JST JST",
}
_AREAS = "Africa|America|Antarctica|Arctic|Asia|Atlantic|Australia|Europe|Indian|Pacific|Etc|US"
_WORDS = "|".join(sorted({*OFFSETS, *_ZONE_OF}, key=len, reverse=True))
_MENTION = re.compile(
    rf"(?P<name>\b(?:{_AREAS})(?:/[A-Za-z_]+(?:-[A-Za-z]+)*)+(?:[-+]\d\d?)?)"
    rf"|(?i:UTC|GMT) ?{_OFFSET}(?![\d])"
    rf"|(?:(?<![A-Z])(?P<word>{_WORDS})(?:[/ _]+(?P<other>{_WORDS}))?|(?i:utc|gmt))"
    r"(?![A-Za-z]|[_ ][Oo]ffset)"
    rf"|(?ai:\b(?P<region>{'|'.join(_REGIONS)}) (?P<season>standard |daylight |summer )?"
    r"(?:prevailing |savings? )?time)"
)


class Mention(NamedTuple):
    start: int
    end: int
    zones: tuple[tzinfo, ...]  # what it may mean, a fixed offset first


def fixed(seconds: float) -> tzinfo:
    return timezone(timedelta(seconds=seconds), f"UTC{offset_text(seconds)}" if seconds else "UTC")


def offset_text(seconds: float) -> str:
    hours, minutes = divmod(round(abs(seconds) / 60), 60)
    return f"{'-' if seconds < 0 else '+'}{hours:02}:{minutes:02}"


def _seconds(offset: re.Match[str]) -> float:
    hours = int(offset["hours"]) + int(offset["minutes"] or 0) / 60 + float(offset["fraction"] or 0)
    return round(hours * HOUR) * (1 if offset["sign"] == "+" else -1)


def zone_or_none(name: str) -> tzinfo | None:
    if offset := re.fullmatch(f"(?:UTC)?{_OFFSET}", name):
        return fixed(_seconds(offset))
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        return None


def zone_named(name: str) -> tzinfo:
    if zone := zone_or_none(name):
        return zone
    raise TedError(f'there is no time zone "{name}"; write it like "Europe/Berlin" or "UTC+1"')


def _meanings(word: str, other: str | None) -> tuple[tzinfo, ...]:
    """Many write CET for a clock that keeps summer time too, and only CET/CEST is sure to."""
    seasonal = (ZoneInfo(_ZONE_OF[word]),) if word in _ZONE_OF else ()
    if word not in OFFSETS or (
        other and other != word and _ZONE_OF.get(other) == _ZONE_OF.get(word, "")
    ):
        return seasonal
    if {word, other} == {"GMT", "BST"}:
        return (ZoneInfo("Europe/London"),)
    china = (ZoneInfo("Asia/Shanghai"),) if word == "CST" else ()
    return (fixed(OFFSETS[word]), *seasonal, *china, *(_meanings(other, None) if other else ()))


def mentions(text: str) -> Iterator[Mention]:
    for found in _MENTION.finditer(text):
        zones: tuple[tzinfo, ...]
        if found["name"]:
            zones = tuple(filter(None, [zone_or_none(found["name"])]))
        elif found["sign"]:
            zones = (fixed(_seconds(found)),)
        elif found["region"]:
            season = {"": 0, "standard ": 1}.get((found["season"] or "").lower(), 2)
            zones = _meanings(_REGIONS[found["region"].lower()].split()[season], None)[:2]
        else:
            zones = _meanings(found["word"] or "UTC", found["other"])
        if zones:
            yield Mention(*found.span(), zones)


def zones_of_places(name: str) -> tuple[tzinfo, ...]:
    """A file's name cannot hold a slash, so it has Europe_Berlin or America-New_York."""
    if not (found := re.search(rf"({_AREAS})[-_]([A-Z][a-z]+)(_[A-Z][a-z]+)?", name)):
        return ()
    area, city, second_word = found.groups("")
    zone = zone_or_none(f"{area}/{city}{second_word}") or zone_or_none(f"{area}/{city}")
    return (zone,) if zone else ()


def is_zone(cell: str) -> bool:
    """Whether the cell holds a zone and nothing else."""
    return cell != "UT" and _MENTION.fullmatch(cell) is not None


def meant(found: Iterable[Mention]) -> tuple[tzinfo, ...]:
    """Of `CET (UTC+1)`, what both may mean; of `UTC+1/UTC+2`, what either may."""
    meanings = [each.zones for each in found]
    every = tuple(dict.fromkeys(zone for zones in meanings for zone in zones))
    return tuple(zone for zone in every if all(zone in zones for zones in meanings)) or every

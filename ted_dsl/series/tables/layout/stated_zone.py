"""The zone that a file states outside its stamps: in a header, a column, notes or its name."""

import re
from collections.abc import Collection
from pathlib import Path

from ted_dsl.series.tables.cells.zones import fixed, meant, mentions, zones_of_places
from ted_dsl.series.tables.layout import notes, site_rows
from ted_dsl.series.tables.layout.table import Table
from ted_dsl.series.tables.layout.words import names_local, names_zone, words_of
from ted_dsl.series.tables.records import StatedZone

_UNKNOWN_ZONE = re.compile(r"\bLST\b|(?i:standard time)|[(\[](?!LT\W)[A-Z]{2,4}T[)\]]")
# In the name of a file. Dates may follow the zone, or the number that a browser gives to a copy.
_UTC_AT_END = re.compile(
    r"(?i)(?<![a-z])(utc|gmt)(\+\d\d?(00|30)?)?(?=(_\d{4}[\d_-]*)?( ?\(\d+\))?(\.[a-z]\w*)*$)"
)
_MOMENT = re.compile(r"\d{4}\D?\d\d\D?\d\d\D{1,4}\d\d(\D?\d\d){1,2}\D?$")  # of the download
_CONVERTED = re.compile(r"(?i)local|(?<![a-z])(from|not|non)(?![a-z])")
_NO_ZONES = ("est", "Est", "ut", "UT")  # an estimate, and Utah


def zone_in_header(header: str, line: int = 0) -> StatedZone | None:
    # Some write their headers small, as in datetime_beginning_ept.
    zones = meant(mentions(header)) or meant(mentions(words_of(header).upper()))
    if not zones and re.search(r"[(\[]Z[)\]]", header):
        zones = (fixed(0),)
    return StatedZone(header, line, zones) if zones or _UNKNOWN_ZONE.search(header) else None


def zone_of_columns(table: Table, own: list[int], rivals: list[int]) -> StatedZone | None:
    """What is said of these very columns. Each of the `rivals` gives a whole time."""
    headers, line = table.headers, table.header_line
    if found := zone_in_header(" ".join(word for at in own for word in headers.words(at)), line):
        return found
    stamp = " ".join(table.head(at)[0] for at in own)
    if zones := meant(mentions(stamp)):
        return StatedZone(stamp, line, zones)
    names = {at: headers.names[at] for at in (*own, *rivals)}
    return notes.zone_of_columns(notes.notes_in(table.notes), names, own)


def zone_in_cells(key: str, cells: Collection[str], line: int) -> StatedZone | None:
    """From the different cells of a column such as `Time Zone`."""
    if not (cells := sorted(cell for cell in cells if cell and not names_local(cell))):
        return None
    meanings = dict.fromkeys(site_rows.zones_in_value(key, cell) for cell in cells[:9])
    zones = tuple(zone for meaning in meanings for zone in meaning)
    is_clear = bool(zones) and len(meanings) == 1 and not names_local(key)
    stated = StatedZone(f"{key}: {', '.join(cells[:9])}", line, zones, is_clear)
    if names_zone(key) or zones == (fixed(0),):
        return stated
    return stated._replace(is_clear=False, may_be_chance=True)


def zone_in_name(path: Path) -> StatedZone | None:
    """In the name of the file, or else of its archive."""
    archives = [folder.name for folder in path.parents if folder.suffix.lower() == ".zip"]
    for name in (path.name, *archives):
        if plain_utc := _UTC_AT_END.search(name):
            is_clear = not _MOMENT.search(name[: plain_utc.start()]) and not _CONVERTED.search(name)
            return StatedZone(name, 0, meant(mentions(plain_utc[0].upper())), is_clear)
        words = [word for word in re.split(r"[_. ]", name) if word not in _NO_ZONES]
        zones = meant(mentions(" ".join(words).upper())) or zones_of_places(name)
        if zones or "LST" in map(str.upper, re.findall("[A-Za-z]+", name)):
            return StatedZone(name, 0, zones, is_clear=False, may_be_chance=True)
    return None


def _zone_by_names(table: Table, own: list[int], rivals: list[int]) -> StatedZone | None:
    """Names outlive a conversion of the times, so they count only where nothing else is said."""
    if stated := zone_in_name(table.path):
        return stated._replace(is_clear=stated.is_clear and len(rivals) < 2)
    if [table.headers.names[at] for at in own] == ["valid_time"]:  # weather models keep UTC
        return StatedZone("valid_time", table.header_line, (fixed(0),), is_clear=False)
    return None


def zone_of_file(table: Table, own: list[int], rivals: list[int], title: str) -> StatedZone | None:
    """What is said of the file as a whole. `title` is that of the values."""
    keyed = site_rows.zone_by_key(table.notes) or site_rows.zone_by_coordinates(table.notes)
    sentences = [
        each for each in notes.notes_in(table.notes) if not keyed or each.line != keyed.line
    ]
    if re.search("UTC|GMT", title):
        sentences.append(notes.Note(title, table.header_line))
    names = {at: table.headers.names[at] for at in (*own, *rivals)}
    general = notes.zone_in_general(sentences, names, own)
    if not (stated := keyed or general):
        return _zone_by_names(table, own, rivals)
    if (
        keyed
        and general
        and general.is_clear
        and general.zones
        and not {*general.zones} & {*keyed.zones}
    ):
        # Such as the site's zone, beside "all times are in UTC".
        return general._replace(zones=general.zones + keyed.zones, is_clear=False)
    rivals_differ = len({table.head(at)[0] for at in rivals}) > 1
    return stated._replace(is_clear=stated.is_clear and not rivals_differ)

"""The zone of times that have no offset: `timezone`, what the source states, or the season's."""

import re
from collections.abc import Callable
from datetime import tzinfo

from ted_dsl.errors import TedError
from ted_dsl.series.tables import clock
from ted_dsl.series.tables.cells.zones import zone_named
from ted_dsl.series.tables.grid import refuse
from ted_dsl.series.tables.matching.window import Window
from ted_dsl.series.tables.records import Records, StatedZone


def _choices(zones: list[tzinfo]) -> str:
    return " or ".join(dict.fromkeys(f'timezone = "{zone}"' for zone in zones))


def _quoted(stated: StatedZone) -> str:
    words = stated.words.strip("# ")
    return f'"{words[:100]}{"..." * (len(words) > 100)}"'


def _unclear(records: Records, stated: StatedZone, window: Window) -> TedError:
    message = (
        f"the {window.noun} says {_quoted(stated)}, which leaves open what zone its times are in"
    )
    likely = stated.zones or (clock.standard_time(window.zone, window.begin),)
    hint = f"add the right one, such as {_choices([*likely, window.zone])}"
    if not stated.zones and not window.offsets(window.zone).any():
        hint = 'add the right one, such as timezone = "UTC+1" or timezone = "Europe/Berlin"'
    return refuse(message, records.path, stated.line, hint)


def _warn_if_local(records: Records, stated: StatedZone, window: Window) -> None:
    """For times that are said to be in UTC. Local solar or standard time is so only in London."""
    is_local = not stated.zones and re.search(r"(?i)(?<![a-z])LST|solar time", stated.words)
    if is_local and window.offsets(window.season_zone).all():
        message = f'the {window.noun} says {_quoted(stated)}, a local time, but timezone is "UTC"'
        hint = 'download it in UTC, or give its offset: solar time at 120° east is "UTC+8"'
        window.warn(records.path, stated.line, message, hint)


def _refuse_other_clock(records: Records, window: Window) -> None:
    """A second column in a known zone shows whether the times are in the season's zone."""
    if twin := records.twin:
        fit = clock.offsets(window.zone, twin.instants) == twin.offsets
        if fit.mean() < 0.9:
            message = f'the column "{twin.name}" shows that the times are not in {window.zone}'
            raise refuse(
                message, records.path, 0, f'write time = "{twin.name}", or add their timezone'
            )


def _settled(
    records: Records, stated: StatedZone, window: Window, faults: Callable[[tzinfo], int]
) -> tzinfo:
    own = window.zone
    standard = clock.standard_time(own, window.begin)
    is_own = any(clock.standard_time(zone, window.begin) == standard for zone in stated.zones)
    if not (stated.is_clear or (stated.may_be_chance and is_own)):
        if stated.zones and all(window.agree(zone, own) for zone in stated.zones):
            return own
        raise _unclear(records, stated, window)
    if not stated.zones and not window.offsets(own).any():
        raise _unclear(records, stated, window)
    zones = list(stated.zones or (standard, own))
    if len(zones) > 1:
        # A change of clocks within the file shows whether it keeps summer time.
        counts = [faults(zone) for zone in zones]
        zones = [zone for zone, count in zip(zones, counts, strict=True) if count == min(counts)]
    standards = {zone: clock.standard_time(zone, window.begin) for zone in (*zones, own)}
    if not stated.first_wins and len({standards[zone] for zone in zones}) > 1:
        zones = [zone for zone in zones if standards[zone] == standards[own]]  # CST is two zones
    if stated.zones and zones and all(window.agree(zone, zones[0]) for zone in zones):
        return zones[0]
    like_own = [zone for zone in zones if window.agree(zone, own)]
    if not (taken := zones if stated.first_wins else like_own or zones * (not stated.zones)):
        raise _unclear(records, stated, window)
    message = (
        f"the {window.noun} says {_quoted(stated)}, and its times are taken to be in {taken[0]}"
    )
    choices = _choices([taken[0], *zones])
    hint = f"nothing in its rows shows which clock it keeps; add {choices}"
    window.warn(records.path, stated.line, message, hint)
    return taken[0]


def zone_of(records: Records, window: Window, faults: Callable[[tzinfo], int]) -> tzinfo | None:
    """None if nothing states one. `faults` counts the rows that do not fit a zone."""
    stated, given = records.zone, window.request.timezone
    if given:
        zone = zone_named(given)
        meant = stated.zones if stated and stated.is_clear else ()
        if stated and meant and not any(window.agree(each, zone) for each in meant):
            message = f'the {window.noun} says {_quoted(stated)}, but timezone is "{given}"'
            hint = "timezone is the data's zone and not the season's, so it can be left out"
            window.warn(records.path, stated.line, message, hint)
        if stated and given == "UTC":
            _warn_if_local(records, stated, window)
        return zone
    if stated:
        return _settled(records, stated, window, faults)
    _refuse_other_clock(records, window)
    return None

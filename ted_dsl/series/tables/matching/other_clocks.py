"""An hour too few or too many: which other reading of the file's clock would explain it."""

from collections.abc import Iterator
from datetime import tzinfo

import attrs
import numpy as np

from ted_dsl.errors import TedError
from ted_dsl.series.tables import clock
from ted_dsl.series.tables.cells.zones import HOUR, ZONES_WITH_SUMMER_TIME
from ted_dsl.series.tables.cures import Cure
from ted_dsl.series.tables.matching.placing import Placed, place_all
from ted_dsl.series.tables.matching.window import Window
from ted_dsl.series.tables.records import Records
from ted_dsl.study.parameter import Floats

_SUNDAY = 6
_NEAR = 15 * HOUR  # another zone moves a fault by less than this


def _may_be_a_change_of_clocks(instant: float, zone: tzinfo) -> bool:
    if np.ptp(clock.offsets(zone, instant + np.array([-3.0, 3.0]) * HOUR)):
        return True
    shown = clock.local(instant, zone)
    return shown.weekday() == _SUNDAY and shown.hour <= 4 and shown.month in (3, 4, 9, 10, 11)


def _other_zones(zone: tzinfo, window: Window) -> Iterator[Cure]:
    if np.ptp(clock.offsets_in_year(zone, window.begin)):
        name = str(clock.standard_time(zone, window.begin))
        advice = f'if the {window.noun} ignores summer time, add timezone = "{name}"'
        if name != "UTC":  # nothing in the rows tells one fixed zone from another
            advice += ', or "UTC" if that is its clock'
        yield Cure(advice, {"timezone": name})
        return
    for name in dict.fromkeys([window.season.timezone, *ZONES_WITH_SUMMER_TIME]):
        advice = f'if its clocks changed then, add their zone, as in timezone = "{name}"'
        yield Cure(advice, {"timezone": name})


def _with_ends(cure: Cure) -> Cure:
    advice = f'{cure.advice}, and stamps = "end" since its times then end their rows'
    return Cure(advice, cure.changes | {"stamps": "end"})


def _breaks(sources: list[Records], parts: list[Placed]) -> Floats:
    """The times at which a row comes twice, follows a hole, or has a value and no place."""
    starts = np.concatenate([part.starts for part in parts])
    placed = np.sort(starts[np.isfinite(starts)])
    breaks = [placed[1:][np.diff(placed) != parts[0].usual]]
    for source, part in zip(sources, parts, strict=True):
        lost = part.rows[np.isnan(part.starts) & (np.abs(source.values[part.rows]) > 0)]
        if source.stamps:
            breaks.append(source.stamps.seconds[lost])
    return np.concatenate(breaks)


def clock_cures(sources: list[Records], window: Window, instant: float, zone: tzinfo) -> list[Cure]:
    """Those that mend the fault at `instant`, and leave the fewest others in the whole file.

    A cure that only moves the fault, by an hour or to the other change of clocks, is none.
    """
    if not _may_be_a_change_of_clocks(instant, zone):
        return []

    def breaks_left(cure: Cure) -> float:
        request = attrs.evolve(window.request, **cure.changes)
        try:
            parts = place_all(sources, Window(request, window.season, window.noun))
        except TedError:
            return np.inf
        breaks = _breaks(sources, parts)
        return np.inf if (np.abs(breaks - instant) < _NEAR).any() else len(breaks)

    ends = Cure('if its times end their rows, add stamps = "end"', {"stamps": "end"})
    zones = list(_other_zones(zone, window))
    # Of several zones that change their clocks together, one serves as the example.
    kinds = [[ends], zones, list(map(_with_ends, zones))]
    fewest, cures = len(_breaks(sources, place_all(sources, window))), []
    for kind in kinds:
        counts = list(map(breaks_left, kind))
        best = kind[int(np.argmin(counts))]
        if min(counts) < fewest:
            fewest, cures = int(min(counts)), [best]
        elif min(counts) == fewest and cures and len(best.changes) == 1:
            cures.append(best)
    return cures

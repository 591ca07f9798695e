"""Warnings about how a spec is written, where it loads but may not say what was meant."""

from collections.abc import Iterator
from zoneinfo import ZoneInfo

from ted_dsl.errors import Diagnostic, warning
from ted_dsl.language.meaning import units
from ted_dsl.language.meaning.by_year import CALENDAR_YEAR
from ted_dsl.language.meaning.document import Entry
from ted_dsl.language.meaning.expressions import INTERPOLATION, Evaluator
from ted_dsl.language.meaning.plausibility import COMMON_CURRENCIES
from ted_dsl.language.meaning.units import UnitError
from ted_dsl.language.meaning.values import Interval, Value, in_common_unit, quantities_in
from ted_dsl.study.season import Season

_EXAMPLE_ZONES = ["Asia/Shanghai", "Europe/Berlin", "Europe/Helsinki", "Europe/Moscow"]
_EXAMPLE_ZONES += ["Europe/London", "Asia/Seoul", "America/New_York", "America/Chicago"]


def years_left_out(evaluator: Evaluator) -> Iterator[Diagnostic]:
    """`by_year` in a spec that has one year, and has not said which."""
    if evaluator.year or CALENDAR_YEAR in evaluator.document.lets:
        return
    for name, entry in evaluator.document.entries().items():
        if INTERPOLATION in evaluator.uses.get(name, ()):
            year = evaluator.season.start.year
            message = f"no years are listed, so by_year gives its value of {year} for all of them"
            yield warning(message, entry.value.place, "add future { years = [...] }")
            return


def unnamed_zone(evaluator: Evaluator) -> Iterator[Diagnostic]:
    """Data that keeps a local clock, in a season that is in UTC only by default."""
    block, reader = evaluator.document.blocks["season"], evaluator.reader
    if "timezone" in block.entries or not reader.offset_sources:
        return
    source, zone = reader.offset_sources[0]
    is_offset = zone.startswith(("+", "-"))
    others = {each.source for each in reader.summaries} - dict(reader.offset_sources).keys()
    if evaluator.calendar_profile:
        shifted = f"{evaluator.calendar_profile} follows UTC"
    elif others:
        shifted = f"{min(others)} is read in UTC"
    elif not is_offset:
        shifted = "it starts by UTC"
    else:
        return
    clock, example = (f"UTC{zone}", _zone_at(zone, evaluator.season)) if is_offset else (zone, zone)
    message = f"the season names no timezone, so {shifted}, while {source} is in {clock}"
    hint = f'give the season its local clock, as in timezone = "{example}", or else "UTC"'
    yield warning(message, block.header.place, hint)


def _zone_at(offset: str, season: Season) -> str:
    starts = {name: season.start.replace(tzinfo=ZoneInfo(name)) for name in _EXAMPLE_ZONES}
    fitting = (name for name, start in starts.items() if start.isoformat().endswith(offset))
    return next(fitting, "REGION/CITY")


def unused_let(let: Entry, value: Value, currency: str) -> Iterator[Diagnostic]:
    """Faults of units that only a use would show. Any three capitals pass for a currency."""
    unused = f"nothing uses {let.key.text}"
    for unit in dict.fromkeys(each.unit for each in quantities_in(value)):
        for name in units.currencies_in(unit):
            if name not in (currency, *COMMON_CURRENCIES):
                message = f"{name} is no unit, and is taken for a currency"
                yield warning(message, let.value.place, f"{unused}; check its spelling")
    try:
        if isinstance(value, Interval):
            in_common_unit(*value)
    except UnitError:
        yield warning("the ends of this range are in unlike units", let.value.place, unused)

"""From a value to what a key receives, as its `parameter(...)` declares."""

import re
from datetime import datetime
from typing import Any

import attrs
import numpy as np

from ted_dsl.language.meaning import units
from ted_dsl.language.meaning.units import UnitError
from ted_dsl.language.meaning.values import Interval, Quantity, Value, is_close, kind_of
from ted_dsl.study.parameter import Floats, Parameter, Range, parameters_of
from ted_dsl.study.season import Season

# What stands in a unit where the price that should have settled it is at fault.
UNKNOWN_CURRENCY, UNKNOWN_AMOUNT = "???", "?"
_DERATED = (
    "for a plant that is partly available, vary its limits: power = 240 MW .. 600 MW * derate"
)
_NOT_UNITS = ("integer", "boolean", "text", "date", "sizes")


def shown(number: float, unit: str) -> tuple[float, str]:
    """A number and its unit as users write them."""
    if unit.startswith("fraction"):
        return 100 * number, unit.replace("fraction", "%")
    return number, "" if unit in _NOT_UNITS or unit.startswith("block:") else unit


def worded(number: float, unit: str) -> str:
    return "{:.7g} {}".format(*shown(number, unit)).strip()


def concrete_unit(declared: Parameter, currency: str, counted_in: str) -> str:
    """The declared unit, with this spec's currency and this block's fuel."""
    unit = declared.unit
    if unit.startswith("block:"):
        return unit
    return re.sub(r"\bfuel\b", counted_in, unit.replace("currency", currency))


def unknown_unit(declared: dict[str, Parameter]) -> str | None:
    """What is wrong with the units of a plugin's keys, which is not the user's fault."""
    for key, parameter in declared.items():
        unit = concrete_unit(parameter, "EUR", "t")
        if unit not in _NOT_UNITS and not unit.startswith("block:"):
            try:
                units.parse_unit(unit.replace("fraction", "1"))
            except UnitError as cause:
                return f'declares {key} in "{parameter.unit}", but {cause.args[0]}'
    return None


def receive(key: str, value: Value, declared: Parameter, unit: str, season: Season | None) -> Any:
    """The plain value of a key, checked against its declaration. A series needs the season."""
    if declared.series == "parts" and season and (declared.range or isinstance(value, list)):
        return _in_parts(key, value, declared, unit, season)
    if declared.many and isinstance(value, list):
        if not value:
            raise UnitError(f"the list for {key} is empty", "")
        each, rows = attrs.evolve(declared, series=bool(declared.series)), []  # of one length
        for number, item in enumerate(value, 1):
            name = f"item {number} of {key}" if declared.series else key
            rows.append(_one(name, item, each, unit, season))
        return np.array(rows)
    if declared.many is True:
        raise UnitError(f"{key} takes a list, and this is {kind_of(value)}", "write [a, b, ...]")
    return _one(key, value, declared, unit, season)


def _in_parts(key: str, value: Value, declared: Parameter, unit: str, season: Season) -> Any:
    """The ends of a range or the items of a list: all numbers, all series, or all winters."""

    def received(part: Value) -> Any:
        if not isinstance(part, list):
            return _number(key, part, declared, unit, season)
        if not part:
            raise UnitError(f"the list for {key} is empty", "")
        numbers = (_number(key, winter, declared, unit, season) for winter in part)
        return np.array([np.broadcast_to(each, season.steps) for each in numbers])

    parts: Any = _ends(key, value) if declared.range else value
    numbers = list(map(received, parts or [parts]))
    if len(counts := {len(each) for each in numbers if np.ndim(each) == 2}) > 1:
        raise UnitError(f"{key} lists both {min(counts)} and {max(counts)} winters", "")
    table = np.array(np.broadcast_arrays(*numbers), float)
    if not declared.range:
        return table
    return _range(key, *numbers) if table.ndim == 1 else _varying_range(key, table, season)


def _ends(key: str, value: Value) -> tuple[Any, Any]:
    """Of a range, or of a list of them. One value is both ends."""
    if not isinstance(value, list):
        return value if isinstance(value, Interval) else (value, value)
    if any(isinstance(item, Quantity) and not item.is_series for item in value):
        hint = "write a range as low .. high; a list would give one for each winter"
        raise UnitError(f"{key} takes a range, and this is a list of numbers", hint)
    pairs = [_ends(key, item) for item in value]
    return [low for low, _ in pairs], [high for _, high in pairs]


def _range(key: str, low: float, high: float) -> Range:
    if is_close(low, high):
        low = high = min(low, high, key=lambda end: len(repr(end)))
    if low > high:
        raise UnitError(f"the range of {key} is reversed", "put the smaller value first")
    return Range(low, high)


def _varying_range(key: str, ends: Floats, season: Season) -> Range:
    low, high = ends
    if (is_reversed := (low > high) & ~is_close(low, high)).any():
        when = season.clock_time(is_reversed.argmax() % season.steps)
        hint = "where the top falls below the bottom, write min(BOTTOM, TOP) .. TOP"
        raise UnitError(f"the range of {key} is reversed at {when}", hint)
    return Range(np.minimum(low, high), high)


def _one(key: str, value: Value, declared: Parameter, unit: str, season: Season | None) -> Any:
    if unit == "boolean":
        if not isinstance(value, bool):
            hint = "write it without quotes" if value in ("true", "false") else ""
            raise UnitError(f"{key} takes true or false, and this is {kind_of(value)}", hint)
        return value
    if unit in ("text", "date"):
        if not isinstance(value, str if unit == "text" else datetime):
            wanted = "text in quotes" if unit == "text" else "a date such as 2021-11-01"
            raise UnitError(f"{key} takes {wanted}, and this is {kind_of(value)}", "")
        if declared.choices and value not in declared.choices:
            raise UnitError(f'{key} cannot be "{value}"', f"choose {', '.join(declared.choices)}")
        return value
    if declared.range and isinstance(value, Interval):
        return _range(key, *(_number(key, end, declared, unit, season) for end in value))
    number = _number(key, value, declared, unit, season)
    if season and (declared.series is True or np.ndim(number)):
        return np.broadcast_to(number, season.steps).astype(float)
    return Range(number, number) if declared.range else number


def _number(key: str, value: Value, declared: Parameter, unit: str, season: Season | None) -> Any:
    if not isinstance(value, Quantity) or (value.is_series and not declared.series):
        wanted = "a number or a series" if declared.series else "one number"
        raise UnitError(f"{key} takes {wanted}, and this is {kind_of(value)}", "")

    def when(is_bad: Any) -> str:
        return f" at {season.clock_time(is_bad.argmax())}" if season and value.is_series else ""

    number = _converted(key, value, declared, unit)
    if (is_bad := ~np.isfinite(number)).any():
        raise UnitError(f"{key} is not a finite number{when(is_bad)}", "")
    for words, holds, limit in declared.limits:
        if holds(limit, limit):  # rounding does not take a value past its limit
            number = np.where(~holds(number, limit) & is_close(number, limit), limit, number)
        if (is_bad := ~holds(number, limit)).any():
            first = float(number.flat[is_bad.argmax()])
            message = f"{key} must be {words} {worded(limit, unit)}, and is {worded(first, unit)}"
            hint = ""
            if value.is_series and holds(limit, limit):
                function, bound = "max" if first < limit else "min", worded(limit, unit)
                hint = f"{is_bad.sum():,} of {is_bad.size:,} steps break this; "
                hint += f"to count them as {bound}, write {function}(..., {bound}) round the series"
            elif unit == "fraction" and value.unit == units.NUMBER and 1 < first <= 100:
                hint = f"did you mean {first:g} %?"
            raise UnitError(message + when(is_bad), hint)
    is_switch = unit == "integer" and value.is_series and declared.maximum == 1
    if is_switch and season and season.step > 1:
        number = _off_where_it_switches(number)
    if unit == "integer" and (is_bad := ~is_close(number, np.rint(number))).any():
        message = f"{key} must be a whole number, and is {number.flat[is_bad.argmax()]:g}"
        hint = "to count a step that is partly 0 as 0, write if(... < 1, 0, 1) round the series"
        hints = [_DERATED] * (key == "available") + [hint] * is_switch
        if declared.maximum is None and not value.is_series and not declared.many:
            hints.append("round it; where it grows over the years, by_year(...) rounds by itself")
        raise UnitError(message + when(is_bad), "\n".join(hints))
    if value.is_series:
        return np.rint(number) if unit == "integer" else number
    return round(float(number)) if unit == "integer" else float(number)


def _off_where_it_switches(shares: Floats) -> Floats:
    """A long step in which an outage begins or ends holds a mean of 1 and 0, and counts as 0."""
    padded = np.pad(shares, 1, "edge")
    switches = is_close(np.abs(padded[2:] - padded[:-2]), 1.0)
    return np.where(switches & ~is_close(shares, 1.0), 0.0, shares)


def _converted(key: str, value: Quantity, declared: Parameter, unit: str) -> Floats:
    target = units.parse_unit("" if unit == "integer" else unit.replace("fraction", "1"))
    try:
        number = np.asarray(value.to(target, difference=unit == "K"), float)
    except UnitError as cause:
        message, hint = (re.sub(r"(?<= )1/", "%/", text) for text in cause.args)
        if unit.startswith("fraction/") and value.unit == units.NUMBER and not value.is_series:
            shares = [value.magnitude / 100, *([value.magnitude] if value.magnitude < 1 else [])]
            hint = f"write {' or '.join(worded(share, unit) for share in shares)}"
        raise UnitError(message.replace("this", key, 1), hint) from None
    return _compounded(key, number, value, target) if declared.compounds else number


def _compounded(key: str, number: Floats, value: Quantity, target: units.Unit) -> Floats:
    """From a loss spread evenly over its period to the loss that compounds to it."""
    periods = (value.period or units.hours_per(value.unit)) / units.hours_per(target)
    if periods == 1:
        return number
    if (number * periods >= 1).any():
        raise UnitError(f"{key} must be below 100 % in its period", "")
    return np.asarray(-np.expm1(np.log1p(-number * periods) / periods))


@attrs.frozen
class KeyHelp:
    key: str
    unit: str
    default: str
    limits: str
    help: str


def describe_keys(block_class: type) -> list[KeyHelp]:
    """A block's or a plugin's keys, in words."""
    described = []
    for key, declared in parameters_of(block_class).items():
        default = "required" if declared.required else "none"
        if isinstance(declared.default, bool):
            default = str(declared.default).lower()
        elif isinstance(declared.default, int | float):
            default = worded(declared.default, declared.unit if declared.default else "")
        elif isinstance(declared.default, Range):
            default = f"{declared.default.high:g}"
        elif isinstance(declared.default, str):
            default = f'"{declared.default}"'
        forms = {"series": declared.series, "list": declared.many, "range": declared.range}
        unit = declared.unit.replace("fraction", "%").replace("block:", "name of ") or "number"
        unit = "true or false" if unit == "boolean" else unit
        unit = ", ".join([unit, *(form for form, allowed in forms.items() if allowed)])
        limits = [
            f"{words} {worded(x, declared.unit if x else '')}" for words, _, x in declared.limits
        ]
        described.append(
            KeyHelp(key, unit, default, ", ".join([*limits, *declared.choices]), declared.help)
        )
    return described

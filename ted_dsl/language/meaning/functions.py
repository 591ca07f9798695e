"""The functions of the language, apart from `read`, `if` and `by_year`, which need more."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ted_dsl.language.meaning.totals import OVER_THE_SEASON, over_the_season
from ted_dsl.language.meaning.units import CELSIUS, HOUR, KELVIN, UnitError
from ted_dsl.language.meaning.values import (
    Linear,
    Quantity,
    Value,
    combine,
    in_common_unit,
    is_list_of_numbers,
    item_by_item,
    kind_of,
)
from ted_dsl.series.profiles import PROFILES, Profile
from ted_dsl.study.season import Season

ARGUMENTS = {
    **dict.fromkeys(PROFILES, ("[list]",)),
    "by_year": ("[years]", "[values]"),
    "min": ("a", "b"),
    "max": ("a", "b"),
    "degrees_below": ("base", "temperature"),
    **dict.fromkeys(("change", *OVER_THE_SEASON), ("x",)),
    "if": ("a < b", "x", "y"),
}


def call(
    name: str, values: list[Value], season: Callable[[], Season], warn: Callable[[str, str], None]
) -> Value:
    """A function's value. Given lists of winters, it works on each winter."""
    if name in PROFILES:
        return _profiles(name, PROFILES[name](season()), values[0], warn)
    if name == "change":
        return item_by_item(partial(_change, season()), values)
    if name in OVER_THE_SEASON:
        if is_list_of_numbers(values[0]):  # to work on each number would surprise
            hint = f"make a series of it first, as in {name}(by_hour([...]))"
            raise UnitError(f"{name} takes a series, and this is a list of numbers", hint)
        return item_by_item(lambda value: over_the_season(name, value, season()), values)
    return item_by_item(partial(_of_two, name), values)


def _of_two(name: str, one: Value, other: Value) -> Quantity:
    if isinstance(one, Linear) or isinstance(other, Linear):
        raise UnitError("this constraint is not linear", f"{name} cannot take a variable")
    if not (isinstance(one, Quantity) and isinstance(other, Quantity)):
        raise UnitError(f"{name} does not work on {kind_of(one)} and {kind_of(other)}", "")
    if name == "degrees_below":
        return Quantity(np.maximum(one.to(CELSIUS) - other.to(CELSIUS), 0), KELVIN)
    (first, second), unit = in_common_unit(one, other)
    return Quantity((np.minimum if name == "min" else np.maximum)(first, second), unit)


def _profiles(name: str, profile: Profile, items: Value, warn: Callable[[str, str], None]) -> Value:
    if isinstance(items, list) and items and all(isinstance(item, list) for item in items):
        return [_profiles(name, profile, winter, warn) for winter in items]
    if not is_list_of_numbers(items):
        raise UnitError(f"{name} takes a list of numbers", f"write {name}([1, 0.9, ...])")
    if len(items) != profile.length:
        message = f"{name} needs {profile.length} values, and has {len(items)}"
        if len(items) != profile.shortest:
            raise UnitError(message, profile.rule)
        warn(f"{message}, so the last one holds to the end", profile.rule)
    magnitudes, unit = in_common_unit(*items)
    return Quantity(profile.means(np.array(magnitudes, float)), unit)


def _change(season: Season, value: Value) -> Value:
    if not isinstance(value, Linear) or any(
        not term.block or term.summed or term.is_size for term in value.terms
    ):
        hint = "write it in a constraint, as in change(unit1.power) <= 60 MW/h"
        raise UnitError("change takes an output that varies from step to step", hint)

    def earlier(numbers: float) -> object:
        return np.roll(numbers, 1) if np.ndim(numbers) else numbers

    terms = {term._replace(lag=term.lag + 1): earlier(k) for term, k in value.terms.items()}
    before = Linear(terms, Quantity(earlier(value.constant.magnitude), value.constant.unit))
    return combine("/", combine("-", value, before), Quantity(season.step, HOUR))

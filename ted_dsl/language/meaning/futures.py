"""Loading a spec for each year and future, and checking that one design can serve them all."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import attrs
import numpy as np

from ted_dsl.errors import Diagnostic, TedError, naming, warning
from ted_dsl.study.blocks.prices import PriceList
from ted_dsl.study.constraints import CURTAILMENT_RATE, Constraint
from ted_dsl.study.future import Course, Future, FutureBlock, Futures, period_label
from ted_dsl.study.periods import with_futures
from ted_dsl.study.provenance import Assumption
from ted_dsl.study.retrofit import sized
from ted_dsl.study.study import Study, base_name
from ted_dsl.study.winters import list_lengths

_FIXED_BLOCKS = ("season", "financing", "solve", "future")
_FINANCIAL_TERMS = ("economics.discount_rate", "economics.lifetime", "economics.equity_share")
_ONE_DESIGN = (
    "one design is built for all years and futures, so the blocks, their sizes, the prices of "
    "what is built, the season and the financial terms cannot differ"
)


class Received(NamedTuple):
    """What a key was given, and its record."""

    value: Any
    assumption: Assumption


class Loaded(NamedTuple):
    """One period."""

    study: Study
    keys: Mapping[str, Received]  # by `block.key`; and the constraints, by their text

    @classmethod
    def of(cls, study: Study, keys: Mapping[str, Received]) -> "Loaded":
        rules = {}
        for rule in (*study.size_constraints, *study.step_constraints):
            name = rule.text
            while name in rules:  # a line with two limits gives two
                name += " "
            rules[name] = _limit_of(rule, 1, "")
        if target := study.curtailment_target:
            rules[CURTAILMENT_RATE.quantity] = _limit_of(target, 100, "%")
        return cls(study, {**keys, **rules})


def _limit_of(rule: Constraint, scale: float, unit: str) -> Received:
    limit = rule.upper if np.isfinite(rule.upper).all() else rule.lower
    record = Assumption(rule.name, "", rule.text, scale * float(np.mean(limit)), unit, "")
    return Received((rule.terms, rule.lower, rule.upper), record)


def study_with_futures(
    block: FutureBlock, first: Loaded, load: Callable[[str | None, int], Loaded]
) -> Study:
    """`first` is the spec as it stands in its first year. `load` takes a scenario and a year."""
    years = block.simulated_years or (first.study.season.start.year,)
    _check_lifetime(years, first.study)
    base = base_name(first.study)
    named = [Future(name or base, chance, ()) for name, chance in block.chance_of.items()]
    outline = Futures(years, tuple(named), {})
    periods: dict[str, list[Loaded]] = {}
    for scenario, future in zip(block.chance_of, named, strict=True):
        for year in years:
            with naming(period_label(*outline.telling(year, future.name))):
                period = first if (scenario, year) == (None, years[0]) else load(scenario, year)
                _check_fixed(first, period)
            periods.setdefault(future.name, []).append(period)
    studies = _shared_where_alike([period for own in periods.values() for period in own])
    futures = (
        future._replace(studies=tuple(studies[period.study] for period in periods[future.name]))
        for future in named
    )
    return _whole(first.study, Futures(years, tuple(futures), _varying(periods)))


def _whole(first: Study, futures: Futures) -> Study:
    """With the constraints on sizes of every period, and the files and warnings of all."""
    targets = (study.curtailment_target for study in futures.distinct)
    if target := next(filter(None, targets), None):  # so that all have one, or none
        idle = attrs.evolve(target, upper=1.0)
        futures = futures.with_each(
            lambda study: attrs.evolve(study, curtailment_target=study.curtailment_target or idle)
        )
    hashes, warnings = dict(first.input_hashes), list(first.warnings)
    for study in (study for future in futures.futures for study in future.studies):
        hashes |= study.input_hashes
        warned_at = {each.place for each in warnings}
        warnings += (each for each in study.warnings if each.place not in warned_at)
    warnings += _idle_futures(first, futures)
    whole = attrs.evolve(
        first,
        size_constraints=_size_constraints(futures),
        input_hashes=hashes,
        warnings=tuple(warnings),
    )
    return with_futures(whole, futures)


def _size_constraints(futures: Futures) -> tuple[Constraint, ...]:
    """Each once. One that differs from the first period's says in which period it arises."""
    seen: list[Constraint] = []
    rules = []
    for future in futures.possible:
        for year, study in zip(futures.years, future.studies, strict=True):
            label = period_label(*futures.telling(year, future.name))
            for rule in study.size_constraints:
                if not any(_are_alike(rule, known) for known in seen):
                    seen.append(rule)
                    is_later = study is not futures.distinct[0]
                    rules.append(
                        attrs.evolve(rule, text=f"{rule.text} in {label}") if is_later else rule
                    )
    return tuple(rules)


def _idle_futures(first: Study, futures: Futures) -> Iterator[Diagnostic]:
    base, *others = futures.futures
    for future in others:
        if future.studies == base.studies and future.name != first.scenario:
            years = ", ".join(map(str, futures.years))
            message = f"the future {future.name} changes nothing in {years}"
            hint = "if it begins later, add that year to years"
            yield warning(message, first.places.get("future.scenarios"), hint)


def _check_lifetime(years: tuple[int, ...], study: Study) -> None:
    if len(years) == 1:
        return
    place = study.places.get("future.years")
    if study.economics is None:
        hint = "add economics { discount_rate = 6 %, lifetime = 20 year }"
        raise TedError(Diagnostic("several years need a lifetime and a discount rate", place, hint))
    lifetime = study.economics.lifetime
    if years[-1] > (last := years[0] + math.ceil(lifetime) - 1):
        message = f"the year {years[-1]} lies beyond the lifetime of {lifetime:g} years"
        hint = f"operation begins in {years[0]}, so its last year is {last}"
        raise TedError(Diagnostic(message, place, hint))


def _are_alike(one: Any, other: Any) -> bool:
    if isinstance(one, Constraint):
        return _are_alike(*(attrs.astuple(rule, recurse=False) for rule in (one, other)))
    if isinstance(one, Mapping) and isinstance(other, Mapping):
        return one.keys() == other.keys() and all(_are_alike(one[key], other[key]) for key in one)
    if isinstance(one, tuple) and isinstance(other, tuple):
        return len(one) == len(other) and all(map(_are_alike, one, other))
    return bool(np.array_equal(one, other))


def _differing_keys(one: Loaded, other: Loaded) -> list[str]:
    return [
        name
        for name, received in one.keys.items()
        if name in other.keys and not _are_alike(received.value, other.keys[name].value)
    ]


def _fixed_keys(study: Study) -> Iterator[str]:
    """Each as `block.key`, or as the name of a block of which no key may differ."""
    yield from (*_FIXED_BLOCKS, *_FINANCIAL_TERMS)
    yield from (prices.name for prices in study.of_kind(PriceList))
    for block in sized(study.dispatched):
        yield from (f"{block.name}.{key}" for key in block.design_keys)


def _check_fixed(first: Loaded, other: Loaded) -> None:
    places = {**first.study.places, **other.study.places}

    def refusal(name: str, message: str = "", hint: str = _ONE_DESIGN) -> Diagnostic:
        message = message or f"{name} must be the same in all years and futures, and differs"
        return Diagnostic(message, places.get(name) or places.get(name.partition(".")[0]), hint)

    fixed = {*_fixed_keys(first.study), *_fixed_keys(other.study)}
    differing = [name for name in _differing_keys(first, other) if name in places]
    added = [name for name in other.study.places if "." in name and name not in first.keys]
    faults = []
    for name in (*differing, *added):
        block = name.partition(".")[0]
        if name in fixed or block in fixed:
            faults.append(refusal(name))
        elif name in added:
            hint = f"write {block} {{ }} in the spec, so that all futures have that block"
            faults.append(refusal(name, f"{name} adds a block to one future alone", hint))
    for fuel, its_like in zip(first.study.fuels, other.study.fuels, strict=True):
        if (first.study.currency, fuel.counted_in) != (other.study.currency, its_like.counted_in):
            message = f"the price of {fuel.name} must have the same unit in all years and futures"
            faults.append(refusal(f"{fuel.name}.price", message, ""))
    if first.study.winters != other.study.winters:
        name = next(iter(list_lengths(other.study) or list_lengths(first.study)))
        message = f"{name} lists another number of winters in some years or futures"
        faults.append(refusal(name, message, "they share their samples, so give all such a list"))
    if faults:
        raise TedError(*faults)


def _shared_where_alike(periods: list[Loaded]) -> dict[Study, Study]:
    """For each study the first that is just like it, which is then dispatched in its place."""

    def is_like(one: Loaded, other: Loaded) -> bool:
        return one.keys.keys() == other.keys.keys() and not _differing_keys(one, other)

    return {
        period.study: next(each.study for each in periods if is_like(each, period))
        for period in periods
    }


def _varying(periods: Mapping[str, list[Loaded]]) -> dict[str, dict[str, Course]]:
    base = next(iter(periods.values()))

    def course(name: str, own: list[Loaded]) -> Course:
        values, of_base = ([period.keys[name].value for period in each] for each in (own, base))
        return Course(
            records=tuple(period.keys[name].assumption for period in own),
            moves=not all(_are_alike(value, values[0]) for value in values),
            is_own=not all(map(_are_alike, values, of_base)),
        )

    in_all = [
        name
        for name in base[0].keys
        if all(name in x.keys for own in periods.values() for x in own)
    ]
    courses = {
        name: {future: course(name, own) for future, own in periods.items()} for name in in_all
    }
    return {
        name: by_future
        for name, by_future in courses.items()
        if any(each.moves or each.is_own for each in by_future.values())
    }

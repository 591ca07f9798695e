"""Years that differ and futures that may come, in words."""

from collections.abc import Iterator, Sequence

from ted_dsl.report.text.numbers import money, number
from ted_dsl.report.text.translation import _, listed, sentences
from ted_dsl.results.futures import InFuture
from ted_dsl.results.result import Result
from ted_dsl.study.future import Future, Futures

_MOST_KEYS_NAMED = 5


def chance_of(future: Future | InFuture) -> str:
    return f"{100 * future.chance:.4g}"


def worst_future(result: Result) -> tuple[str, InFuture] | None:
    """Of those that have a chance, if there are several."""
    possible = result.future.possible if result.future and result.builds else {}
    if len(possible) < 2:
        return None
    return min(possible.items(), key=lambda named: named[1].npv or 0.0)


def outlook(result: Result) -> Iterator[str]:
    """How the income goes over the years, and how bad a future can be."""
    if not result.future:
        return
    if not result.builds:
        yield _("Yearly figures are levelised means over the years and futures.")
        return
    (first_year, first), *later = result.future.income_by_year.items()
    if later:
        last_year, last = later[-1]
        yield _(
            "Yearly figures are levelised over the lifetime: the expected income is {first} in "
            "{first_year} and {last} from {last_year}.",
            first=money(first, result.currency),
            first_year=first_year,
            last=money(last, result.currency),
            last_year=last_year,
        )
    if worst := worst_future(result):
        name, future = worst
        yield _(
            "In the worst future, {name} (a chance of {chance} %), the net present value is {npv}.",
            name=name,
            chance=chance_of(future),
            npv=money(future.npv or 0.0, result.currency),
        )


def _some(keys: Sequence[str]) -> str:
    if len(keys) <= _MOST_KEYS_NAMED:
        return listed(keys)
    others = _("{count} other keys", count=len(keys) - _MOST_KEYS_NAMED + 1)
    return listed([*keys[: _MOST_KEYS_NAMED - 1], others])


def _over_the_years(futures: Futures, lifetime: float) -> str:
    keys = [
        key.strip()
        for key, courses in futures.varying.items()
        if any(courses[future.name].moves for future in futures.possible)
    ]
    if not keys:
        return stays_as_it_is(lifetime)
    return _(
        "Over the years, these change: {keys}. The years {years} are simulated, and the income is "
        "interpolated between them.",
        keys=_some(keys),
        years=listed([str(year) for year in futures.years]),
    )


def stays_as_it_is(lifetime: float) -> str:
    return _(
        "Demand, plants and prices stay as they are for {years} years.", years=number(lifetime)
    )


def what_changes(result: Result, lifetime: float) -> str:
    if not (futures := result.study.futures):
        return stays_as_it_is(lifetime)
    parts = [_over_the_years(futures, lifetime)]
    for future in futures.futures[1:]:
        if future.chance and (keys := futures.keys_changed_by(future)):
            words = {"name": future.name, "chance": chance_of(future)}
            parts.append(
                _("The future {name} ({chance} %) changes {keys}.", **words, keys=_some(keys))
            )
    return sentences(parts)

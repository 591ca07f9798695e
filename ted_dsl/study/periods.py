"""A study with futures is that of its first period, and holds the others."""

from collections.abc import Callable
from functools import wraps
from typing import Any, Concatenate, ParamSpec

import attrs

from ted_dsl.study.future import Future, Futures
from ted_dsl.study.study import Study

Arguments = ParamSpec("Arguments")

# All other fields are those of the whole study, so that replacing one replaces it in every period.
_OWN_INPUTS = ("blocks", "economics", "operation", "curtailment_target", "step_constraints")
_OWN_RECORDS = ("places", "assumptions", "series")


def _in_period(whole: Study, period: Study, futures: Futures | None = None) -> Study:
    own: dict[str, Any] = {name: getattr(period, name) for name in (*_OWN_INPUTS, *_OWN_RECORDS)}
    return attrs.evolve(whole, futures=futures, **own)


def with_futures(study: Study, futures: Futures) -> Study:
    return _in_period(study, futures.distinct[0], futures)


def period_studies(study: Study) -> list[Study]:
    """A plain study for each distinct period that has a chance; or else the study itself."""
    if study.futures is None:
        return [study]
    periods = study.futures.distinct
    is_in_step = all(getattr(study, name) is getattr(periods[0], name) for name in _OWN_INPUTS)
    assert is_in_step, "only the first period was changed: use in_every_period"
    return [_in_period(study, period) for period in periods]


def in_every_period(
    change: Callable[Concatenate[Study, Arguments], Study],
) -> Callable[Concatenate[Study, Arguments], Study]:
    """Makes a function that changes a plain study change each period of one with futures."""

    @wraps(change)
    def changed(study: Study, /, *args: Arguments.args, **keywords: Arguments.kwargs) -> Study:
        if study.futures is None:
            return change(study, *args, **keywords)
        futures = study.futures.with_each(
            lambda period: change(_in_period(study, period), *args, **keywords)
        )
        return attrs.evolve(futures.distinct[0], futures=futures)

    return changed


@in_every_period
def without_forecasts(study: Study) -> Study:
    return attrs.evolve(study, operation=None)


def with_wind_prices(study: Study, prices: list[float]) -> Study:
    """A study on forecasts, with a price on curtailment for each of its `period_studies`."""

    def priced(period: Study, price: float) -> Study:
        assert period.operation
        return attrs.evolve(period, operation=attrs.evolve(period.operation, wind_price=price))

    if study.futures is None:
        return priced(study, prices[0])
    price_of = dict(zip(study.futures.distinct, prices, strict=True))
    for future in study.futures.futures:  # one with no chance takes the prices of the first
        for period, same_year in zip(
            future.studies, study.futures.possible[0].studies, strict=True
        ):
            price_of.setdefault(period, price_of[same_year])
    futures = study.futures.with_each(lambda period: priced(period, price_of[period]))
    return with_futures(study, futures)


def if_certain(study: Study, future: Future) -> Study:
    """The study in which only this one of its futures can come."""
    assert study.futures
    futures = tuple(
        each._replace(chance=float(each.name == future.name)) for each in study.futures.futures
    )
    return with_futures(study, attrs.evolve(study.futures, futures=futures))


def first_year_only(study: Study) -> Study:
    """The study in which the first year repeats, in each future."""
    assert study.futures
    futures = tuple(each._replace(studies=each.studies[:1]) for each in study.futures.futures)
    return with_futures(study, Futures(study.futures.years[:1], futures, {}))

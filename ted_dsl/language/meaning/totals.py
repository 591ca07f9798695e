"""What is taken over the whole season: `total`, `mean` and `peak`."""

from typing import Any

import attrs
import numpy as np

from ted_dsl.language.meaning import units
from ted_dsl.language.meaning.units import HOUR, TEMPERATURES, UnitError, parse_unit
from ted_dsl.language.meaning.values import Linear, Quantity, Value, combine, kind_of
from ted_dsl.study.constraints import Term
from ted_dsl.study.season import Season

OVER_THE_SEASON = ("total", "mean", "peak")


def over_the_season(name: str, value: Value, season: Season) -> Value:
    if isinstance(value, Quantity):
        figure = float((np.max if name == "peak" else np.mean)(value.magnitude))
        number = attrs.evolve(value, magnitude=figure)
        return _times_the_season(number, season) if name == "total" else number
    if not isinstance(value, Linear):
        raise UnitError(f"{name} takes a series, and this is {kind_of(value)}", "")
    if name == "peak":
        hint = "leave out peak: a limit such as unit1.power <= 300 MW holds in every step"
        raise UnitError("peak cannot take a variable", hint)
    mean = _mean_of_variables(name, value, season.steps)
    return combine("*", mean, Quantity(season.length, HOUR)) if name == "total" else mean


def _times_the_season(mean: Quantity, season: Season) -> Quantity:
    if mean.unit in TEMPERATURES:
        hint = "for degree hours, write total(degrees_below(BASE, TEMPERATURE))"
        raise UnitError("temperatures cannot be added up", hint)
    total = Quantity(mean.magnitude * season.length, mean.unit * HOUR)
    for plain in map(parse_unit, ("", "MWh", "t", *units.currencies_in(total.unit))):
        if units.compatible(total.unit, plain):
            return Quantity(total.to(plain), plain)
    return total


def _mean_of_variables(name: str, value: Linear, steps: int) -> Linear:
    terms: dict[Term, Any] = {}
    for term, coefficient in value.terms.items():
        if not term.block:
            hint = "it is already one figure for the whole study"
            raise UnitError(f"{name} cannot take {term.quantity}", hint)
        if term.lag:
            hint = "change(x) can only be limited in every step"
            raise UnitError(f"{name} cannot take a change", hint)
        if term.summed:
            raise UnitError(f"{name} cannot take another total or mean", "")
        if term.is_size:
            terms[term] = float(np.mean(coefficient))
        else:
            terms[term._replace(summed=True)] = coefficient / steps
    return Linear(terms, Quantity(float(np.mean(value.constant.magnitude)), value.constant.unit))

"""Errors that show only when one block is set against another."""

from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

from ted_dsl.errors import Diagnostic, TedError
from ted_dsl.samples.weather import Weather, is_drawn
from ted_dsl.study.blocks.mode import Mode
from ted_dsl.study.blocks.peak_regulation import PeakRegulation
from ted_dsl.study.blocks.prices import cost_model_of
from ted_dsl.study.blocks.wind import Farm
from ted_dsl.study.parameter import ParameterError, parameters_of
from ted_dsl.study.study import Study


def consistent(study: Study) -> Study:
    """The study with its blocks completed, or an error with all that does not fit."""
    faults, blocks = [*_loan(study), *_tiers(study), *_unpriced(study), *_forecast(study)], []
    for block in study.blocks:
        try:
            blocks.append(_filled_in(block, study))
        except ParameterError as cause:
            place = study.places.get(f"{block.name}.{cause.key}", study.places.get(block.name))
            faults.append(Diagnostic(cause.message, place, cause.hint))
    if faults:
        raise TedError(*faults)
    return study.with_blocks(blocks)


def _filled_in(block: Any, study: Study) -> Any:
    if isinstance(block, Farm) and block.is_new:
        weather = Weather(study.with_blocks([block]))
        peak = max(weather.wind(winter).max() for winter in range(study.winters or 1))
        return attrs.evolve(block, peak_mw=float(peak))
    if isinstance(block, Mode):
        _check_against_plant(block, study)
    return block


def _check_against_plant(mode: Mode, study: Study) -> None:
    plant = next(plant for plant in study.plants if plant.name == mode.plant)
    counted_in = {fuel.name: fuel.counted_in for fuel in study.fuels}
    if counted_in[mode.fuel or plant.fuel] != counted_in[plant.fuel]:
        for key, declared in parameters_of(type(plant)).items():
            is_inherited = declared.unit.startswith("fuel/") and key not in mode.given
            if is_inherited and np.any(getattr(plant, key)):
                message = f"mode {mode.name} needs {key}, since its fuel is counted in another unit"
                raise ParameterError("fuel", message)
    mode.applied_to(plant)  # which checks the two sets of keys together


def _tiers(study: Study) -> Iterator[Diagnostic]:
    first: dict[str, str] = {}
    for block in study.of_kind(PeakRegulation):
        if first.setdefault(block.market, block.name) != block.name:
            message = f"market {block.market} already has the peak_regulation {first[block.market]}"
            hint = "list all its tiers in one block"
            yield Diagnostic(message, study.places.get(f"{block.name}.market"), hint)


def _unpriced(study: Study) -> Iterator[Diagnostic]:
    for block in study.retrofits:
        if prices := cost_model_of(block, study.prices):
            for key in getattr(prices.model, "unpriced_sizes", ()):
                if getattr(block.largest, key, 0):
                    message = f"prices {prices.name} needs {key}, since {block.name} may have one"
                    yield Diagnostic(message, prices.place, "give its price, even as 0")


def _forecast(study: Study) -> Iterator[Diagnostic]:
    if not study.operation or (forecast := study.operation.wind_forecast) is None:
        return
    place = study.places.get("operation.wind_forecast")
    if not study.farms or any(map(is_drawn, study.farms)):
        hint = "leave it out, and a forecast is drawn for each sample with the RMSE of wind_error"
        yield Diagnostic("wind_forecast needs measured wind to belong to", place, hint)
    elif forecast.ndim == 1 and any(
        (getattr(f.model, "sample_count", 1) or 1) > 1 for f in study.farms
    ):
        message = f"wind_forecast is one series, but the wind lists {study.winters} winters"
        yield Diagnostic(message, place, "give a list with the forecast of each winter")


def _loan(study: Study) -> Iterator[Diagnostic]:
    term, economics = study.financing.loan_term, study.economics
    if term and economics and term > economics.lifetime * (1 + 1e-12):
        yield Diagnostic(
            f"loan_term is {term:g} years, and the lifetime only {economics.lifetime:g}",
            study.places.get("financing.loan_term"),
            "a loan must be repaid while the plant runs",
        )

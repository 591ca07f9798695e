"""Forecasts of all wind farms together: the spec's own, or drawn for any wind model.

A drawn forecast sees the wind through noise, and is the mean of all winds that could have looked
like that (the posterior mean). So it has no bias at any level, which wind plus noise would have.
"""

import math
from functools import cached_property

import numpy as np

from ted_dsl.samples.weather import Weather, is_drawn, rng_of, seed_of
from ted_dsl.study.blocks.wind import farm_weights
from ted_dsl.study.operation import ERROR_MEMORY, OperatingRules
from ted_dsl.study.parameter import Floats
from ted_dsl.study.study import Study

_CLIMATE_STEPS, _MOST_CLIMATE_SAMPLES = 60_000, 200
_LEVELS, _SIGNALS = 200, 600
_REACH = 6.0  # standard deviations of the noise
_FORGOTTEN = 1e-4  # of an error
_BISECTIONS = 18


class Forecaster:
    """Forecast i depends only on the seed, i and that sample's wind, which it leaves as it is."""

    def __init__(self, study: Study, rules: OperatingRules) -> None:
        self._study, self._rules, self.weights = study, rules, farm_weights(study.farms)

    @cached_property
    def _climate(self) -> Floats:
        """The wind of enough samples to show its distribution, with a row for each."""
        study, count = self._study, self._study.winters or 1
        if any(map(is_drawn, study.farms)):
            enough = min(math.ceil(_CLIMATE_STEPS / study.season.steps), _MOST_CLIMATE_SAMPLES)
            count *= math.ceil(enough / count)
        weather = Weather(study)
        return np.array([self.weights @ weather.wind(index) for index in range(count)])

    @cached_property
    def greatest_output(self) -> float:
        return float(self._climate.max())

    @cached_property
    def rmse(self) -> float:
        """In MW. No drawn forecast is worse than the mean wind."""
        if (given := self._rules.wind_forecast) is not None:
            return float(np.sqrt(np.mean((self._climate - given) ** 2)))
        return min(self._rules.wind_error * self.greatest_output, float(self._climate.std()))

    def __call__(self, index: int, wind: Floats) -> Floats:
        """`wind` has a row for each farm."""
        total, given = self.weights @ wind, self._rules.wind_forecast
        if given is not None:
            return np.atleast_2d(given)[index % len(np.atleast_2d(given))]
        if not self.rmse:
            return np.asarray(total)
        deviation, signals, means = self._posterior
        return np.interp(total + deviation * self._noise(index), signals, means)

    def _noise(self, index: int) -> Floats:
        """Standard normal, with the memory of a forecast's errors."""
        season = self._study.season
        memory = ERROR_MEMORY**season.step
        length = min(math.ceil(math.log(_FORGOTTEN) / math.log(memory or _FORGOTTEN)), 10_000)
        weights = memory ** np.arange(length)
        rng = rng_of(seed_of(self._study.settings.seed, index, "wind forecast"))
        draws = rng.standard_normal(season.steps + length - 1)
        return np.convolve(draws, weights / np.linalg.norm(weights), "valid")

    @cached_property
    def _posterior(self) -> tuple[float, Floats, Floats]:
        """The deviation of the noise that gives the RMSE, and the forecast at some signals."""
        winds = self._climate.ravel()
        counts, edges = np.histogram(winds, _LEVELS)
        sums, _ = np.histogram(winds, edges, weights=winds)
        levels, chances = sums[counts > 0] / counts[counts > 0], counts[counts > 0] / len(winds)
        least, most = 0.9 * self.rmse, 1e3 * self.greatest_output
        for _ in range(_BISECTIONS):
            deviation = math.sqrt(least * most)
            signals, means, rmse = _seen_through(deviation, levels, chances)
            least, most = (deviation, most) if rmse < self.rmse else (least, deviation)
        return deviation, signals, means


def _seen_through(
    deviation: float, levels: Floats, chances: Floats
) -> tuple[Floats, Floats, float]:
    """Some signals, the mean wind at each, and the RMSE of those means."""
    signals = np.linspace(levels[0] - _REACH * deviation, levels[-1] + _REACH * deviation, _SIGNALS)
    joint = chances * np.exp(-0.5 * ((signals[:, None] - levels) / deviation) ** 2)
    density = joint.sum(axis=1)
    means = np.divide(joint @ levels, density, out=signals.copy(), where=density > 0)
    squared_errors = (joint * (means[:, None] - levels) ** 2).sum() / density.sum()
    return signals, means, math.sqrt(squared_errors)

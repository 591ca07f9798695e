"""Samples of wind and demand. Sample i depends only on the seed, i and the blocks' names."""

import threading
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ted_dsl.dispatch.schedule import Sample
from ted_dsl.errors import Diagnostic, TedError
from ted_dsl.samples.forecast import Forecaster
from ted_dsl.samples.weather import Weather, is_drawn, rng_of, seed_of
from ted_dsl.study.blocks.demand import MOST_DEVIATIONS
from ted_dsl.study.parameter import Floats
from ted_dsl.study.periods import period_studies
from ted_dsl.study.settings import DEFAULT_SAMPLES
from ted_dsl.study.study import Study, selection_of
from ted_dsl.study.winters import list_lengths

CACHE_BYTES = 400e6
# Drawing is many short NumPy calls. Threads that do it at once only pass the interpreter's lock
# to and fro, so one draws while the others dispatch.
_DRAWING = threading.Lock()

# The wind, and for each kind of demand a standard normal number a day.
Drawn = tuple[Floats, dict[str, Floats]]


def is_random(study: Study) -> bool:
    """Whether new samples would differ from the old."""
    return any(
        any(map(is_drawn, period.farms))
        or any(demand.power_uncertainty or demand.heat_uncertainty for demand in period.demands)
        for period in period_studies(study)
    )


def sample_count(study: Study) -> int:
    """How many samples the study has."""
    if selection := selection_of(study):
        return len(selection)
    asked, lengths = study.settings.samples, list_lengths(study)
    for name, length in lengths.items():
        if (other := asked or study.winters) != length:
            block = name.partition(".")[0]
            what = f"wind {name}" if name == block else name
            where = "are asked for" if asked else "are in another list"
            message = f"{what} lists {length} samples, but {other} {where}"
            place = study.places.get(name) or study.places.get(block)
            raise TedError(Diagnostic(message, place, "a list fixes the number of samples"))
    return study.winters or ((asked or DEFAULT_SAMPLES) if is_random(study) else 1)


def truncated_normal(rng: np.random.Generator, count: int) -> Floats:
    """Standard normal draws; those beyond three deviations are drawn again."""
    draws = rng.standard_normal(count)
    while (outside := np.abs(draws) > MOST_DEVIATIONS).any():
        draws[outside] = rng.standard_normal(outside.sum())
    return draws


def demand_sampler(study: Study) -> "Sampler":
    """One that spares the work of drawing the wind."""
    return Sampler(study.with_blocks(block for block in study.blocks if block not in study.farms))


class Sampler:
    """Makes any sample on request, and keeps the first ones while they fit in a fixed budget."""

    def __init__(self, study: Study, wind_scale: float = 1.0, *, periods: int = 1) -> None:
        """So many `periods` have a sampler each, and share the budget."""
        self._season, self._seed = study.season, study.settings.seed
        self._weather, self._wind_scale = Weather(study), wind_scale
        self._forecaster = study.operation and Forecaster(study, study.operation)
        self._selection = np.array(selection_of(study), int)
        self._balances = 1 + len(study.network_names)  # power, then each network's heat
        row_of = {name: row for row, name in enumerate(study.network_names, 1)}
        self._loads = []
        self._streams: dict[str, str] = {}  # of power and of heat, named after the first to use it
        for demand in study.demands:
            for row, kind in ((0, "power"), (row_of.get(demand.network or "", 1), "heat")):
                if deviation := getattr(demand, f"{kind}_uncertainty"):
                    self._streams.setdefault(kind, f"{demand.name}.{kind}")
                if (series := getattr(demand, kind)) is not None:
                    self._loads.append((kind, row, np.atleast_2d(series), deviation))
        day = self._season.day_of_step
        firsts = np.flatnonzero(np.diff(day, prepend=-1))
        self._days, self._steps_a_day = day[firsts], np.diff(firsts, append=len(day))
        floats = len(study.farms) * self._season.steps + len(self._streams) * self._season.days
        self._keep_below = CACHE_BYTES / periods / (8 * floats + 1000)
        self._kept: dict[int, Drawn] = {}

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_kept": {}}

    def __call__(self, which: int | Sequence[int]) -> Sample:
        """One sample, or a batch."""
        numbers = self._numbers(which)
        with _DRAWING:
            winds, noises = zip(*map(self._drawn, numbers.tolist()), strict=True)
        demand = np.zeros((self._balances, len(numbers), self._season.steps))
        for kind, row, winters, deviation in self._loads:
            load = winters[numbers % len(winters)] if len(winters) > 1 else winters
            if deviation:
                daily = 1 + deviation * np.array([noise[kind] for noise in noises])
                load = load * daily[:, self._days].repeat(self._steps_a_day, axis=1)
            demand[row] += load
        each = slice(None) if isinstance(which, Sequence) else 0
        return Sample(demand[0, each], demand[1:, each], np.stack(winds, axis=1)[:, each])

    def forecast(self, which: int | Sequence[int]) -> Floats | None:
        """That of all farms together; None where the dispatch has perfect foresight."""
        if not (forecaster := self._forecaster):
            return None
        with _DRAWING:
            forecasts = [
                self._wind_scale * forecaster(number, self._drawn(number)[0] / self._wind_scale)
                for number in self._numbers(which).tolist()
            ]
        return np.array(forecasts) if isinstance(which, Sequence) else forecasts[0]

    def _numbers(self, which: int | Sequence[int]) -> NDArray[np.int64]:
        numbers = np.atleast_1d(which)
        return self._selection[numbers] if self._selection.size else numbers

    def _drawn(self, index: int) -> Drawn:
        drawn = self._kept.get(index) or self._draw(index)
        if index < self._keep_below:
            self._kept[index] = drawn
        return drawn

    def _draw(self, index: int) -> Drawn:
        daily = {
            kind: truncated_normal(rng_of(seed_of(self._seed, index, name)), self._season.days)
            for kind, name in self._streams.items()
        }
        return self._wind_scale * self._weather.wind(index), daily

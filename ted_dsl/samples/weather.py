"""One weather for all wind farms, whatever their plugins draw from `rng`.

The weather of a sample is a standard normal number for each step. Every farm's `rng` starts in the
state that gives those numbers, which is enough for a plugin that draws them. Any other keeps its
own distribution, and one of its draws is put in the weather's order: the largest value goes to the
windiest step or day. That order is a random permutation, so each farm alone is as it would be.
"""

import hashlib
import math
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ted_dsl.errors import Diagnostic, warning
from ted_dsl.plugin.blame import blaming
from ted_dsl.plugin.checked_calls import wind_from
from ted_dsl.plugin.farm_rng import FarmRng
from ted_dsl.study.parameter import Floats
from ted_dsl.study.season import Season
from ted_dsl.study.study import PluginBlock, Study

_DISTRIBUTIONS = (
    *("beta", "chisquare", "exponential", "gamma", "gumbel", "laplace", "logistic", "lognormal"),
    *("normal", "random", "rayleigh", "standard_exponential", "standard_gamma", "standard_normal"),
    *("standard_t", "triangular", "uniform", "wald", "weibull"),
)
_TRIAL_STEPS, _MOST_TRIALS = 3000, 64  # to find out which of a plugin's draws is its weather
_MOST_DRAWS = 4
_CLEARLY_BETTER = 1.5


def seed_of(*parts: object) -> bytes:
    return hashlib.sha256(" ".join(map(str, parts)).encode()).digest()


def _bits(seed: bytes) -> np.random.PCG64:
    return np.random.PCG64(np.frombuffer(seed, "<u4"))


def rng_of(seed: bytes) -> np.random.Generator:
    return np.random.Generator(_bits(seed))


class _Sky:
    """The weather of one sample."""

    def __init__(self, seed: bytes, season: Season) -> None:
        self.seed, self._season = seed, season
        self.lengths = (season.steps, season.days)

    @cached_property
    def normals(self) -> Floats:
        return rng_of(self.seed).standard_normal(self._season.steps)

    def calmest_first(self, length: int) -> Any:
        """The order of the steps, or of the days."""
        if length == self._season.steps:
            return self.normals.argsort()
        day = self._season.day_of_step
        totals, steps = (np.bincount(day, weights, length) for weights in (self.normals, None))
        return (totals / np.sqrt(np.maximum(steps, 1))).argsort()


class _Ordering(NamedTuple):
    """Which of a plugin's draws by step or by day is its weather, and whether high means windy."""

    draw: int
    rising: bool


class _OrderedRng(FarmRng):
    """Hands out one draw in the weather's order."""

    def __init__(self, sky: _Sky, ordering: _Ordering) -> None:
        super().__init__(_bits(seed_of(sky.seed.hex())))  # values must not depend on their order
        self._sky, self._ordering = sky, ordering
        self.draws = 0


def _ordered(distribution: str) -> Callable[..., Any]:
    plain = getattr(np.random.Generator, distribution)

    def draw(rng: _OrderedRng, *args: Any, **keywords: Any) -> Any:
        values = plain(rng, *args, **keywords)
        if not isinstance(values, np.ndarray) or values.ndim != 1:
            return values
        # Values with parameters of their own cannot change places.
        alike = all(np.size(each) == 1 for each in (*args, *keywords.values()))
        if alike and len(values) in rng._sky.lengths:
            if rng.draws == rng._ordering.draw:
                order = rng._sky.calmest_first(len(values))
                values[order if rng._ordering.rising else order[::-1]] = np.sort(values)
            rng.draws += 1
        return values

    return draw


for _name in _DISTRIBUTIONS:
    setattr(_OrderedRng, _name, _ordered(_name))


class _Fit(NamedTuple):
    """How a plugin is tied to the weather; without an ordering, by the state of its `rng`."""

    ordering: _Ordering | None
    follows: bool


def is_drawn(farm: PluginBlock) -> bool:
    return getattr(farm.model, "random", True)


class Weather:
    """The wind of a study's farms in any sample."""

    def __init__(self, study: Study) -> None:
        self._season, self._seed, self._farms = study.season, study.settings.seed, study.farms
        self._drawn = list(filter(is_drawn, study.farms))

    def wind(self, index: int) -> Floats:
        """Available MW, with a row a farm."""
        first = self._drawn[0].name if self._drawn else ""
        sky = _Sky(seed_of(self._seed, index, first), self._season)
        wind = np.empty((len(self._farms), self._season.steps))
        for row, farm in enumerate(self._farms):
            if len(self._drawn) > 1 and is_drawn(farm):
                rng = self._rng(farm, sky, self._fits[farm.model.name].ordering)
            else:
                rng = rng_of(sky.seed)
            wind[row] = self._sample(farm, index, rng)
        return wind

    def warnings(self) -> Iterator[Diagnostic]:
        """Farms whose winds are independent, which understates curtailment."""
        hint = "independent winds even each other out, so curtailment may be understated"
        measured = [farm for farm in self._farms if not is_drawn(farm)]
        if self._drawn and measured:
            drawn = self._drawn[0]
            message = f"wind {drawn.name} is drawn at random, and cannot follow the given wind of "
            yield warning(message + measured[0].name, drawn.place, hint)
        if len(plugins := {farm.model.name: farm for farm in self._drawn}) > 1:
            for name, farm in plugins.items():
                if not self._fits[name].follows:
                    message = f"farms that use {name} do not share the weather of the other farms"
                    yield warning(message, farm.place, hint)

    @staticmethod
    def _rng(farm: PluginBlock, sky: _Sky, ordering: _Ordering | None) -> Any:
        rng = _OrderedRng(sky, ordering) if ordering else FarmRng(_bits(sky.seed))
        rng.own_seed = seed_of(sky.seed.hex(), farm.name)
        return rng

    def _sample(self, farm: PluginBlock, index: int, rng: np.random.Generator) -> Floats:
        # Fresh samples go through a fixed list again, with new random numbers.
        fixed = getattr(farm.model, "sample_count", None)
        with blaming(farm):
            return wind_from(farm.model, self._season, index % fixed if fixed else index, rng)

    @cached_property
    def _fits(self) -> dict[str, _Fit]:
        names = dict.fromkeys(farm.model.name for farm in self._drawn)
        return {name: self._fit([f for f in self._drawn if f.model.name == name]) for name in names}

    def _fit(self, farms: list[PluginBlock]) -> _Fit:
        """Try each way to tie one plugin's farms to the weather, and keep the closest."""
        trials = min(math.ceil(_TRIAL_STEPS / self._season.steps), _MOST_TRIALS)
        skies = [_Sky(seed_of("trial", trial), self._season) for trial in range(trials)]
        normals = np.concatenate([sky.normals for sky in skies])

        def correlation(ordering: _Ordering | None) -> float:
            winds = [
                [self._sample(farm, 0, self._rng(farm, sky, ordering)) for sky in skies]
                for farm in farms
            ]
            total = np.sum(winds, axis=0).ravel()
            return float(np.corrcoef(total, normals)[0, 1]) if np.ptp(total) else 0.0

        counter = self._rng(farms[0], skies[0], _Ordering(0, True))
        self._sample(farms[0], 0, counter)
        draws = range(min(counter.draws, _MOST_DRAWS))
        orderings = [_Ordering(draw, rising) for draw in draws for rising in (True, False)]
        as_it_is, scores = correlation(None), {each: correlation(each) for each in orderings}
        if scores and max(scores.values()) > _CLEARLY_BETTER * as_it_is:
            return _Fit(max(scores, key=scores.__getitem__), True)
        return _Fit(None, bool(scores) or as_it_is > 3 / math.sqrt(len(normals)))

"""A region has one weather, however its farms and demands are cut into blocks."""

import pickle
from datetime import datetime

import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import ted_dsl
from ted_dsl.samples.sampler import Sampler
from ted_dsl.samples.weather import Weather
from ted_dsl.study.blocks.demand import Demand
from ted_dsl.study.blocks.wind import Farm
from ted_dsl.study.season import Season
from ted_dsl.study.study import Study
from ted_dsl_wind.series import Series
from ted_dsl_wind.weibull import Weibull
from tests.small_specs import FUXIN

# Its output rises with the speed over all speeds that occur.
FARM = Weibull(shape=20, scale=28, turbines=1, rated_power=2, cut_in=0, rated_speed=40, cut_out=50)


@attrs.frozen
class Drawing:
    """A plugin that knows nothing of other farms."""

    name: str
    draw: object

    def sample(self, season, index, rng):
        return self.draw(rng, season)


def outages_first(rng, season):
    working = rng.random(season.steps) < 0.99
    return working * rng.rayleigh(size=season.steps)


HOURLY = {
    "weibull_draw": lambda rng, season: rng.weibull(2, season.steps),
    "falling": lambda rng, season: -np.log(rng.random(season.steps)),
    "one_by_one": lambda rng, season: np.exp([rng.normal() for _ in range(season.steps)]),
    "outages_first": outages_first,
}


def daily(mean):
    return Drawing("daily", lambda rng, s: rng.beta(2 * mean, 2 - 2 * mean, s.days)[s.day_of_step])


def region(models, demands=(), days=100):
    farms = tuple(Farm(f"farm{n}", model, "test") for n, model in enumerate(models))
    season = Season(start=datetime(2022, 1, 1), length=24.0 * days)
    return Study(season=season, currency="EUR", blocks=(*farms, *demands))


def winds(*models):
    return Weather(region(models)).wind(0)


def rank_correlation(*models):
    return stats.spearmanr(*winds(*models)).statistic


@given(
    turbines=st.lists(st.integers(1, 300), min_size=2, max_size=6),
    loads=st.lists(st.floats(1, 500), min_size=2, max_size=4),
    autocorrelation=st.floats(0, 0.98),
    deviation=st.floats(0, 0.3),
    index=st.integers(0, 1000),
)
def test_splitting_farms_and_demands_changes_no_sample(
    turbines, loads, autocorrelation, deviation, index
):
    def sample(farms, demands):
        models = [attrs.evolve(FARM, turbines=n, autocorrelation=autocorrelation) for n in farms]
        noise = {"power_uncertainty": deviation, "heat_uncertainty": deviation / 2}
        blocks = [
            Demand(f"town{n}", power=np.full(120, load), heat=np.full(120, 2 * load), **noise)
            for n, load in enumerate(demands)
        ]
        power, heat, wind = Sampler(region(models, blocks, days=5))(index)
        return np.vstack([power, heat, wind.sum(axis=0)])

    assert sample(turbines, loads) == pytest.approx(sample([sum(turbines)], [sum(loads)]))


def test_fuxin_curtails_as_much_with_its_farm_in_six_blocks(tmp_path):
    blocks = "".join(f"wind part{n} like farms {{}}\n" for n in range(5))
    (tmp_path / "six.ted").write_text(f'include "{FUXIN.as_posix()}"\n{blocks}')
    studies = (
        ted_dsl.load(FUXIN),
        ted_dsl.load(tmp_path / "six.ted", None, {"farms.turbines": "100"}),
    )
    one, six = (ted_dsl.solve(study, samples=2) for study in studies)
    assert six.baseline.curtailment_rate == pytest.approx(one.baseline.curtailment_rate)
    assert six.annual_profit == pytest.approx(one.annual_profit, rel=1e-3)


def test_one_farm_and_one_demand_keep_their_samples():
    sample = Sampler(ted_dsl.load(FUXIN, overrides={"farms.availability": "95 %"}))(3)
    assert [part.sum() for part in sample] == pytest.approx(
        [4687524.5046, 3871180.1734, 931237.9766], rel=1e-9
    )


@pytest.mark.parametrize(("first", "second"), [(0, 0), (0.3, 0.3), (0.8, 0.8), (1, 0.25)])
def test_the_normal_series_of_two_farms_correlate_as_asked(first, second):
    farms = [attrs.evolve(FARM, correlation=r, autocorrelation=0.5) for r in (first, second)]
    of_ranks = stats.spearmanr(*Weather(region(farms, days=1000)).wind(0)).statistic
    assert 2 * np.sin(np.pi / 6 * of_ranks) == pytest.approx(np.sqrt(first * second), abs=0.03)


def test_each_farm_has_its_own_outages():
    farm = attrs.evolve(FARM, availability=0.5)
    assert abs(np.corrcoef(winds(farm, farm) > 0)[0, 1]) < 0.3


@pytest.mark.parametrize("name", HOURLY)
def test_plugins_that_draw_differently_share_the_weather(name):
    assert rank_correlation(FARM, Drawing(name, HOURLY[name])) > 0.95


def test_farms_share_windy_days_though_their_draws_fall_out_of_step():
    assert rank_correlation(daily(0.2), daily(0.6)) == pytest.approx(1)
    assert rank_correlation(attrs.evolve(FARM, autocorrelation=0.9), daily(0.3)) > 0.4


def test_sharing_leaves_a_farms_own_distribution_as_it_is():
    def two_draws(rng, season):
        return 100 + rng.normal(size=season.steps) + 2 * rng.normal(size=season.steps)

    wind = winds(FARM, Drawing("two_draws", two_draws))[1]
    assert stats.kstest(wind, stats.norm(100, np.sqrt(5)).cdf).pvalue > 0.01
    assert abs(np.corrcoef(wind[1:], wind[:-1])[0, 1]) < 0.06


def test_a_plugin_may_spawn_generators():
    spawning = Drawing("spawning", lambda rng, season: rng.spawn(1)[0].random(season.steps))
    assert rank_correlation(spawning, spawning) == pytest.approx(1)


def test_a_worker_draws_the_same_weather():
    sampler = Sampler(region([FARM, Drawing("other", outages_first)], days=3))
    assert np.array_equal(pickle.loads(pickle.dumps(sampler))(7).wind, sampler(7).wind)


def test_farms_that_cannot_share_the_weather_draw_a_warning():
    def warnings(*models):
        return " ".join(each.message for each in Weather(region(models)).warnings())

    rolled = Drawing("rolled", lambda rng, s: np.roll(np.arange(s.steps), rng.integers(s.steps)))
    assert "rolled do not share" in warnings(FARM, rolled)
    assert "cannot follow the given wind" in warnings(FARM, Series(power=np.ones(2400)))
    assert not warnings(rolled, rolled)
    assert not warnings(FARM, daily(0.3), Drawing("one_by_one", HOURLY["one_by_one"]))

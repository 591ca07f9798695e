from datetime import datetime

import attrs
import numpy as np
import pytest
from scipy import stats

from ted_dsl.plugin import Season, Sizes
from ted_dsl_costs.itemized import Itemized
from ted_dsl_costs.turnkey import Turnkey
from ted_dsl_wind.weibull import Weibull, turbine_output

FARM = Weibull(shape=2.1, scale=8, turbines=50, rated_power=2, cut_in=3, rated_speed=11, cut_out=25)
ITEMIZED = Itemized(
    boiler=1000, tank=10, transformer=100, building=2, temperature_swing=50, capacity_tariff=5
)


def season(steps, step=1.0):
    return Season(start=datetime(2022, 1, 1), length=steps * step, step=step)


@pytest.mark.parametrize("autocorrelation", [0, 0.93])
@pytest.mark.parametrize("step", [0, -1])
def test_speeds_are_weibull_from_the_first_step_to_the_last(autocorrelation, step):
    farm, rng = attrs.evolve(FARM, autocorrelation=autocorrelation), np.random.default_rng(1)
    day = season(24)
    speeds = [farm.speeds(day, rng)[step] for _ in range(4000)]
    assert stats.kstest(speeds, stats.weibull_min(2.1, scale=8).cdf).pvalue > 0.01


@pytest.mark.parametrize("step", [0.25, 1.0])
def test_autocorrelation_is_from_hour_to_hour_at_any_step(step):
    farm = attrs.evolve(FARM, autocorrelation=0.9)
    speeds = farm.speeds(season(200_000, step), np.random.default_rng(2))
    normal, lag = stats.norm.ppf(stats.weibull_min(2.1, scale=8).cdf(speeds)), int(1 / step)
    assert np.corrcoef(normal[lag:], normal[:-lag])[0, 1] == pytest.approx(0.9, abs=0.01)


def test_the_turbine_curve_is_the_parabola_between_cut_in_and_rated():
    speeds = np.linspace(3.5, 11, 16)
    parabola = 0.124742 - 0.087012 * speeds + 0.015144 * speeds**2
    assert turbine_output(speeds, 3, 11, 25) == pytest.approx(parabola, abs=1e-4)
    assert turbine_output(np.array([0, 3, 24.9, 25, 40]), 3, 11, 25).tolist() == [0, 0, 1, 0, 0]


def test_wake_and_availability_scale_the_mean():
    lossy = attrs.evolve(FARM, wake=0.9, availability=0.8)
    means = [
        farm.sample(season(9000), 0, np.random.default_rng(3)).mean() for farm in (lossy, FARM)
    ]
    assert means[0] / means[1] == pytest.approx(0.72, abs=0.005)


def test_itemized_prices_each_item():
    costs = attrs.evolve(ITEMIZED, pump=7).costs(Sizes(100, 200, 209))  # a tank of 3,600 m³
    assert costs.investment == pytest.approx(
        {
            "boiler": 100_000,
            "tank": 36_000,
            "accessories": 13_600,
            "installation": 44_880,
            "pumps": 63,
            "transformer": 13_080,
            "building": 10_800,
        }
    )
    assert sum(costs.yearly.values()) == pytest.approx(0.03 * 218_423 + 12 * 5 * 130.8)


@pytest.mark.parametrize(
    "model", [ITEMIZED, Turnkey(boiler_power=1, storage_power=2, storage_energy=3, fixed_om=0.1)]
)
def test_nothing_built_costs_nothing(model):
    costs = model.costs(Sizes(0, 0, 0))
    assert not any([*costs.investment.values(), *costs.yearly.values()])

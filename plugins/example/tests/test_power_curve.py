# ruff: noqa: ANN001, ANN201, ANN202
import socket
from datetime import datetime

import attrs
import numpy as np
import pandas as pd
import pytest
from ted_dsl_power_curve import PowerCurve
from windpowerlib import ModelChain, WindTurbine

from ted_dsl.plugin import ParameterError, Season, check_wind_model

SEASON = Season(start=datetime(2022, 1, 1), length=2000)
# Calms and storms included: both ends of every curve are passed.
WINTERS = 8 * np.random.default_rng(0).weibull(1.6, (3, SEASON.steps))
FARM = PowerCurve(
    speed=WINTERS[0],
    measurement_height=10,
    hub_height=120,
    roughness=0.1,
    curve_speed=np.array([3.0, 13.0, 25.0]),
    curve_power=np.array([0.0, 2.0, 2.0]),
    turbines=7,
    losses=0.1,
)


@pytest.fixture(autouse=True)
def _offline(monkeypatch):
    for name in ("socket", "getaddrinfo"):
        monkeypatch.setattr(socket, name, lambda *_, **__: pytest.fail("used the network"))


def power_of(farm, index=0):
    return farm.sample(SEASON, index, np.random.default_rng(0))


@pytest.mark.parametrize("turbine_type", ["E-126/4200", "V90/2000", "N131/3600", "GE120/2750"])
@pytest.mark.parametrize("height", [10, 140])
@pytest.mark.parametrize("profile", ["logarithmic", "hellman"])
def test_it_agrees_with_windpowerlib(turbine_type, height, profile):
    turbine = WindTurbine(turbine_type=turbine_type, hub_height=120)
    weather = pd.DataFrame({("wind_speed", height): WINTERS[0], ("roughness_length", 0): 0.1})
    chain = ModelChain(turbine, wind_speed_model=profile, hellman_exp=0.2)
    watts = chain.run_model(weather).power_output.to_numpy()
    farm = attrs.evolve(
        FARM,
        measurement_height=height,
        curve_speed=turbine.power_curve["wind_speed"].to_numpy(),
        curve_power=turbine.power_curve["value"].to_numpy() / 1e6,
        **({"roughness": None, "hellman_exponent": 0.2} if profile == "hellman" else {}),
    )
    assert watts.max() >= 0.99 * turbine.nominal_power
    assert power_of(farm) == pytest.approx(7 * 0.9 * watts / 1e6, rel=1e-9, abs=1e-12)


def test_speed_measured_at_the_hub_goes_straight_through_the_curve():
    speed = np.array([2, 3, 8, 13, 25, 25.1])
    farm = attrs.evolve(FARM, speed=speed, measurement_height=120, roughness=None)
    assert power_of(farm) == pytest.approx([0, 0, 6.3, 12.6, 12.6, 0])


def test_each_winter_of_a_list_is_a_sample():
    farm = attrs.evolve(FARM, speed=WINTERS)
    assert (farm.sample_count, FARM.sample_count) == (3, None)
    assert np.array_equal(power_of(farm, 2), power_of(attrs.evolve(FARM, speed=WINTERS[2])))


@pytest.mark.parametrize("speed", [WINTERS[0], WINTERS], ids=["one winter", "a list"])
def test_it_conforms(speed):
    check_wind_model(attrs.evolve(FARM, speed=speed))


@pytest.mark.parametrize(
    ("changes", "key", "words"),
    [
        ({"curve_power": [0, 2]}, "curve_power", "3 values"),
        ({"curve_speed": [3], "curve_power": [2]}, "curve_speed", "two points"),
        ({"curve_speed": [3, 13, 12]}, "curve_speed", "12 m/s follows 13"),
        ({"curve_power": [0, 2000, 2000]}, "curve_power", "no turbine"),
        ({"hellman_exponent": 0.2}, "hellman_exponent", "both are given"),
        ({"roughness": None}, "hub_height", "heights differ"),
        ({"roughness": 10}, "roughness", "below both heights"),
    ],
)
def test_keys_that_do_not_fit_together_are_refused(changes, key, words):
    with pytest.raises(ParameterError, match=words) as refusal:
        attrs.evolve(FARM, **changes)
    assert refusal.value.key == key

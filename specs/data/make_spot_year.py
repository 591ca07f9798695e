"""Writes spot_year.csv: an invented year of hourly power prices, gas prices and temperatures.

No figure is measured. The shapes are assumed, and loosely those of a windy northern market.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.signal import lfilter

rng = np.random.default_rng(2025)
times = pd.date_range("2025-01-01", periods=8760, freq="h", tz="UTC")


def spells(memory: float) -> NDArray[np.float64]:
    """Standard normal noise with this correlation from hour to hour."""
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.standard_normal(len(times)))


winter = np.cos(2 * np.pi * (np.arange(len(times)) / 24 - 20) / 365)
day = 2 * np.pi * times.hour.to_numpy() / 24
temperature = 9 - 8 * winter - 2 * np.cos(day - 0.8) + 3 * spells(0.99)
gas = np.repeat((34 + 5 * winter + 3 * spells(0.999))[::24], 24)
sun = (1 - winter) * np.maximum(-np.cos(day + 0.2), 0) ** 2
price = 2.4 * gas + 16 * np.cos(2 * day - 3.4) - 32 * sun - 42 * spells(0.96) + 6 * spells(0.3)
price = np.where(price < 0, price / 4, price)  # wind farms stop as prices fall below zero

table = {"temperature": temperature.round(1), "price": price.round(1), "gas": gas.round(1)}
pd.DataFrame(table, times.strftime("%Y-%m-%dT%H:%MZ")).to_csv(
    Path(__file__).with_name("spot_year.csv"), index_label="time", lineterminator="\n"
)

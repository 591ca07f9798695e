"""Time to read quarter-hours, by the length of the file."""

import tempfile
import time
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd

from ted_dsl.series.request import ReadRequest
from ted_dsl.series.tables import TableReader
from ted_dsl.study.season import Season

if __name__ == "__main__":
    for years in (1, 5, 10):
        times = pd.date_range("2010-01-01", periods=years * 365 * 96, freq="15min")
        load = np.random.default_rng(0).uniform(900, 1500, len(times)).round(2)
        season = Season(start=datetime(2010, 1, 1), length=len(times) / 4, step=0.25)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "load.csv")
            table = pd.DataFrame({"time": times, "load": load, "wind": load / 3})
            table.to_csv(path, sep=";", decimal=",", date_format="%d.%m.%Y %H:%M", index=False)
            started = time.perf_counter()
            values = TableReader().read(path, ReadRequest(column="load"), season).values
            seconds = time.perf_counter() - started
        assert np.array_equal(values, load)
        print(f"reading {years:2} years, {len(times):7,} rows {seconds:8.2f} s")

"""Figures of one sample's schedule: the season, and the plants' regions."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ted_dsl.report.drawing import AFTER, BEFORE, Chart, figure, plain
from ted_dsl.sizing.result import Result
from ted_dsl.study.plants import Chp

MOST_POINTS = 1000
_FIRST = "The first sample."


def total_of(schedule: pd.DataFrame, columns: list[str]) -> pd.Series:
    return schedule[[column for column in columns if column in schedule]].sum(axis=1)


def inputs_of(result: Result, schedule: pd.DataFrame) -> pd.DataFrame:
    wind = total_of(schedule, [f"{farm.name}.available_mw" for farm in result.study.farms])
    power, heat = schedule["demand.power_mw"], schedule["demand.heat_mw"]
    return pd.DataFrame({"Power demand": power, "Heat demand": heat, "Wind available": wind})


def prices_of(result: Result, schedule: pd.DataFrame) -> pd.DataFrame:
    prices = {plain(market.name): market.price for market in result.study.markets}
    return pd.DataFrame(prices, index=schedule.index)


def thinned(frame: pd.DataFrame, steps: int) -> pd.DataFrame:
    """Means over runs of steps, on the local clock."""
    means = frame.groupby(np.arange(len(frame)) // steps).mean().round(2)
    return means.set_axis(pd.DatetimeIndex(frame.index[::steps]).tz_localize(None))


def lines_of(frame: pd.DataFrame) -> list[go.Scatter]:
    return [go.Scatter(x=frame.index, y=frame[name], name=name, mode="lines") for name in frame]


def season_charts(result: Result, schedule: pd.DataFrame) -> Iterator[Chart]:
    inputs, step = inputs_of(result, schedule), result.study.season.step
    inputs = inputs.loc[:, inputs.any()]
    steps = math.ceil(len(inputs) / MOST_POINTS)
    steps = steps if steps == 1 else max(steps, round(24 / step))
    lines = figure(lines_of(thinned(inputs, steps)), "Local time", "MW", showlegend=True)
    yield Chart("Through the season", lines, f"{_FIRST} Means over {steps * step:g} h.")
    day = inputs.groupby(pd.DatetimeIndex(inputs.index).hour).mean()
    yield Chart(
        "Over the mean day", figure(lines_of(day), "Local hour (h)", "MW", showlegend=True), _FIRST
    )
    if result.study.markets:
        prices, unit = prices_of(result, schedule), f"{result.currency}/MWh"
        # Sorted rather than averaged, since the extremes are what a retrofit earns from.
        ranks = np.linspace(0, 1, min(len(prices), MOST_POINTS))
        ranked = prices.quantile(1 - ranks).set_axis(100 * ranks)
        yield Chart("Power price, sorted", figure(lines_of(ranked), "Share of steps (%)", unit))


def cases_of(result: Result) -> list[tuple[str, str, str]]:
    if not result.changes_operation:
        return [("baseline", "Now", BEFORE)]
    return [("baseline", "Before", BEFORE), ("retrofitted", "After", AFTER)]


def region_charts(result: Result, schedule: pd.DataFrame) -> Iterator[Chart]:
    stride = math.ceil(len(schedule) / MOST_POINTS)
    # At random, since a fixed stride would keep to the same hours of the day.
    some = schedule.sample(len(schedule) // stride, random_state=0)
    for plant in result.study.plants:
        if isinstance(plant, Chp):
            heat, power = np.vstack([plant.corners, plant.corners[:1]]).T
            traces = [go.Scatter(x=heat, y=power, name="Region", mode="lines", line_color="#555")]
            for case, name, colour in cases_of(result):
                x, y = (some[f"{case}.{plant.name}.{q}_mw"].round(1) for q in ("heat", "power"))
                marker = {"color": colour, "size": 9 if case == "baseline" else 4, "opacity": 0.6}
                traces.append(go.Scatter(x=x, y=y, name=name, mode="markers", marker=marker))
            drawn = figure(traces, "Heat (MW)", "Power (MW)", height=300)
            yield Chart(plant.name, drawn, f"{len(some):,} steps of the first sample.")

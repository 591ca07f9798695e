"""Figures of one sample's schedule: the season, the plants' regions and the windiest week."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ted_dsl.report.drawing import AFTER, BEFORE, LOSS, WIND, Chart, figure, plain
from ted_dsl.sizing.result import Result
from ted_dsl.study.plants import Chp

_MOST_POINTS = 1000
_HOURS_A_WEEK = 168
_FIRST = "The first sample."


def _total(schedule: pd.DataFrame, columns: list[str]) -> pd.Series:
    return schedule[[column for column in columns if column in schedule]].sum(axis=1)


def _inputs(result: Result, schedule: pd.DataFrame) -> pd.DataFrame:
    wind = _total(schedule, [f"{farm.name}.available_mw" for farm in result.study.farms])
    power, heat = schedule["demand.power_mw"], schedule["demand.heat_mw"]
    return pd.DataFrame({"Power demand": power, "Heat demand": heat, "Wind available": wind})


def _thinned(frame: pd.DataFrame, steps: int) -> pd.DataFrame:
    """Means over runs of steps, on the local clock."""
    means = frame.groupby(np.arange(len(frame)) // steps).mean().round(2)
    return means.set_axis(pd.DatetimeIndex(frame.index[::steps]).tz_localize(None))


def _lines(frame: pd.DataFrame) -> list[go.Scatter]:
    return [go.Scatter(x=frame.index, y=frame[name], name=name, mode="lines") for name in frame]


def season_charts(result: Result, schedule: pd.DataFrame) -> Iterator[Chart]:
    inputs, step = _inputs(result, schedule), result.study.season.step
    steps = math.ceil(len(inputs) / _MOST_POINTS)
    steps = steps if steps == 1 else max(steps, round(24 / step))
    lines = figure(_lines(_thinned(inputs, steps)), "Local time", "MW")
    yield Chart("Through the season", lines, f"{_FIRST} Means over {steps * step:g} h.")
    day = inputs.groupby(pd.DatetimeIndex(inputs.index).hour).mean()
    yield Chart("Over the mean day", figure(_lines(day), "Local hour (h)", "MW"), _FIRST)


def _cases(result: Result) -> list[tuple[str, str, str]]:
    if not result.builds:
        return [("baseline", "Now", BEFORE)]
    return [("baseline", "Before", BEFORE), ("retrofitted", "After", AFTER)]


def region_charts(result: Result, schedule: pd.DataFrame) -> Iterator[Chart]:
    stride = math.ceil(len(schedule) / _MOST_POINTS)
    # At random, since a fixed stride would keep to the same hours of the day.
    some = schedule.sample(len(schedule) // stride, random_state=0)
    for plant in result.study.plants:
        if isinstance(plant, Chp):
            heat, power = np.vstack([plant.corners, plant.corners[:1]]).T
            traces = [go.Scatter(x=heat, y=power, name="Region", mode="lines", line_color="#555")]
            for case, name, colour in _cases(result):
                x, y = (some[f"{case}.{plant.name}.{q}_mw"].round(1) for q in ("heat", "power"))
                marker = {"color": colour, "size": 9 if case == "baseline" else 4, "opacity": 0.6}
                traces.append(go.Scatter(x=x, y=y, name=name, mode="markers", marker=marker))
            drawn = figure(traces, "Heat (MW)", "Power (MW)", height=300)
            yield Chart(plant.name, drawn, f"{len(some):,} steps of the first sample.")


def week_charts(result: Result, schedule: pd.DataFrame) -> Iterator[Chart]:
    study = result.study
    length = min(max(round(_HOURS_A_WEEK / study.season.step), 1), len(schedule))
    wind = _inputs(result, schedule)["Wind available"]
    first = int(wind.rolling(length).sum().to_numpy()[length - 1 :].argmax())
    week = _thinned(schedule.iloc[first : first + length], math.ceil(length / _MOST_POINTS))
    inputs = _inputs(result, week)

    def total(case: str, blocks: tuple, quantity: str) -> pd.Series:
        return _total(week, [f"{case}.{block.name}.{quantity}" for block in blocks])

    def stacked(areas: list, lines: dict[str, pd.Series], unit: str) -> go.Figure:
        traces = [
            go.Scatter(x=week.index, y=y, name=name, stackgroup="1", line={"width": 0, "color": c})
            for name, y, c in areas
            if y.any()
        ]
        for (name, y), dash in zip(lines.items(), ("solid", "dot"), strict=False):
            line = {"color": "#222", "width": 1.2, "dash": dash}
            traces.append(go.Scatter(x=week.index, y=y, name=name, mode="lines", line=line))
        return figure(traces, "Local time", unit, showlegend=True)

    for case, name, _ in _cases(result):
        used = total(case, study.farms, "power_mw")
        areas = [
            ("Plants", total(case, study.plants, "power_mw"), "#888888"),
            ("Wind used", used, WIND),
            ("Curtailed", (inputs["Wind available"] - used).clip(lower=0), LOSS),
        ]
        lines = {"Demand": inputs["Power demand"]}
        if (boilers := total(case, study.teds, "boiler_input_mw")).any():
            lines["With boiler"] = lines["Demand"] + boilers
        yield Chart(f"Power: {name.lower()}", stacked(areas, lines, "Power (MW)"))
    for case, name, _ in _cases(result):
        flow = total(case, study.teds, "storage_flow_mw")
        areas = [
            ("Plants", total(case, study.plants, "heat_mw"), "#888888"),
            ("Boiler", (total(case, study.teds, "heat_mw") - flow).round(1), BEFORE),
            ("From tank", flow.clip(lower=0), AFTER),
        ]
        note = "Heat above the demand goes into the tank." if flow.any() else ""
        drawn = stacked(areas, {"Demand": inputs["Heat demand"]}, "Heat (MW)")
        yield Chart(f"Heat: {name.lower()}", drawn, note)
    tanks = [name for name, sizes in result.sizes.items() if sizes.storage_energy]
    if tanks:
        levels = pd.DataFrame({plain(n): week[f"retrofitted.{n}.level_mwh"] for n in tanks})
        yield Chart("Tank level", figure(_lines(levels), "Local time", "Heat held (MWh)"))

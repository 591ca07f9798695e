"""Figures of the plants: what each makes, where in its region it runs, and when."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ted_dsl.report.drawing import (
    AFTER,
    BEFORE,
    COLOURS,
    Chart,
    figure,
    over_time,
    plain,
    shared_range,
    stride,
)
from ted_dsl.report.sections.flows import BASELINE, Flows
from ted_dsl.report.text.labels import account_label
from ted_dsl.report.text.numbers import headed, per_year
from ted_dsl.report.text.translation import _
from ted_dsl.results.result import Result
from ted_dsl.study.blocks.mode import Mode
from ted_dsl.study.blocks.plants import Chp
from ted_dsl.study.parameter import Floats
from ted_dsl.study.region import hull
from ted_dsl.study.sizes import Design
from ted_dsl.study.study import Study

_MOST_STEPS_DRAWN = 9000
_OFF, _ON = "#f4f4f4", "#9fb4c7"


def modes_of(study: Study, plant: str) -> list[Mode]:
    return [mode for mode in study.of_kind(Mode) if mode.plant == plant]


def changes(result: Result) -> Iterator[Chart]:
    names = [plant.name for plant in result.study.plants]
    if not (names and result.changes_operation):
        return
    bars = []
    for account in ("power_mwh", "heat_mwh"):
        before, after = (
            np.array([case.blocks[name].get(account, 0.0) for name in names])
            for case in (result.baseline, result.retrofitted)
        )
        label = account_label(result.study, account).name
        bars.append(
            go.Bar(y=list(map(plain, names)), x=after - before, name=label, orientation="h")
        )
    layout = {"yaxis_autorange": "reversed", "height": 140 + 32 * len(names)}
    drawn = figure(bars, headed(_("Change"), per_year("MWh")), "", yaxis_type="category", **layout)
    yield Chart(_("Change in each plant's output"), drawn, _("Means over all samples."))


def _outline(corners: Any, name: str, dash: str) -> go.Scatter:
    heat, power = np.vstack([corners, corners[:1]]).T
    line = {"color": "#555", "dash": dash}
    return go.Scatter(x=heat, y=power, name=plain(name), mode="lines", line=line)


def _outlines(plant: Chp, study: Study, sizes: Design) -> dict[str, Floats]:
    """Its region and its modes', at its multiple. One that varies is drawn at its widest."""
    multiple = (
        getattr(sizes.get(plant.name), "multiple", 1) if plant.is_new else plant.multiple.high
    )
    ways = [plant, *(mode.applied_to(plant) for mode in modes_of(study, plant.name))]
    return {way.name: multiple * hull(way.corners.reshape(-1, 2)) for way in ways}


def region_figures(study: Study, sizes: Design) -> dict[str, go.Figure]:
    """The outlines of each CHP plant, all on one scale."""
    outlines = {plant.name: _outlines(plant, study, sizes) for plant in study.of_kind(Chp)}
    every = [corners for own in outlines.values() for corners in own.values()]
    scales = {
        f"{axis}axis_range": shared_range(corners[:, column] for corners in every)
        for column, axis in enumerate("xy")
    }
    figures, axes = {}, (headed(_("Heat"), "MW"), headed(_("Power"), "MW"))
    for plant, by_way in outlines.items():
        own, *of_modes = by_way.items()
        traces = [_outline(own[1], _("Operating region"), "solid")]
        traces += [_outline(corners, name, "dot") for name, corners in of_modes]
        figures[plant] = figure(traces, axes[0], axes[1], height=300, **scales)
    return figures


def regions(flows: Flows) -> Iterator[Chart]:
    schedule = flows.schedule
    # At random, since a fixed stride would keep to the same hours of the day.
    some = schedule.sample(len(schedule) // stride(len(schedule)), random_state=0)
    for plant, drawn in region_figures(flows.study, flows.result.sizes).items():
        for case, name in flows.cases.items():
            x, y = (some[f"{case}.{plant}.{q}_mw"].round(1) for q in ("heat", "power"))
            colour, size = (BEFORE, 9) if case == BASELINE else (AFTER, 4)
            marks = {"marker": {"color": colour, "size": size, "opacity": 0.6}, "cliponaxis": False}
            drawn.add_scatter(x=x, y=y, name=name, mode="markers", **marks)
        yield Chart(plant, drawn, _("{count} steps of the first sample.", count=f"{len(some):,}"))


def states(flows: Flows) -> Iterator[Chart]:
    """When each plant runs, and in which mode."""
    study, every = flows.study, -(-len(flows.schedule) // _MOST_STEPS_DRAWN)
    if not flows.result.commitment:
        return
    schedule = flows.schedule.iloc[::every]
    modes = [mode for plant in study.plants for mode in modes_of(study, plant.name)]
    names = [_("Off"), _("On"), *(mode.name for mode in modes)]
    colours = [_OFF, _ON, *(COLOURS[(n + 1) % len(COLOURS)] for n in range(len(modes)))]
    bands = [[(n + end) / len(names), colour] for n, colour in enumerate(colours) for end in (0, 1)]
    times = pd.DatetimeIndex(schedule.index).tz_localize(None)
    for case, case_name in flows.cases.items():
        codes = {}
        for plant in study.plants:
            in_service = np.broadcast_to(plant.available, len(flows.schedule))[::every]
            codes[plant.name] = np.rint(schedule.get(f"{case}.{plant.name}.on", in_service))
        for code, mode in enumerate(modes, 2):
            is_on = np.asarray(schedule.get(f"{case}.{mode.name}.on", 0)) > 0.5
            codes[mode.plant] = np.where(is_on, code, codes[mode.plant])
        grid = go.Heatmap(
            x0=times[0],
            dx=every * study.season.step * 3600e3,
            y=list(map(plain, codes)),
            z=np.array(list(codes.values()), np.int8),
            **{"zmin": -0.5, "zmax": len(names) - 0.5, "colorscale": bands, "showscale": False},
            **{"ygap": 3, "hoverinfo": "x+y"},
        )
        swatch = {"symbol": "square", "size": 12, "line": {"color": "#999", "width": 1}}
        key = [
            go.Scatter(
                x=[None], y=[None], name=plain(name), mode="markers", marker=swatch | {"color": c}
            )
            for name, c in zip(names, colours, strict=True)
        ]
        layout = {"yaxis_autorange": "reversed", "yaxis_type": "category", "xaxis_type": "date"}
        drawn = over_time([grid, *key], "", height=130 + 28 * len(codes), **layout)
        title = _("{name}: {case}", name=_("When each plant runs"), case=case_name.lower())
        yield Chart(title, drawn, _("The first sample."))

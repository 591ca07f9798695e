"""Figures of why this size was chosen: the objective against the budget, and over the sizes."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ted_dsl.analysis.findings import Findings
from ted_dsl.analysis.surface import TANK_HOURS
from ted_dsl.analysis.valuation import Alternative
from ted_dsl.report.drawing import INK, LOSS, Chart, axis_title, drawn_money, figure
from ted_dsl.report.sections.choice_tables import how_sized
from ted_dsl.report.text.labels import alternative_label, curtailed_label, size_axis, size_named
from ted_dsl.report.text.numbers import headed, number, once, some_of, yearly
from ted_dsl.report.text.translation import _, sentences
from ted_dsl.report.text.wording import sizes_for_npv
from ted_dsl.results.result import Result
from ted_dsl.study.study import Study

_STAR = {"mode": "markers", "marker": {"symbol": "star", "size": 15, "color": LOSS}}
_PATH = {"mode": "lines+markers", "line": {"color": INK, "width": 1}, "marker_size": 3}
_CROSS = {"mode": "markers", "marker": {"symbol": "x", "size": 9, "color": INK}}
_SYMBOLS = ("square", "diamond", "triangle-up", "triangle-down", "cross")


def _objective_axis(result: Result) -> str:
    if sizes_for_npv(result):
        return headed(_("Net present value"), once(result.currency))
    return headed(_("Profit"), yearly(result.currency))


def budget_chart(findings: Findings) -> Chart:
    result, curve = findings.result, findings.budget_curve

    def points(designs: dict[float, Alternative]) -> dict[str, Any]:
        values = [d.npv if sizes_for_npv(result) else d.annual_profit for d in designs.values()]
        return {"x": drawn_money(list(designs)), "y": drawn_money(values), "cliponaxis": False}

    line = {"name": _("Best within the budget"), "mode": "lines+markers"}
    traces = [go.Scatter(**points(dict(curve)), **line)]
    for (name, design), symbol in zip(findings.alternatives.items(), _SYMBOLS, strict=False):
        if design and design.investment != result.investment:
            mark = {"name": alternative_label(name), "marker": {"symbol": symbol, "size": 10}}
            traces.append(go.Scatter(**points({design.investment: design}), mode="markers", **mark))
    chosen = {result.investment: curve[result.investment]}
    traces.append(go.Scatter(**points(chosen), name=_("Chosen"), **_STAR))
    axes = headed(_("Budget"), once(result.currency)), _objective_axis(result)
    drawn = figure(traces, *axes, xaxis_rangemode="tozero", showlegend=True)
    return Chart(_("What a smaller budget earns"), drawn, how_sized(result, curve.values()))


def surface_titles(result: Result) -> list[str]:
    curtailed = [headed(curtailed_label(result.study), "%")] if result.study.renewables else []
    return [axis_title(_objective_axis(result)), *curtailed]


def _following(study: Study, name: str) -> str:
    """How the surface sets the flow into a store."""
    block = name.partition(".")[0]
    store = size_named(study, f"{block}.{size_named(study, name).fills}")
    return _(
        "“{size}” is the {stored} over {hours} h.",
        size=size_axis(study, name),
        stored=_(store.legend or store.label).lower(),
        hours=number(TANK_HOURS),
    )


def surface_charts(findings: Findings) -> Iterator[Chart]:
    result, grid = findings.result, findings.surface
    if grid is None or result.search is None or result.finance is None:
        return
    optimum = result.search.optimum
    note = _(
        "Simulated on {samples}, and scaled to meet the result at the star. Sizes in a "
        "gap break a constraint or leave demand unmet.",
        samples=some_of(grid.samples, result.samples),
    )
    held = (
        _("“{size}” stays at {value}.", size=size_axis(result.study, name), value=number(value))
        for name, value in grid.held.items()
    )
    following = (_following(result.study, name) for name in grid.following)
    note = sentences([note, *held, *following])
    marks: list[tuple[str, Any, Any]] = [(_("Search"), path, _PATH) for path in optimum.paths]
    marks += [(_("Saddle"), optimum.saddles, _CROSS)] if len(optimum.saddles) else []
    marks.append((_("Chosen"), [optimum.point], _STAR))
    objective = result.finance.npv if sizes_for_npv(result) else result.annual_profit
    after = 100 * result.retrofitted.curtailment_rate
    layers = [
        (_objective_axis(result), np.array(drawn_money(grid.objective)), drawn_money(objective)),
        (surface_titles(result)[-1], 100 * grid.curtailment_rate, after),
    ]
    sizes = [size_axis(result.study, name) for name in grid.names]
    for title, (axis, values, chosen) in zip(surface_titles(result), layers, strict=False):
        if len(grid.axes) == 1:
            at = np.asarray(optimum.point)[list(grid.columns)]
            traces = [
                go.Scatter(x=grid.axes[0], y=values, name=_("Simulated"), mode="lines+markers"),
                go.Scatter(x=at, y=[chosen], name=_("Chosen"), **_STAR),
            ]
            yield Chart(title, figure(traces, sizes[0], axis), note)
            continue
        style = {"colorscale": "Blues", "line_width": 0.3, "colorbar_thickness": 12}
        traces = [go.Contour(x=grid.axes[0], y=grid.axes[1], z=values.T, opacity=0.8, **style)]
        for name, points, mark in marks:
            x, y = np.asarray(points)[:, list(grid.columns)].T
            new = all(trace.name != name for trace in traces)
            legend = {"name": name, "showlegend": new, "legendgroup": name}
            traces.append(go.Scatter(x=x, y=y, cliponaxis=False, **legend, **mark))
        ranges = {f"{a}axis_range": axis[[0, -1]] for a, axis in zip("xy", grid.axes, strict=True)}
        yield Chart(title, figure(traces, sizes[0], sizes[1], showlegend=True, **ranges), note)

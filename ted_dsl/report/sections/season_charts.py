"""The first sample's whole season: its inputs, its months and its duration curves."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ted_dsl.report.drawing import (
    AFTER,
    BEFORE,
    INK,
    MOST_POINTS,
    Chart,
    figure,
    lines_of,
    over_time,
    plain,
    stride,
    thinned,
)
from ted_dsl.report.sections.flows import RETROFITTED, Flows
from ted_dsl.report.table import Table
from ted_dsl.report.text.numbers import headed, price_unit
from ted_dsl.report.text.translation import _, sentences


def _in_use(series: dict[str, pd.Series]) -> pd.DataFrame:
    frame = pd.DataFrame(series)
    return frame.loc[:, frame.abs().max() > 1e-4]


def _in_case(flows: Flows, name: str, case: str) -> str:
    if len(flows.cases) == 1:
        return name
    return _("{name}: {case}", name=name, case=flows.cases[case].lower())


def inputs(flows: Flows) -> Iterator[Chart]:
    study, schedule, first = flows.study, flows.schedule, _("The first sample.")
    wind = flows.total([f"{farm.name}.available_mw" for farm in study.farms])
    renewables = flows.total([f"{each.name}.available_mw" for each in study.renewables])
    given = _in_use(
        {
            _("Power demand"): schedule["demand.power_mw"],
            _("Heat demand"): schedule["demand.heat_mw"],
            _("Wind available"): wind,
            _("Solar power available"): renewables - wind,
        }
    )
    step, steps = study.season.step, stride(len(given))
    steps = steps if steps == 1 else max(steps, round(24 / step))
    note = sentences([first, _("Means over {hours} h.", hours=f"{steps * step:g}")])
    yield Chart(_("Through the season"), over_time(lines_of(thinned(given, steps)), "MW"), note)
    day = lines_of(given.groupby(pd.DatetimeIndex(given.index).hour).mean())
    yield Chart(_("Over the mean day"), figure(day, _("Local hour"), "MW", showlegend=True), first)
    if study.markets:
        # Sorted rather than averaged, since the extremes are what a retrofit earns from.
        unit = price_unit(study.currency, "MWh")
        yield _duration(flows, _("Power price, sorted"), flows.prices(), unit)


def _duration(flows: Flows, title: str, series: pd.DataFrame, unit: str = "MW") -> Chart:
    ranks = np.linspace(0, 1, min(len(series), MOST_POINTS))
    ranked = series.quantile(1 - ranks).round(2).set_axis(flows.study.season.length * ranks)
    drawn = figure(lines_of(ranked), _("Hours of the season"), unit, showlegend=True)
    for case, colour in zip(flows.cases, (BEFORE, AFTER), strict=False):
        for trace in drawn.data:
            if trace.name.endswith(_("{name}: {case}", name="", case=flows.cases[case].lower())):
                trace.line.color = colour
    drawn.update_traces({"line": {"color": INK, "dash": "dot"}}, {"name": _("Heat demand")})
    return Chart(title, drawn, _("The first sample. Each line is sorted by itself."))


def _heat_of_plants(flows: Flows) -> dict[str, pd.Series]:
    name = _("Heat from plants")
    made = {_in_case(flows, name, case): flows.of_plants(case, "heat") for case in flows.cases}
    return {_("Heat demand"): flows.schedule["demand.heat_mw"], **made}


def _heat_of_retrofit(flows: Flows) -> dict[str, pd.Series]:
    new = flows.through(RETROFITTED, *flows.networks, only_new=True)
    return {flow.name: flow.values.abs() for flow in new}


def _curtailment(flows: Flows) -> dict[str, pd.Series]:
    name = _("Curtailed")
    return {_in_case(flows, name, case): flows.curtailed(case) for case in flows.cases}


def durations(flows: Flows) -> Iterator[Chart]:
    for title, series in (
        (_("Duration curve of heat"), _heat_of_plants(flows)),
        (_("Duration curve of the retrofit's heat"), _heat_of_retrofit(flows)),
        (_("Duration curve of curtailment"), _curtailment(flows)),
    ):
        if series and not (used := _in_use(series)).empty:
            yield _duration(flows, title, used)


def month_charts(flows: Flows) -> Iterator[Chart]:
    case, demand = list(flows.cases)[-1], flows.by_month(flows.schedule["demand.heat_mw"])
    traces = [
        go.Bar(x=demand.index, y=flows.by_month(values), name=plain(name), marker_color=colour)
        for name, colour, values in flows.through(case, *flows.networks)
    ]
    if traces:
        marks = {"mode": "markers", "marker": {"color": INK, "symbol": "diamond"}}
        traces.append(go.Scatter(x=demand.index, y=demand, name=_("Demand"), **marks))
        layout = {"barmode": "relative", "xaxis_type": "category"}
        drawn = figure(traces, _("Month"), headed(_("Heat"), "MWh"), **layout)
        note = _("With the retrofit.") if case == RETROFITTED else ""
        yield Chart(_("Heat by month"), drawn, sentences([_("The first sample."), note]))


def months(flows: Flows) -> Table:
    name = _("Power from plants")
    power = {_in_case(flows, name, case): flows.of_plants(case, "power") for case in flows.cases}
    series = _in_use(
        _heat_of_plants(flows) | _heat_of_retrofit(flows) | power | _curtailment(flows)
    )
    sums = pd.DataFrame({name: flows.by_month(series[name]) for name in series})
    rows = [*sums.itertuples(name=None), (_("Total"), *sums.sum().tolist())]
    note = _("MWh in the first sample's season, whose totals differ from the means of a year.")
    return Table(_("Operation by month"), (_("Month"), *sums.columns), rows, note)

"""Figures of every balance through one week of the first sample."""

from collections.abc import Iterator

import pandas as pd
import plotly.graph_objects as go

from ted_dsl.dispatch.equipment.base import GRID, Balance
from ted_dsl.report.drawing import (
    INK,
    LOSS,
    Chart,
    lines_of,
    over_time,
    plain,
    shared_range,
    stride,
    thinned,
)
from ted_dsl.report.sections.flows import Flow, Flows
from ted_dsl.report.text.numbers import headed, price_unit
from ted_dsl.report.text.translation import _
from ted_dsl.study.season import Season
from ted_dsl.study.study import Study

_HOURS_A_WEEK = 168


def week_title(study: Study) -> str:
    has_wind = study.has_standing_wind
    return _("The first sample's windiest week") if has_wind else _("One week of the first sample")


def _steps_of_a_week(season: Season) -> int:
    return min(max(round(_HOURS_A_WEEK / season.step), 1), season.steps)


def week_starts(season: Season) -> dict[int, str]:
    """The date of each week, by its first step."""
    firsts = range(0, season.steps, _steps_of_a_week(season))
    return {step: f"{season.time_of(step):%Y-%m-%d}" for step in firsts}


def _liveliest(flows: Flows, length: int) -> int:
    """The first step of the windiest week; without wind, of a cold one whose prices move much."""
    lively = flows.total([f"{farm.name}.available_mw" for farm in flows.study.farms])
    if not lively.any():
        lively = (1 + flows.prices().diff().abs().sum(axis=1)) * flows.schedule["demand.heat_mw"]
    return int(lively.rolling(length).sum().to_numpy()[length - 1 :].argmax())


class Week:
    def __init__(self, flows: Flows, first_step: int | None = None) -> None:
        self._flows, length = flows, _steps_of_a_week(flows.study.season)
        first = _liveliest(flows, length) if first_step is None else first_step
        self._steps, self._stride = slice(first, first + length), stride(length)

    def _cut(self, frame: pd.DataFrame) -> pd.DataFrame:
        return thinned(frame.iloc[self._steps], self._stride)

    def _of(self, series: pd.Series) -> pd.Series:
        return self._cut(series.to_frame()).iloc[:, 0]

    def charts(self) -> Iterator[Chart]:
        flows = self._flows
        yield from self._balance(GRID, _("Power"), _("Power"))
        for balance in flows.networks:
            named = _("Heat in {network}", network=balance.network)
            yield from self._balance(balance, named if flows.networks[1:] else _("Heat"), _("Heat"))
        for chart, levels in flows.levels().items():
            lines = lines_of(self._cut(pd.DataFrame(levels)))
            yield Chart(_(chart.title), over_time(lines, headed(_(chart.axis), "MWh")))
        if flows.study.farms and "wind_forecast_mw" in flows.schedule:
            wind = flows.total([f"{farm.name}.available_mw" for farm in flows.study.farms])
            both = {_("Wind available"): wind, _("Forecast"): flows.schedule["wind_forecast_mw"]}
            lines = lines_of(self._cut(pd.DataFrame(both)))
            yield Chart(_("The wind and its forecast"), over_time(lines, "MW"))
        if flows.study.markets:
            unit = price_unit(flows.study.currency, "MWh")
            yield Chart(_("Power price"), over_time(lines_of(self._cut(flows.prices())), unit))

    def _areas(self, case: str, balance: Balance) -> list[Flow]:
        found = self._flows.through(case, balance)
        if balance == GRID:
            found.append(Flow(_("Curtailed"), LOSS, self._flows.curtailed(case)))
        cut = (flow._replace(values=self._of(flow.values)) for flow in found)
        return [flow for flow in cut if flow.values.any()]

    def _balance(self, balance: Balance, title: str, carrier: str) -> Iterator[Chart]:
        demand = self._of(self._flows.demand(balance))
        cases = {name: self._areas(case, balance) for case, name in self._flows.cases.items()}
        if not any(cases.values()):
            return
        scale = shared_range(
            sum((flow.values for flow in areas if _gives(flow) is side), 0 * demand)
            for areas in cases.values()
            for side in (True, False)
        )
        for case, areas in cases.items():
            traces = list(map(_area, areas))
            if demand.any() or not areas:
                line = {"mode": "lines", "line": {"color": INK, "width": 1.2}}
                traces.append(go.Scatter(x=demand.index, y=demand, name=_("Demand"), **line))
            # A fixed margin, so that legends of different lengths leave the scales equal.
            drawn = over_time(traces, headed(carrier, "MW"), yaxis_range=scale, margin_t=65)
            note = "" if all(map(_gives, areas)) else _("What lies below zero is taken out.")
            yield Chart(_("{name}: {case}", name=title, case=case.lower()), drawn, note)


def _gives(flow: Flow) -> bool:
    return bool(flow.values.max() > 0)


def _area(flow: Flow) -> go.Scatter:
    return go.Scatter(
        x=flow.values.index,
        y=flow.values,
        name=plain(flow.name),
        stackgroup="given" if _gives(flow) else "taken",
        line={"width": 0, "color": flow.colour},
    )

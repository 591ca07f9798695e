"""Figures of both balances through one week of the first sample."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from ted_dsl.report.drawing import AFTER, BEFORE, LOSS, WIND, Chart, figure, plain
from ted_dsl.report.operation_charts import (
    MOST_POINTS,
    cases_of,
    inputs_of,
    lines_of,
    prices_of,
    thinned,
    total_of,
)
from ted_dsl.sizing.result import Result

_HOURS_A_WEEK = 168
_PLANTS, _TRADE, _PUMP = "#888888", "#cc79a7", "#56b4e9"


class Week:
    """The windiest week; without wind, a cold one in which the price of power moves much."""

    def __init__(self, result: Result, schedule: pd.DataFrame) -> None:
        self._result, self._study = result, result.study
        length = min(max(round(_HOURS_A_WEEK / result.study.season.step), 1), len(schedule))
        prices, lively = prices_of(result, schedule), inputs_of(result, schedule)["Wind available"]
        self.title = "The first sample's windiest week"
        if not result.study.farms:
            lively = prices.diff().abs().sum(axis=1) * schedule["demand.heat_mw"]
            self.title = "One week of the first sample"
        first = int(lively.rolling(length).sum().to_numpy()[length - 1 :].argmax())
        self._week, self._prices = (
            thinned(frame.iloc[first : first + length], math.ceil(length / MOST_POINTS))
            for frame in (schedule, prices)
        )

    def charts(self) -> Iterator[Chart]:
        result, cases = self._result, cases_of(self._result)
        for case, name, _ in cases:
            yield Chart(f"Power: {name.lower()}", self._power(case))
        networks = self._study.network_names
        for network in networks if len(networks) > 1 else [""]:
            for case, name, _ in cases:
                title = f"Heat in {network}" if network else "Heat"
                yield self._heat(case, network, f"{title}: {name.lower()}")
        tanks = [name for name, size in result.sizes.items() if getattr(size, "storage_energy", 0)]
        if tanks:
            week = self._week
            levels = pd.DataFrame({plain(n): week[f"retrofitted.{n}.level_mwh"] for n in tanks})
            yield Chart("Tank level", figure(lines_of(levels), "Local time", "Heat held (MWh)"))
        if self._study.markets:
            unit = f"{result.currency}/MWh"
            yield Chart("Power price", figure(lines_of(self._prices), "Local time", unit))

    def _total(self, case: str, blocks: Iterable[Any], quantity: str) -> pd.Series:
        return total_of(self._week, [f"{case}.{block.name}.{quantity}_mw" for block in blocks])

    def _power(self, case: str) -> go.Figure:
        study, inputs = self._study, inputs_of(self._result, self._week)
        used, demand = self._total(case, study.farms, "power"), inputs["Power demand"]
        areas = [
            ("Plants", self._total(case, study.plants, "power"), _PLANTS),
            ("Bought", self._total(case, study.markets, "import"), _TRADE),
            ("Wind used", used, WIND),
            ("Curtailed", (inputs["Wind available"] - used).clip(lower=0), LOSS),
        ]
        lines = {"Demand": demand} if demand.any() else {}
        taken = self._total(case, study.teds, "boiler_input")
        if (taken := taken + self._total(case, study.heat_pumps, "power")).any():
            lines["With power to heat" if lines else "Power to heat"] = demand + taken
        if (sold := self._total(case, study.markets, "export")).any():
            lines["With sales" if lines else "Sold"] = demand + taken + sold
        return self._stacked(areas, lines, "Power (MW)")

    def _heat(self, case: str, network: str, title: str) -> Chart:
        study = self._study

        def total(blocks: Iterable[Any], quantity: str) -> pd.Series:
            here = [b for b in blocks if not network or getattr(b, "network", "") == network]
            return self._total(case, here, quantity)

        flow = total(study.teds, "storage_flow")
        sent = self._total(case, [pipe for pipe in study.pipes if pipe.source == network], "heat")
        arriving = [pipe for pipe in study.pipes if pipe.target == network]
        arrived = sum(((1 - p.loss) * self._total(case, [p], "heat") for p in arriving), 0 * sent)
        areas = [
            ("Plants", total(study.plants, "heat"), _PLANTS),
            ("By pipe", arrived, _TRADE),
            ("Heat pump", total(study.heat_pumps, "heat"), _PUMP),
            ("Boiler", (total(study.teds, "heat") - flow).round(1), BEFORE),
            ("From tank", flow.clip(lower=0), AFTER),
        ]
        demand = self._week[f"demand.{network}.heat_mw" if network else "demand.heat_mw"]
        lines = {"Demand": demand} | ({"With heat sent": demand + sent} if sent.any() else {})
        note = "Heat above the lines goes into the tank." if flow.any() else ""
        return Chart(title, self._stacked(areas, lines, "Heat (MW)"), note)

    def _stacked(
        self, areas: list[tuple[str, Any, str]], lines: dict[str, pd.Series], unit: str
    ) -> go.Figure:
        times = self._week.index
        traces = [
            go.Scatter(x=times, y=y, name=name, stackgroup="1", line={"width": 0, "color": colour})
            for name, y, colour in areas
            if y.any()
        ]
        for (name, y), dash in zip(lines.items(), ("solid", "dot", "dash"), strict=False):
            line = {"color": "#222", "width": 1.2, "dash": dash}
            traces.append(go.Scatter(x=times, y=y, name=name, mode="lines", line=line))
        return figure(traces, "Local time", unit, showlegend=True)

"""Figures of money: by item, its spread, its risks, over the years, and across solves."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from ted_dsl.analysis.sensitivity import SWING, Sensitivity
from ted_dsl.report.drawing import (
    AFTER,
    BEFORE,
    INK,
    Chart,
    drawn_money,
    figure,
    plain,
    shared_range,
)
from ted_dsl.report.sections.money_tables import money_items
from ted_dsl.report.sections.risk_tables import shortened, signed, swing_name
from ted_dsl.report.text.labels import curtailed_label, item_label
from ted_dsl.report.text.numbers import MoneyUnit, headed, once, yearly
from ted_dsl.report.text.premises import tried_on, what_varied
from ted_dsl.report.text.translation import _, sentences
from ted_dsl.results.result import Result
from ted_dsl.study.blocks.ted import STORAGE_ENERGY
from ted_dsl.study.sizes import POWER_CHART, Size, each_size


def _profit_axis(result: Result) -> str:
    return headed(_("Profit"), yearly(result.currency))


def item_charts(result: Result) -> Iterator[Chart]:
    totals = money_items(result)
    for title, (unit, parts) in totals.items():
        alike = (list(each.values()) for same, each in totals.values() if same == unit)
        layout = {"yaxis_autorange": "reversed", "height": 90 + 26 * len(parts)}
        names = [plain(item_label(item)) for item in parts]
        bars = go.Bar(y=names, x=drawn_money(list(parts.values())), orientation="h")
        scale = shared_range(map(drawn_money, alike))
        yield Chart(title, figure([bars], unit, "", xaxis_range=scale, **layout))


def spread_charts(result: Result) -> Iterator[Chart]:
    if check := result.validation:
        counts, edges = np.histogram(check.profits, min(30, round(check.samples**0.5)))
        bars = go.Bar(x=drawn_money((edges[1:] + edges[:-1]) / 2), y=100 * counts / check.samples)
        share = _("Share of samples") if result.variation.one_winter else _("Share of years")
        drawn = figure([bars], _profit_axis(result), headed(share, "%"), margin_t=25)
        for p in (90, 50, 10):
            if (profit := check.exceeded(p / 100)) is not None:
                text = {"annotation_text": f"P{p}", "annotation_position": "top"}
                drawn.add_vline(drawn_money(profit), line_dash="dot", **text)
        note = _("From {samples}.", samples=tried_on(result, check)), what_varied(result)
        yield Chart(_("A single year's profit"), drawn, sentences(note))


def tornado(result: Result, found: Sensitivity) -> Chart:
    profit = result.annual_profit
    bars = [
        go.Bar(
            y=[plain(swing_name(swing)) for swing in found.swings],
            x=[drawn_money(end.profit - profit) if end else None for end in ends],
            text=[signed(end.change) if end and end.change != change else "" for end in ends],
            base=drawn_money(profit),
            orientation="h",
            name=signed(change),
            marker_color=colour,
        )
        for change, colour, ends in (
            (-SWING, BEFORE, [swing.lower for swing in found.swings]),
            (SWING, AFTER, [swing.higher for swing in found.swings]),
        )
    ]
    layout = {"yaxis_autorange": "reversed", "height": 120 + 30 * len(found.swings)}
    drawn = figure(bars, _profit_axis(result), "", **layout)
    drawn.add_vline(drawn_money(profit), line_width=1)
    note = sentences([_("The sizes stay as chosen."), *shortened(found)])
    return Chart(_("What moves the profit"), drawn, note)


def cash_flow_chart(result: Result) -> Chart:
    assert result.finance is not None
    years = [year.year for year in result.finance.years]
    flows = [year.project_flow for year in result.finance.years]
    name = _("Project flow after tax") if result.finance.terms.tax_rate else _("Net cash flow")
    line = {"name": _("Cumulative"), "mode": "lines", "line_color": INK}
    traces = [
        go.Bar(x=years, y=drawn_money(flows), name=name),
        go.Scatter(x=years, y=drawn_money(np.cumsum(flows)), **line),
    ]
    return Chart(_("Cash flow over the years"), figure(traces, _("Year"), once(result.currency)))


def _size_totals(solved: Sequence[Result]) -> dict[tuple[str, str], dict[str, list[float]]]:
    """By a chart's title and unit, and then by legend: that size in each case, over all blocks."""
    charts: dict[tuple[str, str], dict[str, list[float]]] = {(POWER_CHART, "MW"): {}}

    def totals_of(size: Size) -> list[float]:
        series = charts.setdefault((size.chart or size.label, size.unit), {})
        return series.setdefault(_(size.legend or size.label), [0.0] * len(solved))

    totals_of(STORAGE_ENERGY)  # users may ask any comparison for the figure of its tanks
    for case, result in enumerate(solved):
        for block in sorted(result.study.retrofits, key=lambda block: block.in_baseline):
            for _key, size, value in each_size(result.sizes[block.name]):
                if not size.is_option:
                    totals_of(size)[case] += value
    return charts


def across_charts(
    results: Mapping[str, Result], axis: str, values: Sequence[float] | None
) -> Iterator[Chart]:
    """Bars by scenario, or lines along the `values` of a sweep."""
    solved = list(results.values())
    names, currency = [plain(name) for name in results], solved[0].currency

    def chart(title: str, unit: str, series: Mapping[str, list], mode: str = "group") -> Chart:
        if isinstance(unit, MoneyUnit):
            series = {name: drawn_money(y) for name, y in series.items()}
        traces = [
            go.Bar(x=names, y=y, name=plain(name))
            if values is None
            else go.Scatter(x=list(values), y=y, name=plain(name), mode="lines+markers")
            for name, y in series.items()
        ]
        kind = "category" if values is None else "linear"
        layout = {"barmode": mode, "showlegend": True, "xaxis_type": kind}
        return Chart(title, figure(traces, axis, unit, **layout))

    figures = {_("Profit"): "annual_profit", _("Income"): "annual_income", _("Cost"): "annual_cost"}
    sums = {name: [getattr(result, key) for result in solved] for name, key in figures.items()}
    yield chart(_("Profit, income and cost"), yearly(currency), sums)
    total = _("Total annual cost")
    yield chart(total, yearly(currency), {total: [result.total_annual_cost for result in solved]})
    rates = {
        _("After"): [100 * result.retrofitted.curtailment_rate for result in solved],
        _("Before"): [100 * result.baseline.curtailment_rate for result in solved],
    }
    if any(result.study.renewables for result in solved):
        yield chart(curtailed_label(solved[0].study), "%", rates)
    for (title, size_unit), series in _size_totals(solved).items():
        yield chart(_(title), size_unit, series)
    for title, (unit, _first) in money_items(solved[0]).items():
        parts = [money_items(result)[title][1] for result in solved]
        items = dict.fromkeys(item for part in parts for item in part)
        series = {item_label(item): [part.get(item, 0.0) for part in parts] for item in items}
        yield chart(title, unit, series, "relative")

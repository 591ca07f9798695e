"""Figures that set scenarios, or the steps of a sweep, side by side."""

from collections.abc import Iterator, Mapping, Sequence

import plotly.graph_objects as go

from ted_dsl.report.drawing import (
    Chart,
    drawn_money,
    figure,
    plain,
)
from ted_dsl.report.sections.money_tables import money_items
from ted_dsl.report.text.labels import curtailed_label, item_label
from ted_dsl.report.text.numbers import MoneyUnit, yearly
from ted_dsl.report.text.translation import _
from ted_dsl.results.result import Result
from ted_dsl.study.blocks.ted import STORAGE_ENERGY
from ted_dsl.study.sizes import POWER_CHART, Size, each_size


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

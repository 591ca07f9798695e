"""Figures of money: by item, and over the years."""

from collections.abc import Iterator

import numpy as np
import plotly.graph_objects as go

from ted_dsl.report.drawing import (
    INK,
    Chart,
    drawn_money,
    figure,
    plain,
    shared_range,
)
from ted_dsl.report.sections.money_tables import money_items
from ted_dsl.report.text.labels import item_label
from ted_dsl.report.text.numbers import once
from ted_dsl.report.text.translation import _
from ted_dsl.results.result import Result


def item_charts(result: Result) -> Iterator[Chart]:
    totals = money_items(result)
    for title, (unit, parts) in totals.items():
        alike = (list(each.values()) for same, each in totals.values() if same == unit)
        layout = {"yaxis_autorange": "reversed", "height": 90 + 26 * len(parts)}
        names = [plain(item_label(item)) for item in parts]
        bars = go.Bar(y=names, x=drawn_money(list(parts.values())), orientation="h")
        scale = shared_range(map(drawn_money, alike))
        yield Chart(title, figure([bars], unit, "", xaxis_range=scale, **layout))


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

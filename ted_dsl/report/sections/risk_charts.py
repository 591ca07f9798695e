"""Figures of what could go wrong: a single year's spread, and what moves the profit."""

from collections.abc import Iterator

import numpy as np
import plotly.graph_objects as go

from ted_dsl.analysis.sensitivity import SWING, Sensitivity
from ted_dsl.report.drawing import (
    AFTER,
    BEFORE,
    Chart,
    drawn_money,
    figure,
    plain,
)
from ted_dsl.report.sections.risk_tables import shortened, signed, swing_name
from ted_dsl.report.text.numbers import headed, yearly
from ted_dsl.report.text.premises import tried_on, what_varied
from ted_dsl.report.text.translation import _, sentences
from ted_dsl.results.result import Result


def _profit_axis(result: Result) -> str:
    return headed(_("Profit"), yearly(result.currency))


def spread_charts(result: Result) -> Iterator[Chart]:
    if check := result.validation:
        profits, weights = check.single_years
        shares, edges = np.histogram(profits, min(30, round(check.samples**0.5)), weights=weights)
        bars = go.Bar(x=drawn_money((edges[1:] + edges[:-1]) / 2), y=100 * shares / shares.sum())
        share = _("Share of samples") if result.variation.one_winter else _("Share of years")
        drawn = figure([bars], _profit_axis(result), headed(share, "%"), margin_t=25)
        for p in (90, 50, 10):
            if (profit := check.exceeded(p / 100)) is not None:
                text = {"annotation_text": f"P{p}", "annotation_position": "top"}
                drawn.add_vline(drawn_money(profit), line_dash="dot", **text)
        note = _("From {samples}.", samples=tried_on(result, check)), what_varied(result)
        first = _("That year is the first.") if check.first_year else ""
        yield Chart(_("A single year's profit"), drawn, sentences([*note, first]))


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

"""Figures of the income and the curtailment over the years, with a line for each future."""

from collections.abc import Iterator, Sequence
from itertools import cycle
from typing import Any

import plotly.graph_objects as go

from ted_dsl.economics.levelising import over_lifetime
from ted_dsl.report.drawing import COLOURS, Chart, drawn_money, figure, plain
from ted_dsl.report.text.futures import chance_of
from ted_dsl.report.text.labels import curtailed_label
from ted_dsl.report.text.numbers import headed, yearly
from ted_dsl.report.text.translation import _, sentences
from ted_dsl.results.result import Result

_MARKER = 8  # pixels


def _line(years: Sequence[int], figures: Any, lifetime: float, **style: Any) -> go.Scatter:
    """Through every year of the lifetime, with a dot on those that are simulated."""
    values = over_lifetime(years, figures, lifetime)
    every_year = list(range(years[0], years[0] + len(values)))
    dots = [_MARKER if year in years else 0 for year in every_year]
    marker = {"size": dots, "opacity": 1, "line_width": 0}
    return go.Scatter(x=every_year, y=values.tolist(), mode="lines+markers", marker=marker, **style)


def over_the_years(result: Result) -> Iterator[Chart]:
    if not (result.future and result.study.economics):
        return
    lifetime, incomes, rates = result.study.economics.lifetime, [], []
    for (name, future), colour in zip(result.future.scenarios.items(), cycle(COLOURS)):
        if not future.years:
            continue
        years = list(future.years)
        income, before, after, _cost = zip(*future.years.values(), strict=True)
        label = plain(_("{name} ({unit})", name=name, unit=f"{chance_of(future)} %"))
        style = {"name": label, "legendgroup": label, "line_color": colour}
        incomes.append(_line(years, drawn_money(income), lifetime, **style))
        rates.append(_line(years, [100 * rate for rate in after], lifetime, **style))
        if result.changes_operation:
            dotted = style | {"line_dash": "dot", "showlegend": False}
            rates.append(_line(years, [100 * rate for rate in before], lifetime, **dotted))
    note = _("The years with a dot are simulated.")
    layout = {"showlegend": True, "xaxis_tickformat": "d"}
    if result.changes_operation:
        axis = headed(_("Income"), yearly(result.currency))
        yield Chart(_("Income by year"), figure(incomes, _("Year"), axis, **layout), note)
        note = sentences([note, _("Dotted lines are without the retrofit.")])
    if result.study.renewables:
        axis = headed(curtailed_label(result.study), "%")
        yield Chart(_("Curtailment by year"), figure(rates, _("Year"), axis, **layout), note)

"""What all figures share."""

import math
from collections.abc import Iterable
from html import escape
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from ted_dsl.report.text.numbers import MoneyUnit
from ted_dsl.report.text.translation import _, language

MOST_POINTS = 1000
BEFORE, AFTER, WIND, LOSS, INK = "#e69f00", "#0072b2", "#009e73", "#d55e00", "#222"
COLOURS = [AFTER, BEFORE, WIND, LOSS, "#cc79a7", "#56b4e9", "#555555", "#8c6d31"]
FONTS = 'system-ui, "Noto Sans CJK SC", "Microsoft YaHei", sans-serif'


class Chart(NamedTuple):
    title: str
    figure: go.Figure
    note: str = ""


def plain(text: str) -> str:
    """Text that plotly will not read as tags."""
    return escape(text, quote=False)


def drawn_money(amounts: Any) -> Any:
    """Sums of money in the unit that `figure` gives to an axis with a `MoneyUnit`."""
    return (np.asarray(amounts, float) / language().chart_multiple).tolist()


def axis_title(text: str) -> str:
    return text.times(language().chart_multiple) if isinstance(text, MoneyUnit) else text


def _axis(title: str) -> dict[str, Any]:
    abbreviates = isinstance(title, MoneyUnit) and language().chart_multiple == 1
    return {
        "title": {"text": plain(axis_title(title)), "standoff": 8},
        "automargin": True,
        "gridcolor": "#e6e6e6",
        "zerolinecolor": "#999",
        "exponentformat": "B" if abbreviates else "none",
        "separatethousands": True,
    }


def figure(traces: list[Any], x: str, y: str, **layout: Any) -> go.Figure:
    common = {
        "template": "none",
        "colorway": COLOURS,
        "height": 340,
        "font": {"family": FONTS, "size": 12},
        "margin": {"l": 10, "r": 10, "t": 10, "b": 10},
        "legend": {"orientation": "h", "yanchor": "bottom", "y": 1.02, "traceorder": "normal"},
        "dragmode": False,  # so that a finger scrolls the page
        "xaxis": _axis(x),
        "yaxis": _axis(y) | {"rangemode": "tozero"},
    }
    return go.Figure(traces, common).update_layout(**layout)


def over_time(traces: list[Any], y: str, **layout: Any) -> go.Figure:
    """Dates are in figures, which read the same in every language."""
    day = 24 * 3600 * 1000
    stops = [
        {"dtickrange": [None, day - 1], "value": "%H:%M<br>%Y-%m-%d"},
        {"dtickrange": [day, None], "value": "%m-%d<br>%Y"},
    ]
    clock = {"xaxis_tickformatstops": stops, "xaxis_hoverformat": "%Y-%m-%d %H:%M"}
    return figure(traces, _("Local time"), y, **{"showlegend": True} | clock | layout)


def shared_range(values: Iterable[Any]) -> list[float]:
    """One scale for charts that are compared. It holds zero."""
    every = np.concatenate([[0.0], *map(np.ravel, values)])
    room = 0.04 * (np.ptp(every) or 1.0)
    bottom = every.min() - room if every.min() < 0 else 0.0
    return [float(bottom), float(every.max() + room)]


def thinned(frame: pd.DataFrame, steps: int) -> pd.DataFrame:
    """Means over runs of steps, on the local clock."""
    means = frame.groupby(np.arange(len(frame)) // steps).mean().round(2)
    return means.set_axis(pd.DatetimeIndex(frame.index[::steps]).tz_localize(None))


def stride(length: int) -> int:
    return math.ceil(length / MOST_POINTS)


def lines_of(frame: pd.DataFrame) -> list[go.Scatter]:
    return [
        go.Scatter(x=frame.index, y=frame[name], name=plain(str(name)), mode="lines")
        for name in frame
    ]

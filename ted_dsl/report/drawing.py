"""What all figures share."""

from html import escape
from typing import Any, NamedTuple

import plotly.graph_objects as go

BEFORE, AFTER, WIND, LOSS = "#e69f00", "#0072b2", "#009e73", "#d55e00"
_COLOURS = [AFTER, BEFORE, WIND, LOSS, "#cc79a7", "#56b4e9", "#555555", "#8c6d31"]


class Chart(NamedTuple):
    title: str
    figure: go.Figure
    note: str = ""


def plain(text: str) -> str:
    """Text that plotly will not read as tags."""
    return escape(text, quote=False)


def figure(traces: list[Any], x: str, y: str, **layout: Any) -> go.Figure:
    axis = {"automargin": True, "gridcolor": "#e6e6e6", "zerolinecolor": "#999"}
    common = {
        "template": "none",
        "colorway": _COLOURS,
        "height": 360,
        "font": {"family": "system-ui, sans-serif", "size": 12},
        "margin": {"l": 10, "r": 10, "t": 10, "b": 10},
        "legend": {"orientation": "h", "yanchor": "bottom", "y": 1.02, "traceorder": "normal"},
        "dragmode": False,  # so that a finger scrolls the page
        "xaxis": {"title": {"text": plain(x), "standoff": 8}, **axis},
        "yaxis": {"title": {"text": plain(y), "standoff": 8}, "rangemode": "tozero", **axis},
    }
    return go.Figure(traces, common).update_layout(**layout)

"""The report's charts as plotly figures that stand alone."""

import textwrap
from collections.abc import Iterable

import plotly.graph_objects as go

from ted_dsl.report.catalogue import Catalogue, Group
from ted_dsl.report.drawing import Chart, plain

_NOTE_WIDTH = 90  # characters
_TITLE_AND_LEGEND, _NOTE_LINE = 70, 18  # pixels


def _captioned(chart: Chart) -> go.Figure:
    """On the page, the title and the note stand outside the figure."""
    note = [plain(line) for line in textwrap.wrap(chart.note, _NOTE_WIDTH)]
    room = _TITLE_AND_LEGEND + _NOTE_LINE * len(note)
    height = chart.figure.layout.height + room
    title = {"text": plain(chart.title), "subtitle_text": "<br>".join(note)}
    place = {"x": 0.01, "y": 1 - 24 / height, "yanchor": "bottom"}
    return go.Figure(chart.figure).update_layout(
        title=title | place,
        height=height,
        margin_t=room + chart.figure.layout.margin.t,
        dragmode="zoom",
    )


def figures_in(groups: Iterable[Group]) -> Catalogue[go.Figure]:
    return Catalogue([group for group in groups if group.holds_charts], _captioned)

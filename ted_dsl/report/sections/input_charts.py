"""Figures of a study that has not been solved."""

from collections.abc import Iterator

import pandas as pd

from ted_dsl.language.meaning.evaluation import Evaluated
from ted_dsl.report.drawing import AFTER, Chart, lines_of, over_time, stride, thinned
from ted_dsl.report.sections.plant_charts import region_figures
from ted_dsl.report.text.translation import _
from ted_dsl.study.study import Study
from ted_dsl.study.winters import fleets_of


def operating_regions(study: Study) -> Iterator[Chart]:
    """Of each CHP plant. One that is yet to be built is drawn as it is written."""
    for plant, drawn in region_figures(fleets_of(study)[0], {}).items():
        filled = {"fill": "toself", "fillcolor": "rgba(0, 114, 178, 0.12)", "line_color": AFTER}
        drawn.update_traces(selector=0, mode="lines+markers", cliponaxis=False, **filled)
        yield Chart(plant, drawn)


def series_chart(name: str, series: Evaluated) -> Chart:
    season = series.season
    times = pd.DatetimeIndex(season.utc_times, tz="UTC").tz_convert(season.timezone)
    steps = stride(season.steps)
    lines = lines_of(thinned(pd.DataFrame({name: series.value}, index=times), steps))
    note = _("Each point is the mean of {count} steps.", count=steps) if steps > 1 else ""
    return Chart(name, over_time(lines, series.unit, showlegend=False, height=280), note)

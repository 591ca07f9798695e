"""What `ted-dsl check` understood of a spec."""

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from ted_dsl.errors import printable
from ted_dsl.report.formats.grid import grid, text
from ted_dsl.report.formats.terminal import titled
from ted_dsl.report.sections import input_tables
from ted_dsl.report.sections.future_tables import varying_keys
from ted_dsl.solving.check import Checked
from ted_dsl.study.provenance import SeriesSummary


def _figure(value: float) -> str:
    return f"{value:,.1f}" if abs(value) >= 100 else f"{value + 0.0:.4g}"


def _fleet(checked: Checked) -> Table:
    balances = input_tables.of_check(checked)[0]
    rows = [
        (str(name), *(_figure(float(limit or 0)) for limit in limits))
        for name, *limits in balances.rows
    ]
    return grid(balances.header, rows)


def _series_row(series: SeriesSummary) -> list[str | Text]:
    label = text(series.name)
    for origin in filter(None, (series.source, series.span)):
        label.append(f"\n  {printable(origin)}", "dim")
    return [label, series.unit, *map(_figure, (series.minimum, series.mean, series.maximum))]


def check_summary(checked: Checked) -> RenderableType:
    """The fleet against demand, each series, and the keys that differ by year or future."""
    overview = text("\n".join(input_tables.overview(checked)))
    parts: list[RenderableType] = [overview, "", _fleet(checked)]
    if checked.study.series:
        header = "Series, source and span", "Unit", "Minimum", "Mean", "Maximum"
        parts += ["", grid(header, map(_series_row, checked.study.series))]
    if (futures := checked.study.futures) and futures.varying:
        parts.append(titled(varying_keys(futures)))
    return Group(*parts)

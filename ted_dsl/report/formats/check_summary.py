"""What `ted-dsl check` understood of a spec."""

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from ted_dsl.errors import printable
from ted_dsl.report.sections import input_tables
from ted_dsl.solving.check import Checked


def _figure(value: float) -> str:
    return f"{value:,.1f}" if abs(value) >= 100 else f"{value + 0.0:.4g}"


def _table(first: str, *others: str) -> Table:
    table = Table(first, box=None, pad_edge=False)
    table.columns[0].overflow = "fold"
    for header in others:
        table.add_column(header, justify="right", no_wrap=True)
    return table


def check_summary(checked: Checked) -> RenderableType:
    """The fleet against demand, and each series."""
    balances = input_tables.of_check(checked)[0]
    fleet = _table(*balances.header)
    for name, *limits in balances.rows:
        fleet.add_row(Text(printable(str(name))), *(_figure(float(each or 0)) for each in limits))
    overview = printable("\n".join(input_tables.overview(checked)))
    parts: list[RenderableType] = [Text(overview), "", fleet]
    if checked.study.series:
        series = _table("Series, source and span", "Unit", "Minimum", "Mean", "Maximum")
        for one in checked.study.series:
            origin = (f"\n  {printable(part)}" for part in (one.source, one.span) if part)
            label = Text.assemble(printable(one.name), *((line, "dim") for line in origin))
            values = (one.minimum, one.mean, one.maximum)
            series.add_row(label, Text(printable(one.unit)), *map(_figure, values))
        parts += ["", series]
    return Group(*parts)

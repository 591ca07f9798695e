"""Results for the terminal. Every string is a `Text`, so that no name is read as markup."""

from collections.abc import Mapping

from rich.console import Group
from rich.table import Table as Grid
from rich.text import Text

from ted_dsl.errors import printable
from ted_dsl.report import tables, wording
from ted_dsl.sizing.result import Result

_CASES_ACROSS = 3  # more would cut numbers short at 80 columns


def _text(text: str, style: str = "") -> Text:
    return Text(printable(text), style)


def _grid(table: tables.Table) -> Grid:
    grid = Grid(box=None, pad_edge=False)
    for column, heading in enumerate(table.header):
        grid.add_column(_text(heading), justify="right" if column > 1 else "left", overflow="fold")
    for row in table.rows:
        grid.add_row(*(_text(tables.shown(cell)) for cell in row))
    return grid


def summary(result: Result) -> Group:
    """The decision, the money and the region before and after, on one screen."""
    lead, *rest = wording.decision(result)
    parts: list[Text | Grid] = [_text(lead, "bold"), *map(_text, rest), Text()]
    if result.builds:
        rows = tables.money(result).rows[:7]
        parts += [_grid(tables.Table("", ("Before tax, constant prices", "", ""), rows)), Text()]
    return Group(*parts, _grid(tables.operation(result)), _text(wording.basis(result), "dim"))


def side_by_side(results: Mapping[str, Result]) -> Group:
    """Scenarios or the steps of a sweep, a few to a table."""
    cases = list(results.items())
    parts: list[Text | Grid] = []
    for first in range(0, len(cases), _CASES_ACROSS):
        some = dict(cases[first : first + _CASES_ACROSS])
        parts += [_grid(tables.side_by_side("", some)), Text()]
    return Group(
        _text(wording.best_of(results), "bold"), *parts, _text(wording.FINANCE_BASIS, "dim")
    )

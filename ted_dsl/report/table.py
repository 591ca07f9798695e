"""A table of full figures, and the same as a screen shows it."""

from collections.abc import Sequence
from statistics import median_high
from typing import NamedTuple, TypeAlias

from ted_dsl.errors import printable
from ted_dsl.report.text.numbers import MoneyUnit, in_multiples, number
from ted_dsl.report.text.translation import _, language

Cell: TypeAlias = float | str | None
Row: TypeAlias = Sequence[Cell]


class Table(NamedTuple):
    """The workbook and the DataFrames take these as they are."""

    title: str
    header: Sequence[str]
    rows: Sequence[Row]
    note: str = ""
    grouped: bool = False  # whether the page makes headings of the first column
    folded: bool = False


class Exact(float):
    """An input, which is shown without the rounding that suits results."""


class Shown(NamedTuple):
    header: list[str]
    rows: list[list[str]]
    is_numeric: list[bool]  # of each column


def shown(table: Table) -> Shown:
    """A figure is money if its row or its column has a `MoneyUnit`. All take the same multiple."""

    def is_money(row: Row, column: int) -> bool:
        has_unit = any(isinstance(cell, MoneyUnit) for cell in (table.header[column], *row))
        return has_unit and isinstance(row[column], int | float)

    columns = range(len(table.header))
    sums = [abs(float(row[c] or 0)) for row in table.rows for c in columns if is_money(row, c)]
    multiple = min(language().multiples)
    multiple = multiple if median_high([x for x in sums if x >= 1] or [0]) >= multiple else 1.0

    def text(cell: Cell, as_money: bool = False) -> str:
        if isinstance(cell, str):
            return printable(cell.times(multiple) if isinstance(cell, MoneyUnit) else cell)
        if cell is None:
            return _("none")
        if isinstance(cell, Exact):
            return f"{cell:,.8g}"
        return in_multiples(cell, multiple) if as_money else number(cell)

    return Shown(
        header=[text(heading) for heading in table.header],
        rows=[[text(row[c], is_money(row, c)) for c in columns] for row in table.rows],
        is_numeric=[
            c > 0 and any(not isinstance(row[c], str) for row in table.rows) for c in columns
        ],
    )

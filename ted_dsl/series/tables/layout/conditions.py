"""Long tables, with a row for each time and area: the rows that `where` keeps."""

import re
from typing import NamedTuple

import numpy as np

from ted_dsl.errors import Diagnostic, TedError
from ted_dsl.series.tables.cells.shapes import mapped
from ted_dsl.series.tables.grid import Rows, listed, plain, refuse
from ted_dsl.series.tables.layout.table import Table


class Condition(NamedTuple):
    column: int
    value: str


def _key(cell: str) -> str:
    """So that 1 is 01 and 1.0 too."""
    whole = re.fullmatch(r"0*(\d+)(\.0*)?", cell)
    return whole[1] if whole else plain(cell)


def conditions_of(table: Table, where: tuple[str, ...]) -> list[Condition]:
    conditions = []
    for text in where:
        if not (found := re.fullmatch(r"([^=]*[^=<>!])==?(.*)", text)):
            hint = 'write where = "PriceArea = DK2", or a list of such conditions'
            raise TedError(Diagnostic(f'"{text}" is no condition for where', None, hint))
        name, value = (part.strip().strip("'") for part in found.groups())
        conditions.append(Condition(table.headers.named(name), value))
    return conditions


def rows_meeting(table: Table, conditions: list[Condition]) -> Rows | slice:
    if not conditions:
        return slice(None)
    columns = table.columns([each.column for each in conditions])
    rows = np.arange(len(columns.lines))
    for column, value in conditions:
        cells = columns.cells[column][rows]
        rows = rows[mapped(cells, _key) == _key(value)]
        if not len(rows):
            others = " that meets the conditions before it" * ((column, value) != conditions[0])
            message = f'no row{others} has "{value}" in column "{table.headers.title(column)}"'
            raise refuse(message, table.path, 0, f"its values are {listed(sorted(set(cells)))}")
    return rows

"""The report's tables as pandas DataFrames."""

from collections.abc import Iterable

import pandas as pd

from ted_dsl.report.catalogue import Catalogue, Group
from ted_dsl.report.table import Cell, Table


def _plain(cell: Cell) -> Cell:
    return str(cell) if isinstance(cell, str) else cell


def _frame(table: Table) -> pd.DataFrame:
    first, *others = map(str, table.header)
    index = pd.Index([row[0] for row in table.rows], name=first)
    frame = pd.DataFrame([list(map(_plain, row[1:])) for row in table.rows], index, others)
    frame.attrs["note"] = table.note
    return frame


def frames_in(groups: Iterable[Group]) -> Catalogue[pd.DataFrame]:
    return Catalogue([group for group in groups if not group.holds_charts], _frame)


def frames_of(tables: Iterable[Table]) -> Catalogue[pd.DataFrame]:
    return frames_in([Group(lambda: (table for table in tables if table.rows))])

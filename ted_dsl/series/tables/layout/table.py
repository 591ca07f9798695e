"""What the rest of the reader needs of a table, whatever the format of its file."""

from abc import ABC, abstractmethod
from pathlib import Path
from typing import NamedTuple

from ted_dsl.series.tables.cells.numbers import looks_like_number
from ted_dsl.series.tables.grid import Cells, Flags, Grid, Rows
from ted_dsl.series.tables.layout.header import DATA
from ted_dsl.series.tables.layout.names import Headers

HEAD_ROWS, SPREAD_ROWS = 200, 100


class Columns(NamedTuple):
    """Some columns of stripped text, with each row's line in the file."""

    cells: dict[int, Cells]
    lines: Rows
    misshapen: Flags  # where the cells may stand under the wrong headers

    def take(self, rows: Rows | slice) -> "Columns":
        cells = {column: each[rows] for column, each in self.cells.items()}
        return Columns(cells, self.lines[rows], self.misshapen[rows])


class Table(ABC):
    path: Path
    separator: str  # empty where numbers are stored as such
    headers: Headers
    header_line: int
    notes: Grid  # what the file holds beside the table
    stray_times = ""  # in words, any times that the file has outside the table

    @abstractmethod
    def columns(self, wanted: list[int]) -> Columns:
        """Ask for all at once, since a long text is gone through for any that are new."""

    @abstractmethod
    def head(self, column: int) -> list[str]:
        """A column's first cells."""

    @abstractmethod
    def spread(self, column: int) -> list[str]:
        """Cells from all over a column, from the same rows for each column."""

    def sample(self, column: int) -> list[str]:
        """Some of a column's cells that are not empty."""
        return list(filter(None, self.spread(column))) or list(filter(None, self.head(column)))

    def holds_numbers(self, column: int) -> bool:
        return any(DATA.match(cell) or looks_like_number(cell) for cell in self.sample(column))

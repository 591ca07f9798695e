"""The rows of data in a grid, and the cells of its columns."""

import re
from collections import Counter
from pathlib import Path

import numpy as np

from ted_dsl.series.tables.cells.stamp_forms import Form, form_of
from ted_dsl.series.tables.formats.long_text import Block, LongText
from ted_dsl.series.tables.grid import (
    BLANKS,
    PACKED,
    Grid,
    StoredNumber,
    refuse,
    stripped,
)
from ted_dsl.series.tables.layout.header import DataRows, is_comment, labels_of, may_head
from ted_dsl.series.tables.layout.names import Headers
from ted_dsl.series.tables.layout.table import HEAD_ROWS, SPREAD_ROWS, Columns, Table
from ted_dsl.series.tables.layout.words import names_time, part_named

_TOTAL = re.compile(r"(?i)\s*(grand |sub)?(total|sum|gesamt|i alt|mean|average|合计|总计|平均)")
_MOST_ROWS_UNDER_HEADER = 3


class GridTable(Table):
    """For a long text, `grid` is its outline, and the columns come from the text itself."""

    def __init__(self, grid: Grid, path: Path, header: int, text: LongText | None = None) -> None:
        self.path, self.separator, self._text = path, grid.separator, text
        rows, kinds = grid.rows, DataRows(grid)
        self._header_row = rows[header] if header >= 0 else []
        first, last = self._first_row(rows, header, kinds), len(rows)
        while last > first and (
            not kinds.has_data(rows[last - 1]) or _TOTAL.match(rows[last - 1][0])
        ):
            last -= 1
        self._rows = [row for row in rows[first:last] if self._is_kept(row)]
        if not self._rows:
            raise refuse("the file has no rows of data", path)
        self._body = Grid(rows[first:last], grid.lines[first:last], grid.separator)
        below = (line for line in grid.lines[last:] if text and line >= text.tail_line)
        self._end_line = next(below, np.inf)
        self._width = Counter(map(len, self._rows)).most_common(1)[0][0]
        under = [row for row in rows[header + 1 : first] if may_head(row, self._header_row)]
        over = rows[header - 1] if header > 0 else []
        is_header = len(over) == len(self._header_row) > 1 and may_head(over, self._header_row)
        self.headers = Headers(self._names(), under, over if is_header else [], path)
        self.header_line = grid.lines[max(header, 0)]
        own = [self._header_row, *under]
        noted = [
            at
            for at, row in enumerate(rows)
            if (at < first and row not in own) or at >= last or (at >= first and is_comment(row))
        ]
        self.notes = Grid(
            [rows[at] for at in noted], [grid.lines[at] for at in noted], grid.separator
        )
        self._read: Columns | None = None

    def _first_row(self, rows: list[list[str]], header: int, kinds: DataRows) -> int:
        """Of the data, below any units and further headers."""
        first, name = header + 1, "".join(self._header_row[:1])
        # A row without a number in a column such as `Year` is a header too.
        counts_time = (names_time(name) or part_named(name)) and kinds.starts_with_number
        while len(self._header_row) > 1 and first < min(
            len(rows) - 1, header + 1 + _MOST_ROWS_UNDER_HEADER
        ):
            are_units = first == header + 1 and not kinds.has_data(rows[first])
            is_unnumbered = counts_time and not re.search(r"\d", rows[first][0])
            if not (are_units or is_unnumbered or kinds.lacks_time(rows[first])):
                break
            first += 1
        return first

    def _names(self) -> list[str]:
        names, row = labels_of(self._header_row) if self._header_row else [], self._rows[0]
        if self.separator == BLANKS and self._width == len(names) - 1 and " " in row[0]:
            names[:2] = [" ".join(names[:2])]  # Date Time
        elif len(row) == self._width == len(names) + 1 > 1 and form_of(row[0].strip()) == Form.DATE:
            # An extra cell may also be a decimal comma, so the header must show that it is short.
            heads_hours = part_named(names[0]) == "hour" and not re.search(":", row[0])
            if len(names) == 1 or (heads_hours and re.match(r"\s*\d\d?\s*[-–:]\s*\d", row[1])):
                names.insert(0, "")
        return names or [""] * self._width

    def _is_kept(self, row: list[str]) -> bool:
        return not is_comment(row) and row != self._header_row

    def _slipped(self, row: list[str]) -> bool:
        headers = len(self.headers.names)
        if self.separator == BLANKS:
            return len(row) != headers
        if not self.separator or len(row) <= min(headers, self._width):
            return False
        has_more = self.separator == "," and len(row) > self._width and bool(row[-1].strip())
        return has_more or bool("".join(row[headers:]).strip())

    def columns(self, wanted: list[int]) -> Columns:
        known = self._read.cells if self._read else {}
        if new := sorted(set(wanted) - set(known)):
            found = (
                self._from_text(self._text, new) if self._text else self._picked(self._body, new)
            )
            self._read = found._replace(cells=known | found.cells)
        assert self._read
        return self._read._replace(cells={at: self._read.cells[at] for at in wanted})

    def _picked(self, grid: Grid, wanted: list[int]) -> Columns:
        kept = [at for at, row in enumerate(grid.rows) if self._is_kept(row)]
        rows, kind = [grid.rows[at] for at in kept], PACKED if self._text else object
        cells = {at: np.array([_cell(row, at) for row in rows], kind) for at in wanted}
        lines = np.array(grid.lines, np.intp)[kept]
        return Columns(cells, lines, np.array([self._slipped(row) for row in rows], bool))

    def _from_text(self, text: LongText, wanted: list[int]) -> Columns:
        parts = [
            self._from_even_rows(text, block, wanted) or self._picked(text.split(block), wanted)
            for block in text.blocks(self._body.lines[0])
        ]
        whole = Columns(
            {at: np.concatenate([part.cells[at] for part in parts]) for at in wanted},
            np.concatenate([part.lines for part in parts]),
            np.concatenate([part.misshapen for part in parts]),
        )
        return whole.take(slice(np.searchsorted(whole.lines, self._end_line)))

    def _from_even_rows(self, text: LongText, block: Block, wanted: list[int]) -> Columns | None:
        """None if a row may be blank, misshapen or the header again, which `_picked` sees to."""
        spare = list(range(len(self.headers.names), self._width))
        if not (cells := text.columns(block, sorted({*wanted, *spare}), self._width)):
            return None
        blank = np.logical_and.reduce([each == "" for each in cells.values()])
        again = self._header_row and _cell(self._header_row, wanted[0]) in cells[wanted[0]]
        if blank.any() or again or any((cells[at] != "").any() for at in spare):
            return None
        lines = block.first_line + np.arange(len(blank))
        return Columns(cells, lines, np.zeros(len(lines), bool))

    def head(self, column: int) -> list[str]:
        return [_cell(row, column) for row in self._rows[:HEAD_ROWS]]

    def spread(self, column: int) -> list[str]:
        stride = max(len(self._rows) // SPREAD_ROWS, 1)
        return [_cell(row, column) for row in self._rows[::stride]]


def _cell(row: list[str], column: int) -> str:
    cell = row[column] if column < len(row) else ""
    return cell if type(cell) is StoredNumber else stripped(cell)

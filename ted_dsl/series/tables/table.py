"""Finding the header and the rows of data in a grid."""

import difflib
import re
from collections import Counter
from pathlib import Path

import pandas as pd

from ted_dsl.series.tables.grid import BLANKS, Grid, plain, refuse

SLOTS_IN_DAY = (24, 48, 96)
_DATA = re.compile(
    r"\s*'?([-+−(]?[\d.,][\d.,\s'’]*([eE][-+]?\d+)?\)?%?$"
    r"|\d{1,4}\s?[-/.年]\s?\d|\d{1,2}:\d\d|\d{8}T"
    r"|([A-Za-z]{2,9},? )?(\d{1,2}[- ][A-Za-z]{3,9}[- ,]+\d|[A-Za-z]{3,9}\.? \d{1,2},? \d{4}))"
)
_TOTAL = re.compile(r"(?i)\s*(grand |sub)?(total|sum|gesamt|i alt|mean|average|合计|总计|平均)")
_HEADER_WITHIN = 500


def _is_data(row: list[str]) -> bool:
    return not row[0].startswith("#") and any(map(_DATA.match, row))


def _counts_slots(row: list[str]) -> bool:
    """Whether a row is a header such as `date, 1, 2, ... 24` or `date, 00:00, 00:15, ...`."""
    labels = [re.fullmatch(r"\s*(\d{1,4})(:\d\d.*)?\s*", cell) for cell in row]
    numbers = [int(label[1]) for label in labels if label]
    rising = numbers[:-1] == sorted(numbers[:-1])
    return len(numbers) in SLOTS_IN_DAY and rising and not _DATA.match(row[0])


def _labels(row: list[str]) -> list[str]:
    return [" ".join(cell.split()) for cell in [row[0].lstrip("# "), *row[1:]]]


def find_header(grid: Grid, column: str | None) -> int:
    """The row that holds the column, or else the text above the data; -1 if there is none."""
    head = grid.rows[:_HEADER_WITHIN]
    widths = Counter(len(row) for row in grid.rows[-50:] if _is_data(row))
    width = widths.most_common(1)[0][0] if widths else 1
    data = [_is_data(row) and len(row) >= width and not _counts_slots(row) for row in head]
    start = next((at for at in range(len(head)) if all(data[at : at + 3])), len(head))
    if column:
        named = [at for at, row in enumerate(head) if plain(column) in map(plain, _labels(row))]
        if named:
            return max((at for at in named if at <= start), default=named[0])
    filled = [sum(bool(cell.strip()) for cell in row) for row in head]
    text = [at for at in range(start) if not data[at]]
    wide = [at for at in text if filled[at] >= min(width, 2) and len(head[at]) >= width - 1]
    if not wide:
        return text[-1] if text else -1
    last = wide[-1]
    is_units_row = last - 1 in wide and filled[last - 1] >= filled[last] and width > 1
    return last - 1 if is_units_row and not _is_data(head[last - 1]) else last


def _weather_year(grid: Grid) -> Grid:
    """An EnergyPlus file as a plain table in a leap year. Its hours are ends."""
    rows = [["time", "temperature", "wind_speed"], ["", "degC", "m/s"]]
    lines = [1, 1]
    for line, row in zip(grid.lines, grid.rows, strict=True):
        if len(row) > 21 and row[0].isdigit():
            temperature = "-" if row[6].strip() == "99.9" else row[6]
            speed = "-" if row[21].strip().rstrip(".0") == "999" else row[21]
            rows.append([f"2000-{row[1]}-{row[2]} {row[3]}:00", temperature, speed])
            lines.append(line)
    return Grid(rows, lines, ",")


class Table:
    """Headers, and columns of stripped text whose index is the line in the file."""

    def __init__(self, grid: Grid, path: Path, header: int) -> None:
        self.path, self.separator = path, grid.separator
        self.weather_offset: str | None = None  # hours from UTC, in a typical year
        if grid.rows[0][0].strip() == "LOCATION" and len(grid.rows[0]) > 8:
            self.weather_offset, grid, header = grid.rows[0][8], _weather_year(grid), 0
        rows, first, last = grid.rows, header + 1, len(grid.rows)
        self.headers = _labels(rows[header]) if header >= 0 else []
        self.units: list[str] = []
        if first < last - 1 and len(self.headers) > 1 and not _is_data(rows[first]):
            self.units, first = rows[first], first + 1
        while last > first and (not _is_data(rows[last - 1]) or _TOTAL.match(rows[last - 1][0])):
            last -= 1
        repeat = rows[header] if header >= 0 else None
        kept = [at for at in range(first, last) if rows[at][0][:1] != "#" and rows[at] != repeat]
        if not kept:
            raise refuse("the file has no rows of data", path)
        self._rows = [rows[at] for at in kept]
        self._columns: dict[int, pd.Series] = {}
        self.lines = pd.Index([grid.lines[at] for at in kept])
        usual = Counter(map(len, self._rows)).most_common(1)[0][0]
        self.headers = self.headers or [""] * usual
        if self.separator == BLANKS and usual == len(self.headers) - 1 and " " in self._rows[0][0]:
            self.headers[:2] = [" ".join(self.headers[:2])]  # Date Time
        self.misshapen = pd.Series([self._slipped(row, usual) for row in self._rows], self.lines)

    def _slipped(self, row: list[str], usual: int) -> bool:
        """Whether a row's cells may stand under the wrong headers."""
        if self.separator == BLANKS:
            return len(row) != len(self.headers)
        if not self.separator:
            return False
        extra = "".join(row[len(self.headers) :]).strip()
        return bool(extra) or (self.separator == "," and len(row) > usual and bool(row[-1].strip()))

    def cells(self, column: int) -> pd.Series:
        if column not in self._columns:
            cells = [_cell(row, column) for row in self._rows]
            self._columns[column] = pd.Series(cells, self.lines, dtype=object)
        return self._columns[column]

    def sample(self, column: int) -> list[str]:
        """Some of a column's cells that are not empty."""
        rows = self._rows[:: max(len(self._rows) // 100, 1)]
        return [cell for row in rows if (cell := _cell(row, column))]

    def holds_numbers(self, column: int) -> bool:
        return any(map(_DATA.match, self.sample(column)))

    def title(self, column: int) -> str:
        unit = _cell(self.units, column).strip("[]()")
        return (self.headers[column] or f"column {column + 1}") + (f" [{unit}]" if unit else "")

    def named(self, name: str) -> int:
        found = [at for at, header in enumerate(self.headers) if plain(header) == plain(name)]
        if len(found) == 1:
            return found[0]
        if found:
            raise refuse(f'{len(found)} columns are named "{name}"', self.path, 0, "rename one")
        known = [header[:80] for header in self.headers if header]
        close = difflib.get_close_matches(name, known, 1)
        hint = (
            f'did you mean "{close[0]}"?' if close else f"its columns are {', '.join(known[:30])}"
        )
        hint = hint if known else "the file has no header"
        raise refuse(f'there is no column "{name}"', self.path, 0, hint)


def _cell(row: list[str], column: int) -> str:
    return row[column].strip().lstrip("'") if column < len(row) else ""

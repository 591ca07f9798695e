"""From the bytes of a file to its table, by the file's format."""

from collections.abc import Callable
from typing import Any, TypeVar

from ted_dsl.series.request import ReadRequest
from ted_dsl.series.tables.formats import json_text, parquet, splitting, weather_year, workbook
from ted_dsl.series.tables.formats.archives import Member
from ted_dsl.series.tables.formats.encoding import encoding_of
from ted_dsl.series.tables.formats.json_document import JsonDocument
from ted_dsl.series.tables.formats.long_text import LongText, is_long
from ted_dsl.series.tables.formats.other_formats import refuse_unless_text
from ted_dsl.series.tables.grid import Grid, refuse
from ted_dsl.series.tables.layout.frame_table import FrameTable
from ted_dsl.series.tables.layout.grid_table import GridTable
from ted_dsl.series.tables.layout.header import find_header
from ted_dsl.series.tables.layout.table import Table

Kept = TypeVar("Kept")


class TableFile:
    """It is parsed once, however many of its columns are used."""

    def __init__(self, member: Member) -> None:
        self.path, self.data = member
        self._kept: dict[tuple[Any, ...], Any] = {}

    def table(self, request: ReadRequest) -> Table:
        data, path, column = self.data, self.path, next(iter(request.names), None)
        if workbook.is_workbook(data):
            sheets = self._once(("sheets",), lambda: workbook.sheets_of(data, path))
            return self._of_grid(workbook.choose_sheet(sheets, request, path), None, column)
        if parquet.is_parquet(data):
            return self._once(("parquet",), lambda: FrameTable(parquet.frame_of(data, path), path))
        refuse_unless_text(data, path)
        encoding = request.encoding or encoding_of(data, column)
        if json_text.is_json(data, encoding, path):
            return self._of_json(encoding, request)
        grid, text = self._once(("text", encoding), lambda: self._split(encoding))
        return self._of_grid(grid, text, column)

    def _once(self, key: tuple[Any, ...], make: Callable[[], Kept]) -> Kept:
        if key not in self._kept:
            self._kept[key] = make()
        return self._kept[key]

    def _split(self, encoding: str) -> tuple[Grid, LongText | None]:
        if is_long(self.data):
            text = LongText(self.data, encoding, self.path)
            if not weather_year.is_weather_year(text.outline):
                return text.outline, text
        lines = splitting.lines_of(self.data, encoding, self.path)
        grid = splitting.split(lines, splitting.separator_of(lines), self.path)
        if weather_year.is_weather_year(grid):
            grid = weather_year.as_table(grid, self.path)
        return grid, None

    def _of_grid(self, grid: Grid, text: LongText | None, column: str | None) -> Table:
        if not grid.rows:
            raise refuse("the file is empty", self.path)
        header = find_header(grid, column)
        return self._once((id(grid), header), lambda: GridTable(grid, self.path, header, text))

    def _of_json(self, encoding: str, request: ReadRequest) -> Table:
        def parse() -> JsonDocument:
            return JsonDocument(json_text.parsed(self.data, encoding, self.path), self.path)

        document = self._once(("json", encoding), parse)
        at = document.choose(request)
        return self._once((id(document), at), lambda: FrameTable(document.frame(at), self.path))

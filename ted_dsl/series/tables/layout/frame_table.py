"""A table whose file names its columns, so that no header has to be found."""

from pathlib import Path

import numpy as np

from ted_dsl.series.tables.formats.frame import Frame
from ted_dsl.series.tables.grid import Cells, Grid, refuse
from ted_dsl.series.tables.layout.names import Headers
from ted_dsl.series.tables.layout.table import HEAD_ROWS, SPREAD_ROWS, Columns, Table


class FrameTable(Table):
    """A row's line is its number, counted from 1."""

    def __init__(self, frame: Frame, path: Path) -> None:
        if not frame.length or not frame.names:
            raise refuse("the file has no rows of data", path)
        self.path, self.separator, self.header_line = path, "", 0
        units = [list(frame.units)] if any(frame.units) else []
        self.headers = Headers(frame.names, units, [], path, frame.full_names)
        self.stray_times = frame.stray_times
        self.notes = Grid(list(frame.notes), [0] * len(frame.notes), "")
        self._frame = frame
        self._whole: dict[int, Cells] = {}
        self._spreads: dict[int, list[str]] = {}

    def columns(self, wanted: list[int]) -> Columns:
        for at in set(wanted) - set(self._whole):
            self._whole[at] = np.array(self._frame.cells(at, slice(None)), object)
        lines = np.arange(1, self._frame.length + 1)
        return Columns({at: self._whole[at] for at in wanted}, lines, np.zeros(len(lines), bool))

    def head(self, column: int) -> list[str]:
        return self._frame.cells(column, slice(HEAD_ROWS))

    def spread(self, column: int) -> list[str]:
        if column not in self._spreads:
            stride = max(self._frame.length // SPREAD_ROWS, 1)
            self._spreads[column] = self._frame.cells(column, slice(None, None, stride))
        return self._spreads[column]

"""Reading one column of a table, as people really save them, onto the season's steps.

A file passes through `formats`, `layout` and `matching`, and the last two lean on `cells`.
"""

import hashlib
import re
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from ted_dsl.errors import TedError
from ted_dsl.series.request import MAX_BYTES, MAX_FILES, Reading, ReadRequest
from ted_dsl.series.tables import grid
from ted_dsl.series.tables.cures import read_with_tried_hints
from ted_dsl.series.tables.formats import archives
from ted_dsl.series.tables.layout.columns import records_of
from ted_dsl.series.tables.matching.file_matcher import FileMatcher
from ted_dsl.series.tables.opening import TableFile
from ted_dsl.study.season import Season


def _has_column(file: TableFile, request: ReadRequest) -> bool:
    try:
        file.table(request).headers.named(*request.names)
    except TedError:
        return False
    return True


def _with_column(files: list[TableFile], request: ReadRequest) -> list[TableFile]:
    """Of an archive's files, without those about something else, such as the station.

    Files whose names differ only in their digits are kept together, so a faulty day is reported.
    """
    if len(files) == 1 or not request.names:
        return files
    patterns = [re.sub(r"\d+", "0", file.path.name) for file in files]
    wanted: set[str] = set()
    for file, pattern in zip(files, patterns, strict=True):
        if pattern not in wanted and _has_column(file, request):
            wanted.add(pattern)
    return [file for file, name in zip(files, patterns, strict=True) if name in wanted] or files


class TableReader:
    """Opens each file once, however many of its columns are used."""

    def __init__(
        self, contents: dict[Path, bytes] | None = None, locate: Callable[[Path], Path] = Path
    ) -> None:
        """`contents` holds the files read so far; it is used first, and filled."""
        self._contents, self._locate = {} if contents is None else contents, locate
        self._files: dict[Path, list[TableFile]] = {}
        self._hashes: dict[Path, str] = {}

    def read(self, paths: Path | Sequence[Path], request: ReadRequest, season: Season) -> Reading:
        """Several files are read as one table."""
        if request.decimal not in (None, ".", ","):
            raise TedError('decimal must be "." or ","')
        paths = [paths] if isinstance(paths, Path) else paths
        self._open(paths)
        files = [file for path in paths for file in _with_column(self._files[path], request)]
        tables = [file.table(request) for file in files]
        hashes = tuple(self._hashes[path] for path in paths)

        def read(request: ReadRequest) -> Reading:
            return FileMatcher(records_of(tables, request), request, season).reading(hashes)

        with np.errstate(all="ignore"):
            return read_with_tried_hints(read, request)

    def _open(self, paths: Sequence[Path]) -> None:
        size = count = 0
        for path in paths:
            if path not in self._contents:
                self._contents[path] = grid.file_bytes(self._locate(path))
            if path not in self._files:
                data = self._contents[path]
                self._files[path] = list(map(TableFile, archives.unpacked(data, path)))
                self._hashes[path] = hashlib.sha256(data).hexdigest()
            size += sum(len(file.data) for file in self._files[path])
            count += len(self._files[path])
            if size > MAX_BYTES or count > MAX_FILES:
                limit = f"{MAX_FILES:,} files" if count > MAX_FILES else "500 MB"
                raise grid.refuse(f"with this file, the files pass the limit of {limit}", path)

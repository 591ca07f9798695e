"""The files that a spec is made of."""

import os
from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from ted_dsl.errors import TedError
from ted_dsl.language.meaning.paths import Paths
from ted_dsl.language.syntax.source import Source
from ted_dsl.series.request import MAX_FILES

if TYPE_CHECKING:
    from ted_dsl.series.tables import TableReader


class DataFiles:
    """The specs and tables read so far. Loads that share one read each file once."""

    def __init__(self) -> None:
        self.paths = Paths()
        self.sources: dict[Path, Source] = {}  # by resolved path; an editor puts unsaved text here
        self._contents: dict[Path, bytes] = {}  # of the tables
        self._matches: dict[Path, list[Path]] = {}  # by pattern
        self._owner: DataFiles | None = None  # whose parsed tables it shares

    @cached_property
    def tables(self) -> "TableReader":
        from ted_dsl.series.tables import TableReader  # loads pandas

        if self._owner:
            return self._owner.tables
        return TableReader(self._contents, self.paths.reachable)

    def tables_read(self) -> list[Path]:
        return list(self._contents)

    def with_unsaved(self, specs: dict[Path, Source], tables: dict[Path, bytes]) -> "DataFiles":
        """For another load, which takes these from memory and shares the tables read so far."""
        self._contents |= tables
        other = DataFiles()
        other.sources, other._contents, other._owner = specs, self._contents, self
        return other

    def matching(self, folder: Path, name: str) -> list[Path]:
        """The file of this name, or those that fit it as a pattern with * or ?."""
        path = folder / name.replace("\\", "/")
        if not {"*", "?"} & set(name):
            return [path]
        if path not in self._matches:
            self._matches[path] = self._search(folder, Path(name.replace("\\", "/")))
        return self._matches[path]

    def _search(self, folder: Path, pattern: Path) -> list[Path]:
        found = [folder]
        for part in pattern.parts:
            if {"*", "?"} & set(part):
                found = [each / name for each in found for name in self._names(each, part)]
            else:
                found = [each / part for each in found]
            if len(found) > MAX_FILES:
                raise TedError(f"{pattern} fits more than the limit of {MAX_FILES:,} files")
        if not (found := [each for each in found if os.path.isfile(self.paths.reachable(each))]):  # noqa: PTH113
            raise TedError(f"no file fits {folder / pattern}")
        return found

    def _names(self, folder: Path, pattern: str) -> list[str]:
        """Without hidden files, and the lock files of open workbooks."""
        try:
            names = sorted(each.name for each in self.paths.reachable(folder).iterdir())
        except (OSError, ValueError):
            return []
        pattern = pattern.replace("[", "[[]")  # brackets are common in the names of downloads
        return [
            name
            for name in names
            if fnmatchcase(name, pattern) and not name.startswith((".", "~$"))
        ]

    def snapshot(self) -> "DataFiles":
        """The same files, without the tables' cells, which are large and cannot be pickled."""
        copy = DataFiles()
        copy.paths = Paths(self.paths.home, dict(self.paths.resolved))
        copy.sources, copy._contents = dict(self.sources), dict(self._contents)
        copy._matches = dict(self._matches)
        return copy

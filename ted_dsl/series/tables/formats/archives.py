"""The files in a gzip or zip archive."""

import gzip
import io
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO, NamedTuple

from ted_dsl.errors import TedError
from ted_dsl.series.request import MAX_BYTES, MAX_FILES
from ted_dsl.series.tables.formats.other_formats import not_a_table
from ted_dsl.series.tables.grid import listed, refuse

_MAX_INFLATION, _ALWAYS_SAFE_BYTES = 100, 20_000_000
_MAX_NESTING = 2  # as in a year's zip of a zip a month
_GZIP, _ZIP = b"\x1f\x8b", (b"PK\x03\x04", b"PK\x05\x06")
_OF_A_WORKBOOK = re.compile(r"(?i)\[content_types\]\.xml|mimetype|xl[/\\].*")
_DOCUMENTS = {
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a PowerPoint presentation",
    "Index/Document.iwa": "an Apple Numbers or Pages document",
}
_NO_TABLE = re.compile(
    r"(?i)(^|/)(\.(?!\.?/)|__MACOSX/|read_?me|licen[cs]e)|(/|\.(pdf|html?|md|xml|docx?|png|jpe?g))$"
)
_UNPACK_IT = "unpack it, and read the tables that you need"


class Member(NamedTuple):
    path: Path  # that of a zip, followed by the name in it
    data: bytes


def most_unpacked(data: bytes) -> int:
    """The bytes to which a workbook or an archive may unpack."""
    return min(MAX_BYTES, max(_MAX_INFLATION * len(data), _ALWAYS_SAFE_BYTES))


class _Unpacking:
    """Keeps an archive, and the archives in it, within one limit of bytes and one of files."""

    def __init__(self, most_bytes: int, path: Path) -> None:
        self._most_bytes, self._path = most_bytes, path
        self._bytes = self._files = 0

    def members(self, file: Member, depth: int = 0) -> Iterator[Member]:
        contents = self._contents(file)
        if contents is None:
            yield file
            return
        if depth == _MAX_NESTING:
            raise refuse(
                "the archives in this file are nested too deeply", self._path, 0, _UNPACK_IT
            )
        for inner in contents:
            yield from self.members(inner, depth + 1)

    def _contents(self, file: Member) -> list[Member] | None:
        """None if it is no archive, or a workbook."""
        if file.data.startswith(_GZIP):
            with gzip.GzipFile(fileobj=io.BytesIO(file.data)) as stream:
                return [Member(file.path, self._within_limit(stream))]
        if not file.data.startswith(_ZIP):
            return None
        with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
            names = archive.namelist()
            for name in _DOCUMENTS.keys() & names:
                raise not_a_table(_DOCUMENTS[name], file.path)
            if any(map(_OF_A_WORKBOOK.fullmatch, names)):
                return None
            return [self._extract(archive, entry, file.path) for entry in self._tables(archive)]

    def _tables(self, archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
        tables = [each for each in archive.infolist() if not _NO_TABLE.search(each.filename)]
        # Beside other tables, JSON describes them.
        tables = [each for each in tables if not each.filename.endswith(".json")] or tables
        if not tables:
            message = (
                f"the archive holds no table: {listed(archive.namelist(), 10) or 'it is empty'}"
            )
            raise refuse(message, self._path, 0, "save the table as xlsx or CSV")
        self._files += len(tables)
        if self._files > MAX_FILES:
            message = f"the archive holds more than the limit of {MAX_FILES:,} files"
            raise refuse(message, self._path, 0, _UNPACK_IT)
        return sorted(tables, key=lambda each: each.filename)

    def _extract(self, archive: zipfile.ZipFile, entry: zipfile.ZipInfo, path: Path) -> Member:
        if entry.compress_type > zipfile.ZIP_DEFLATED:
            # Python unpacks the other methods without a bound on memory.
            raise refuse("the archive is packed by an unusual method", path, 0, _UNPACK_IT)
        with archive.open(entry) as stream:
            return Member(path / entry.filename.lstrip("/"), self._within_limit(stream))

    def _within_limit(self, stream: IO[bytes] | gzip.GzipFile) -> bytes:
        content = io.BytesIO()
        while piece := stream.read(1 << 20):
            self._bytes += content.write(piece)
            if self._bytes > self._most_bytes:
                message = (
                    f"the file unpacks to more than its limit of {self._most_bytes / 1e6:,.0f} MB"
                )
                raise refuse(message, self._path, 0, _UNPACK_IT)
        return content.getvalue()


def unpacked(data: bytes, path: Path) -> list[Member]:
    """The tables in an archive. Any other file, and a workbook, is its own table."""
    try:
        return list(_Unpacking(most_unpacked(data), path).members(Member(path, data)))
    except (TedError, MemoryError):
        raise
    except Exception as cause:  # zipfile alone raises half a dozen kinds
        message = "cannot unpack the file: it is damaged, or protected by a password"
        raise refuse(message, path, 0, "save or download it again") from cause

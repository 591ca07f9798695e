"""A file as rows of text, and what every stage of reading shares."""

import unicodedata
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ted_dsl.errors import Diagnostic, Place, TedError
from ted_dsl.series.request import MAX_BYTES

MAX_CELLS = 50_000_000  # of a table that is held whole
BLANKS = " "  # as a separator: any run of spaces

PACKED = np.dtypes.StringDType()  # for the cells of a long text, in a third of the memory

Cells = NDArray[Any]  # of text, as objects or PACKED
Flags = NDArray[np.bool_]
Rows = NDArray[np.intp]


class Grid(NamedTuple):
    """The rows that are not blank, and the line of the file on which each starts."""

    rows: list[list[str]]
    lines: list[int]
    separator: str  # empty for a workbook


class StoredNumber(str):
    """A stored number as its user sees it. Its point is never a thousands mark."""

    value: float

    def __new__(cls, value: float) -> "StoredNumber":
        cell = super().__new__(cls, f"{value:.15g}")
        cell.value = value
        return cell


def grid_of(numbered: Iterable[tuple[int, list[str]]], separator: str) -> Grid:
    kept = [(line, row) for line, row in numbered if "".join(row).strip()]
    return Grid([row for _, row in kept], [line for line, _ in kept], separator)


def refuse(message: str, file: Path, line: int = 0, hint: str = "") -> TedError:
    return TedError(Diagnostic(message, Place(str(file), line), hint))


def plain(header: str) -> str:
    """A header as it is matched."""
    return " ".join(unicodedata.normalize("NFKC", header).replace("\u200b", "").split()).casefold()


def stripped(cell: str) -> str:
    """Without spaces, and the apostrophe with which spreadsheets mark text."""
    return cell.strip().lstrip("'")


def file_bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size > MAX_BYTES:
            raise TedError(f"{path} is larger than the limit of 500 MB")
        if not path.is_file():
            raise TedError(f"cannot read {path}: it is not a file")
        return path.read_bytes()
    except (OSError, ValueError) as cause:
        raise TedError(f"cannot read {path}: {getattr(cause, 'strerror', None) or cause}") from None


def listed(texts: Iterable[str], most: int = 30) -> str:
    """Some of a file's own words, for a message."""
    shown = [text[:80] for text in texts]
    more = f" and {len(shown) - most:,} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + more


def quoted(text: str) -> str:
    """As an argument of `read`."""
    return f'"{text}"'

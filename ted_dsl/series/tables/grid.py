"""A text file as a grid of cells, whatever its encoding and separator."""

import codecs
import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from ted_dsl.errors import Diagnostic, Place, TedError

MAX_BYTES = 500_000_000
BLANKS = " "  # as a separator: any run of spaces
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_HEAD = 200_000  # bytes in which the header is looked for
_SPACE_IN_TIME = re.compile(r"(?<=\d) +(?=\d{1,2}:\d\d)|(?<=:\d\d) (?=[AP]M\b)")


class Grid(NamedTuple):
    """The rows that are not blank, and the line of the file on which each starts."""

    rows: list[list[str]]
    lines: list[int]
    separator: str  # empty for a workbook


def refuse(message: str, file: Path, line: int = 0, hint: str = "") -> TedError:
    return TedError(Diagnostic(message, Place(str(file), line), hint))


def plain(header: str) -> str:
    """A header as it is matched."""
    return " ".join(unicodedata.normalize("NFKC", header).replace("\u200b", "").split()).casefold()


def file_bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size > MAX_BYTES:
            raise TedError(f"{path} is larger than the limit of 500 MB")
        if not path.is_file():
            raise TedError(f"cannot read {path}: it is not a file")
        return path.read_bytes()
    except (OSError, ValueError) as cause:
        raise TedError(f"cannot read {path}: {getattr(cause, 'strerror', None) or cause}") from None


def encoding_of(data: bytes, column: str | None) -> str:
    """The mark's, else UTF-8, else one that yields the column, and only then a guess."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    head, wanted = data[:_HEAD], plain(column or "")
    if head.count(0) > len(head) / 8:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    for encoding in ("utf-8", "gb18030", "cp1252"):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if encoding == "utf-8" or wanted in plain(text[:_HEAD]):
            return encoding
    from charset_normalizer import from_bytes

    guesses = [match.encoding for match in from_bytes(head)]
    candidates = [*guesses, "cp1250", "cp1251", "cp1254", "cp1257", "cp932", "cp949", "cp950"]
    fitting = (each for each in candidates if wanted in plain(head.decode(each, "replace")))
    return next(fitting, guesses[0] if guesses else "latin-1")


def grid_of(numbered: Iterable[tuple[int, list[str]]], separator: str) -> Grid:
    kept = [(line, row) for line, row in numbered if "".join(row).strip()]
    return Grid([row for _, row in kept], [line for line, _ in kept], separator)


def _separator(lines: list[str]) -> str:
    """The one that most rows have. A comma comes late, since it may be a decimal mark."""
    sample = [line for line in lines[:: max(len(lines) // 200, 1)] if re.search(r"\d", line)]
    sample = [re.sub(r'"[^"]*"', "x", line).strip(" \n") for line in sample if line[0] != "#"]
    for candidate in ";\t|":
        if sum(candidate in line for line in sample) > len(sample) / 2:
            return candidate
    with_commas = [line for line in sample if "," in line]
    spaced = (re.search(r"\d +-?[\d.]+,\d+$", line[-60:]) for line in with_commas)
    if len(with_commas) > len(sample) / 2 and not all(spaced):
        return ","
    words = Counter(len(_SPACE_IN_TIME.sub("_", line).split()) for line in sample)
    return BLANKS if words and words.most_common(1)[0][0] > 1 else ";"


def text_grid(data: bytes, encoding: str, path: Path) -> Grid:
    try:
        text = data.decode(encoding).lstrip("\ufeff").rstrip("\x1a\0")
    except (LookupError, ValueError) as cause:
        hint = 'give the right one, as in encoding = "gb18030"'
        raise refuse(f"cannot read the file as {encoding}: {cause}", path, 0, hint) from None
    lines = io.StringIO(text, newline=None).readlines()
    if lines and (stated := re.fullmatch(r'"?sep=([^"])"?[,;\s]*', lines[0], re.IGNORECASE)):
        separator, lines[0] = stated[1].replace("\n", ","), "\n"
    else:
        separator = _separator(lines)
    if separator == BLANKS:
        split = (re.findall(r'"[^"]*"|\S+', _SPACE_IN_TIME.sub("\0", line)) for line in lines)
        cells = ([cell.strip('"').replace("\0", " ") for cell in row] for row in split)
        return grid_of(enumerate(cells, 1), separator)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    numbered, line = [], 1
    try:
        for row in reader:
            numbered.append((line, row))
            line = reader.line_num + 1
    except csv.Error:
        raise refuse("a quote in this row is never closed", path, line) from None
    return grid_of(numbered, separator)

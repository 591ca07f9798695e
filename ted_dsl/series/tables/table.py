"""A file's cells as text, under their headers."""

import csv
import io
import re
import zipfile
from collections import Counter
from pathlib import Path

import attrs
from python_calamine import CalamineError, CalamineWorkbook

from ted_dsl.errors import Diagnostic, Place, TedError
from ted_dsl.series.request import ReadRequest

MAX_BYTES = 500_000_000
Rows = list[tuple[int, list[str]]]


def fault(path: Path, message: str, hint: str = "", line: int = 0) -> TedError:
    return TedError(Diagnostic(message, Place(str(path), line), hint))


@attrs.frozen
class Table:
    path: Path
    headers: list[str]
    rows: Rows  # each with its physical line

    def cells(self, column: int) -> list[str]:
        return [row[column] if column < len(row) else "" for _, row in self.rows]

    def find(self, name: str) -> int:
        wanted = name.casefold().split()
        found = [i for i, header in enumerate(self.headers) if header.casefold().split() == wanted]
        if len(found) != 1:
            message = f'there is {"more than one" if found else "no"} column "{name}"'
            raise fault(self.path, message, f"the columns are: {', '.join(self.headers)}")
        return found[0]

    def fault(self, row: int, message: str, hint: str = "") -> TedError:
        return fault(self.path, message, hint, self.rows[row][0])


def parse(path: Path, data: bytes, request: ReadRequest) -> Table:
    try:
        if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            rows = _sheet_rows(path, data, request.sheet)
        else:
            rows = _text_rows(_decode(path, data, request))
    except (CalamineError, zipfile.BadZipFile, csv.Error) as error:
        raise fault(path, f"the file is not a readable table: {error}") from None
    rows = [(line, row) for line, row in rows if any(row) and not row[0].startswith("#")]
    if path.suffix.lower() == ".epw":
        return Table(path, [], [(line, row) for line, row in rows if row[0].isdecimal()])
    widths = Counter(len(row) for _, row in rows[:200])
    for index, (_, row) in enumerate(rows[:-1]):
        width = widths.most_common(1)[0][0]
        if sum(map(bool, row)) >= min(width, 2) and len(row) >= width:
            table = Table(path, row, rows[index + 1 :])
            for number, (_, cells) in enumerate(table.rows):
                if any(cells[len(row) :]):
                    raise table.fault(number, "this row has more cells than the header")
            return table
    raise fault(path, "the file has no header with rows below it")


def _decode(path: Path, data: bytes, request: ReadRequest) -> str:
    encodings = ["utf-8", "gb18030", "cp1252"]
    if request.encoding:
        encodings = [request.encoding]
    elif data.startswith((b"\xff\xfe", b"\xfe\xff")):
        encodings = ["utf-16"]
    texts = []
    for encoding in encodings:
        try:
            texts.append(data.decode(encoding).lstrip("\ufeff"))
        except (UnicodeError, LookupError):
            continue
        if (request.column or "").strip().casefold() in texts[-1][:100_000].casefold():
            return texts[-1]
    if not texts:
        raise fault(path, "the file's text cannot be decoded", 'add encoding = "..."')
    return texts[0]


def _text_rows(text: str) -> Rows:
    sample = [line for line in text[:100_000].splitlines() if line.strip()][:200]
    common = (s for s in "\t;|," if 2 * sum(s in line for line in sample) > len(sample))
    stated = re.match(r"sep=(.)(?=[\r\n])", text)
    separator = stated[1] if stated else next(common, ",")
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
    rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    return rows[1:] if stated else rows


def _sheet_rows(path: Path, data: bytes, sheet: str | int | None) -> Rows:
    if data.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MAX_BYTES:
                raise fault(path, "the workbook unpacks to more than the limit of 500 MB")
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    names = book.sheet_names
    chosen = [name for i, name in enumerate(names, 1) if sheet in (None, i, name)]
    if len(chosen) != 1:
        raise fault(path, f"the sheets are: {', '.join(names)}", 'choose with sheet = "..."')
    cells = book.get_sheet_by_name(chosen[0]).to_python(skip_empty_area=False)
    return [(line, [_cell_text(cell) for cell in row]) for line, row in enumerate(cells, 1)]


def _cell_text(cell: object) -> str:
    if isinstance(cell, float):
        # The exponent keeps a number's point from being taken for a thousands mark.
        return str(int(cell)) if cell.is_integer() else f"{cell:.17e}"
    return str(cell).strip()

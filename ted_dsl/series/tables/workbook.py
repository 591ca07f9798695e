"""The sheets of an Excel workbook as grids of text."""

import io
import os
import re
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook

from ted_dsl.errors import TedError
from ted_dsl.series.request import ReadRequest
from ted_dsl.series.tables.grid import MAX_BYTES, Grid, grid_of, plain, refuse

MAX_SHEET_CELLS = 50_000_000
_MAX_INFLATION, _ALWAYS_SAFE_BYTES = 100, 20_000_000


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def _cell_text(cell: Any) -> str:
    if isinstance(cell, float):
        # A number with an exponent cannot be taken for one with a thousands mark.
        return f"{cell:.0f}" if cell.is_integer() else repr(cell) + "e0" * ("e" not in repr(cell))
    if isinstance(cell, datetime):
        return str((cell + timedelta(seconds=0.5)).replace(microsecond=0))
    if isinstance(cell, time):
        cell = datetime.combine(date.min, cell) - datetime.min
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(cell)


def _check_unpacked_size(data: bytes, path: Path) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        if size > min(MAX_BYTES, max(_MAX_INFLATION * len(data), _ALWAYS_SAFE_BYTES)):
            message = f"the workbook unpacks to {size / 1e6:,.0f} MB, which is past the limit"
            raise refuse(message, path, 0, "save the columns that you need as CSV")
        # A sheet is held as a full rectangle, so one far cell would take gigabytes.
        for name in archive.namelist():
            with archive.open(name) as member:
                sheet = member.read(size + 1)
            columns = set(re.findall(rb'\sr="([A-Z]{1,9})\d+"[^>/]*>', sheet))
            rows = re.findall(rb'\sr="[A-Z]+(\d{1,12})"[^>/]*>', sheet)
            letters = max(columns, key=lambda each: (len(each), each), default=b"A")
            width = sum((code - 64) * 26**place for place, code in enumerate(letters[::-1]))
            if width * max(map(int, rows), default=0) > MAX_SHEET_CELLS:
                message = f"a sheet spans more than the limit of {MAX_SHEET_CELLS:,} cells"
                raise refuse(message, path, 0, "delete stray cells far from the table")


@contextmanager
def _standard_error_closed() -> Iterator[None]:
    """On a damaged file, calamine prints a Rust panic before it raises."""
    with ExitStack() as undo:
        with suppress(OSError), Path(os.devnull).open("wb") as nowhere:
            original = os.dup(2)
            undo.callback(os.close, original)
            undo.callback(os.dup2, original, 2)
            os.dup2(nowhere.fileno(), 2)
        yield


@_standard_error_closed()
def sheets_of(data: bytes, path: Path) -> dict[str, Grid]:
    try:
        if data.startswith(b"PK"):
            _check_unpacked_size(data, path)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        grids = {}
        for name in book.sheet_names:
            rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            grids[name] = grid_of(enumerate(([*map(_cell_text, row)] for row in rows), 1), "")
        return grids
    except (TedError, KeyboardInterrupt):
        raise
    except BaseException as cause:  # the library's panics are not Exceptions
        raise refuse(f"cannot open the workbook: {cause}", path, 0, "save it again") from None


def choose_sheet(sheets: dict[str, Grid], request: ReadRequest, path: Path) -> Grid:
    """The sheet named, or else the only one that has the column."""
    fitting = filled = [name for name, sheet in sheets.items() if sheet.rows]
    if (wanted := request.sheet) is not None:
        numbered = enumerate(sheets, 1)
        fitting = [
            name for at, name in numbered if wanted == at or plain(str(wanted)) == plain(name)
        ]
    elif request.column and len(filled) > 1:
        cells = {name: [cell for row in sheets[name].rows[:100] for cell in row] for name in filled}
        fitting = [name for name in filled if plain(request.column) in map(plain, cells[name])]
    if len(fitting) != 1:
        hint = f"add sheet = one of {', '.join(filled)}, and check the column's name"
        raise refuse(f"{len(fitting) or 'no'} sheets fit what is asked for", path, 0, hint)
    return sheets[fitting[0]]

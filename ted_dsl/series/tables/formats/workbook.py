"""The sheets of an Excel workbook as grids of text."""

import io
import json
import re
import subprocess
import sys
import zipfile
from pathlib import Path

from ted_dsl.errors import TedError
from ted_dsl.series.request import ReadRequest
from ted_dsl.series.tables.formats.archives import most_unpacked
from ted_dsl.series.tables.grid import (
    MAX_CELLS,
    Grid,
    StoredNumber,
    grid_of,
    listed,
    plain,
    quoted,
    refuse,
)

_SPARE_BYTES, _MEMORY_PER_BYTE, _SPARE_SECONDS = 1_000_000_000, 40, 30


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def _check_unpacked_size(data: bytes, path: Path) -> int:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        if size > most_unpacked(data):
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
            if width * max(map(int, rows), default=0) > MAX_CELLS:
                message = f"a sheet spans more than the limit of {MAX_CELLS:,} cells"
                raise refuse(message, path, 0, "delete stray cells far from the table")
    return size


def _stored(number: str) -> StoredNumber:
    return StoredNumber(float(number))


def sheets_of(data: bytes, path: Path) -> dict[str, Grid]:
    """Every sheet by name, unpacked by a process with limits of memory and time."""
    try:
        size = _check_unpacked_size(data, path) if data.startswith(b"PK") else len(data)
        # -P keeps this folder's module names from hiding those of the standard library.
        program = [sys.executable, "-P", Path(__file__).with_name("unpack.py")]
        unpacked = subprocess.run(
            [*map(str, program), str(_SPARE_BYTES + _MEMORY_PER_BYTE * size)],
            input=data,
            capture_output=True,
            timeout=_SPARE_SECONDS + size / 1e6,
            check=True,
        )
    except (TedError, MemoryError):
        raise
    except Exception as cause:  # zipfile alone raises half a dozen kinds
        message = "cannot open the workbook: it is damaged, or protected by a password"
        raise refuse(message, path, 0, "save it again, or as CSV") from cause
    sheets = json.loads(unpacked.stdout, parse_float=_stored, parse_constant=str)
    return {name: grid_of(enumerate(rows, 1), "") for name, rows in sheets.items()}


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
        fitting = [name for name in filled if plain(request.names[0]) in map(plain, cells[name])]
    if len(fitting) != 1:
        hint = f"add sheet = one of {listed(map(quoted, fitting or filled))}"
        hint += "" if fitting or wanted is not None else ", and check the column's name"
        raise refuse(f"{len(fitting) or 'no'} sheets fit what is asked for", path, 0, hint)
    return sheets[fitting[0]]

"""Named columns of stored values, as JSON and Parquet hold them."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from ted_dsl.series.tables.grid import MAX_CELLS, StoredNumber, refuse

MAX_ROWS, MAX_COLUMNS = 5_000_000, 2000
_LONGEST_TEXT = 200  # characters; a longer one is no number, time or label


class Frame(NamedTuple):
    names: list[str]
    length: int
    cells: Callable[[int, slice], list[str]]  # some rows of a column; only these become text
    full_names: Sequence[str] = ()  # such as "main.temp" for "temp"
    units: Sequence[str] = ()
    notes: Sequence[list[str]] = ()  # each a key and its value
    stray_times: str = ""  # in words, any times that the file has outside this table


def check_size(rows: int, columns: int, path: Path, other_cells: int = 0) -> None:
    limits = {"rows": MAX_ROWS, "columns": MAX_COLUMNS, "cells": MAX_CELLS}
    counts = (rows, columns, rows * columns + other_cells)
    for (noun, limit), count in zip(limits.items(), counts, strict=True):
        if count > limit:
            message = f"the table has more than the limit of {limit:,} {noun}"
            raise refuse(message, path, 0, "save the rows and columns that you need as CSV")


def cell_of(value: object) -> str:
    """As a workbook's cell would be."""
    if isinstance(value, float):
        if math.isnan(value):
            return ""
        return f"{value:.0f}" if value.is_integer() and abs(value) < 1e20 else StoredNumber(value)
    if isinstance(value, bool):
        return str(value).lower()
    text = "" if value is None else str(value)[:_LONGEST_TEXT].strip()
    return text if text.isascii() else text.encode(errors="replace").decode()

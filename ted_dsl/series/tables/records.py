"""What a file or a pandas series holds, before it meets a season."""

from collections.abc import Callable
from datetime import tzinfo
from pathlib import Path
from typing import NamedTuple

from ted_dsl.errors import TedError
from ted_dsl.series.tables.cells.stamps import Stamps
from ted_dsl.series.tables.grid import Cells, Flags, Rows
from ted_dsl.study.parameter import Floats


class StatedZone(NamedTuple):
    """What a source says about its clock, outside its stamps."""

    words: str
    line: int
    zones: tuple[tzinfo, ...]  # what the words may mean; none if they name a local one
    is_clear: bool = True  # that they are about the rows' times
    first_wins: bool = False  # it is an offset, and the others are names for the site's zone
    may_be_chance: bool = False  # as EST may be Estonia; it is believed if it is the season's zone


class Twin(NamedTuple):
    """Some rows of another column, which tells the same times in a known zone."""

    name: str
    is_utc: bool
    instants: Floats
    offsets: Floats  # of the column that is read


class Records(NamedTuple):
    """One entry for each value in the source."""

    path: Path
    title: str
    values: Floats
    cells: Cells
    lines: Rows
    written_times: Cells
    stamps: Stamps | None  # None in a source without times
    said_stamps: str = ""  # "start" or "end", if a header says so
    continues: bool = False  # another file has earlier rows
    notes_say_end: bool = False  # of the stamps, or of something else
    zone: StatedZone | None = None
    twin: Twin | None = None
    unit: str = ""  # that the cells carry
    misshapen: Flags | None = None
    discarded: Floats | None = None  # the numbers that count as missing; NaN for the others
    # For a row whose time comes twice: the columns that tell such rows apart, if there are any.
    tell_apart: Callable[[int], TedError | None] = lambda row: None

"""What `read` is asked for and what it answers. This module is quick to import."""

from datetime import datetime

import attrs

from ted_dsl.errors import Diagnostic
from ted_dsl.study.parameter import Floats

MAX_FILES = 2000  # in one read
MAX_BYTES = 500_000_000  # likewise
LARGEST = 1e15  # in any unit; NetCDF, for one, fills its holes with 9.97e36


@attrs.frozen(kw_only=True)
class ReadRequest:
    """The arguments of `read`, apart from the file."""

    column: str | tuple[str, ...] | None = None  # a header, or one from each row of headers
    where: tuple[str, ...] = ()  # conditions such as "PriceArea = DK2"
    amount_per_row: bool = False  # energy in each row, to be divided by the row's hours
    possible: tuple[float, float] = (-LARGEST, LARGEST)  # the values that the unit allows
    is_price: bool = False
    missing: tuple[float, ...] | None = None  # the markers of missing values, if they are known
    time: str | None = None
    timezone: str | None = None
    stamps: str | None = None  # where in its row a time lies: "start", "end" or "middle"
    gaps: float = 0.0  # hours
    start: datetime | None = None
    sheet: str | int | None = None  # a name, or a position from 1
    encoding: str | None = None
    decimal: str | None = None
    time_format: str | None = None

    @property
    def names(self) -> tuple[str, ...]:
        """The headers of the column."""
        return (
            (self.column,)
            if self.column and isinstance(self.column, str)
            else tuple(self.column or ())
        )


@attrs.frozen(eq=False)
class Reading:
    """One column on the season's steps, in the file's own unit (per hour, for an amount)."""

    values: Floats
    header: str  # as written, with any unit that the file states for the column
    span: str  # the first and last time in the file
    hashes: tuple[str, ...]  # the SHA-256 of each file
    warnings: tuple[Diagnostic, ...] = ()
    own_zone: str = ""  # the zone or offset that the data or `timezone` states, unless it is UTC's
    unit_in_cells: str = ""  # such as "℃" or "$"

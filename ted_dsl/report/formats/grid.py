"""A table for the terminal. Every string is a `Text`, so that no name is read as markup."""

from collections.abc import Iterable, Sequence

from rich.table import Table
from rich.text import Text

from ted_dsl.errors import printable


def text(words: str, style: str = "") -> Text:
    return Text(printable(words), style)


def grid(header: Sequence[str], rows: Iterable[Sequence[str | Text]], left: int = 1) -> Table:
    """The first `left` columns are flush left. Only the first wraps, so that no figure is split."""
    table = Table(box=None, pad_edge=False)
    for column, heading in enumerate(header):
        table.add_column(
            text(heading),
            justify="left" if column < left else "right",
            overflow="fold",
            no_wrap=column > 0,
        )
    for row in rows:
        table.add_row(*(cell if isinstance(cell, Text) else text(cell) for cell in row))
    return table

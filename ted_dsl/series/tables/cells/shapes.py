"""Cells that differ only in their digits, so that a pattern is matched once for all of them."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ted_dsl.series.tables.grid import Cells, Rows
from ted_dsl.study.parameter import Floats

_AT_ONCE = 50_000  # cells, to bound the memory
_LONGEST = 100  # characters; a longer cell is neither a number nor a time
_EXACT_DIGITS = 15  # a float holds so many, so that one division rounds as parsing does
_TIDY = str.maketrans("−\xa0\u202f\u2009’０１２３４５６７８９．－（）", "-   '0123456789.-()")
_ONES = str.maketrans("0123456789", "1" * 10)


class Shape(NamedTuple):
    text: str  # with 1 for every digit: "11.11.1111"
    rows: Rows
    codes: NDArray[np.uint8]  # the characters, a row for each cell; "?" for any beyond ASCII

    def number(self, span: tuple[int, int]) -> Floats:
        """The whole numbers that stand there."""
        return self._whole(range(*span))

    def decimal(self, places: list[int], point: int) -> Floats:
        """The numbers that the characters in these places spell, with the decimal mark's place."""
        digits = [at for at in places if at != point]
        if len(digits) <= _EXACT_DIGITS and all(self.text[at] == "1" for at in digits):
            decimals = sum(at > point for at in digits) if point in places else 0
            return self._whole(digits) / 10.0**decimals
        codes = np.ascontiguousarray(self.codes[:, places])
        codes[:, np.equal(places, point)] = ord(".")
        return codes.view(f"S{len(places)}").ravel().astype(float)

    def _whole(self, places: Iterable[int]) -> Floats:
        total = np.zeros(len(self.rows))
        for at in places:
            total = 10 * total + (self.codes[:, at] - ord("0"))
        return total


def tidy(text: str) -> str:
    """With ASCII for the digits, signs and spaces of other scripts."""
    return text if text.isascii() else text.translate(_TIDY)


def _grouped(lines: str, count: int) -> Iterable[tuple[str, Rows]]:
    """Each line that differs, with where it stands."""
    first = lines.partition("\n")[0]
    if len(lines) == (len(first) + 1) * count - 1 and lines == "\n".join([first] * count):
        return [(first, np.arange(count))]
    # pandas takes texts for equal if they are so up to a null character.
    kinds, texts = pd.factorize(np.array(lines.replace("\0", "?").split("\n"), object))
    groups = np.split(np.argsort(kinds, kind="stable"), np.cumsum(np.bincount(kinds))[:-1])
    return zip(texts, groups, strict=True)


def shapes_of(cells: Cells) -> Iterator[Shape]:
    """One shape may come several times."""
    for first in range(0, len(cells), _AT_ONCE):
        some = cells[first : first + _AT_ONCE].tolist()
        text = tidy("\n".join(some))
        if text.count("\n") >= len(some):
            text = tidy("\n".join(cell.replace("\n", "\t") for cell in some))
        codes = np.frombuffer(text.encode("ascii", "replace"), np.uint8)
        starts = np.append(0, np.flatnonzero(codes == ord("\n")) + 1)
        for shape, rows in _grouped(text.translate(_ONES), len(some)):
            if 0 < len(shape) <= _LONGEST:
                windows = np.lib.stride_tricks.sliding_window_view(codes, len(shape))
                yield Shape(shape, first + rows, windows[starts[rows]])


def mapped(cells: Cells, change: Callable[[Any], object]) -> Cells:
    """For columns with few different cells."""
    return np.fromiter(map(cache(change), cells), object, len(cells))

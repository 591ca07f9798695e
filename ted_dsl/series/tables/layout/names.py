"""Finding a column by its headers, of which there may be several rows."""

import difflib
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from ted_dsl.series.tables.grid import listed, plain, quoted, refuse
from ted_dsl.series.tables.layout.header import labels_of


class Headers:
    """The name of each column, and what stands over and under it in further rows of headers."""

    def __init__(
        self,
        names: list[str],
        under: list[list[str]],
        over: list[str],
        path: Path,
        full_names: Sequence[str] = (),
    ) -> None:
        """`full_names` are those of nested values, such as "hourly.air.temperature"."""
        self.names, self._path, self._full_names = names, path, full_names
        self._under = [_padded(row, len(names)) for row in under]
        self._over = _padded(over, len(names))

    def title(self, column: int) -> str:
        notes = (row[column].strip("[]()") for row in self._under)
        name = self.names[column] or f"column {column + 1}"
        return name + "".join(f" [{note}]" for note in notes if note)

    def words(self, column: int) -> list[str]:
        """The column's name and what stands under it, or else what stands over it."""
        own = [self.names[column], *(row[column] for row in self._under)]
        return [word for word in own if word] or [self._over[column]]

    def _stack(self, column: int) -> list[str]:
        """From the top down. A merged cell is written once, over the first of its columns."""
        rows = [self._over, self.names, *self._under]
        lowest = max((at for at, row in enumerate(rows) if row[column]), default=0)
        merged = [next(filter(None, row[column:0:-1]), row[column]) for row in rows[:lowest]]
        return [word for word in [*merged, rows[lowest][column]] if word]

    def argument(self, column: int) -> str:
        """What to write for `column` to get this one."""
        name = self.names[column]
        if name and self._fitting((name,)) == [column]:
            return quoted(name)
        return f"[{', '.join(map(quoted, self._stack(column)))}]"

    def _fitting(self, wanted: tuple[str, ...]) -> list[int]:
        columns = range(len(self.names))
        if len(wanted) == 1:
            exact = [at for at in columns if self.names[at] == wanted[0]]
            found = exact or [at for at in columns if plain(self.names[at]) == plain(wanted[0])]
            if found:
                return found + self._merged_with(found[-1])
            ending = plain(f".{wanted[0]}")
            full_names = enumerate(self._full_names)
            if found := [at for at, name in full_names if plain(f".{name}").endswith(ending)]:
                return found
        needed = Counter(map(plain, wanted))
        return [at for at in columns if needed <= Counter(map(plain, self._stack(at)))]

    def _merged_with(self, column: int) -> list[int]:
        following = []
        for at in range(column + 1, len(self.names) if column else 0):
            if self.names[at] or not any(row[at] for row in self._under):
                break
            following.append(at)
        return following

    def named(self, *wanted: str) -> int:
        found, name = self._fitting(wanted), ", ".join(wanted)
        if len(found) == 1:
            return found[0]
        if found:
            choices = dict.fromkeys(map(self.argument, found[:31]))
            distinct = len(choices) == len(found[:31])
            hint = f"write column = one of {listed(choices)}" if distinct else "rename one"
            raise refuse(f'{len(found)} columns are named "{name}"', self._path, 0, hint)
        known = [at for at, header in enumerate(self.names) if header]
        close = difflib.get_close_matches(name, [self.names[at][:80] for at in known], 1)
        if close and len(wanted) == 1:
            hint = f'did you mean "{close[0]}"?'
        else:
            hint = f"its columns are {listed(map(self.argument, known[:31]))}"
        hint = hint if known else "the file has no header"
        raise refuse(f'there is no column "{name}"', self._path, 0, hint)


def _padded(row: list[str], width: int) -> list[str]:
    return (labels_of(row or [""]) + [""] * width)[:width]

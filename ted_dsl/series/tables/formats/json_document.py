"""The table of a JSON document that a request asks for, as a frame."""

from collections import Counter
from itertools import islice
from pathlib import Path
from typing import Any

from ted_dsl.series.request import ReadRequest
from ted_dsl.series.tables.cells.numbers import looks_like_number
from ted_dsl.series.tables.formats.frame import Frame, cell_of, check_size
from ted_dsl.series.tables.formats.json_tables import JsonTable, JsonTables, Keys, is_time
from ted_dsl.series.tables.grid import listed, plain, quoted, refuse

_MOST_NOTES = 500


def _dotted(keys: Keys) -> str:
    return ".".join(map(cell_of, keys))


def _ends_with(keys: Keys, name: str) -> bool:
    return plain(f".{_dotted(keys)}").endswith(plain(f".{name}"))


def _has_own_values(table: JsonTable, name: str | None) -> bool:
    """The column of this name, or else any numbers; not those that it repeats from a record."""
    own = [keys for keys in table.columns if keys[: len(table.keys)] == table.keys]
    if name:
        return any(_ends_with(keys, name) for keys in own)
    cells = (cell_of(cell) for keys in own for cell in table.columns[keys][:200])
    return any(looks_like_number(cell) and not is_time(cell) for cell in cells)


def _own_names(table: JsonTable) -> list[str]:
    """The last key of each column, or as many of its keys as tell it from the others."""
    names = {keys: keys[-1:] for keys in table.columns}
    for depth in range(2, max(map(len, names)) + 1):
        counts = Counter(names.values())
        names = {keys: name if counts[name] == 1 else keys[-depth:] for keys, name in names.items()}
    return list(map(_dotted, names.values()))


class JsonDocument:
    def __init__(self, document: Any, path: Path) -> None:
        finder = JsonTables(path)
        self._path, self._tables = path, finder.within(document)
        self._values = dict(islice(finder.scalars(document, ()), _MOST_NOTES))

    def choose(self, request: ReadRequest) -> int:
        """The table that `sheet` names, or else the only one with times and the column."""
        tables = dict(enumerate(self._tables))
        if not tables:
            said = listed((f"{_dotted(k)}: {cell_of(v)}" for k, v in self._values.items()), 5)
            hint = f"all that it says is {said}" if said else ""
            raise refuse("the JSON holds no list of records and no columns", self._path, 0, hint)
        if request.sheet is not None:
            tables = self._named(request.sheet)
        name = request.names[-1] if request.names else None
        having = {at: table for at, table in tables.items() if _has_own_values(table, name)}
        if name and not having:  # the error that follows is about the likeliest
            return max(tables, key=lambda at: tables[at].length * len(tables[at].columns))
        tables = having or tables
        tables = {at: table for at, table in tables.items() if table.has_times} or tables
        tables = {at: table for at, table in tables.items() if table.length > 1} or tables
        if len(tables) > 1:
            message = f"the JSON holds {len(tables)} tables that fit what is asked for"
            raise refuse(message, self._path, 0, self._hint_for_sheet(list(tables)))
        return next(iter(tables))

    def _named(self, sheet: str | int) -> dict[int, JsonTable]:
        numbered = list(enumerate(self._tables))
        if isinstance(sheet, int):
            tables = {at: table for at, table in numbered if at + 1 == sheet}
        else:
            tables = {at: table for at, table in numbered if _ends_with(table.keys, sheet)}
        if not tables:
            hint = self._hint_for_sheet([at for at, _ in numbered])
            raise refuse(f'the JSON holds no table "{sheet}"', self._path, 0, hint)
        return tables

    def _hint_for_sheet(self, fitting: list[int]) -> str:
        def argument(at: int) -> str:
            name = _dotted(self._tables[at].keys)
            return quoted(name) if name and len(self._named(name)) == 1 else str(at + 1)

        return f"add sheet = one of {listed(map(argument, fitting[:31]))}"

    def frame(self, chosen: int) -> Frame:
        table = self._tables[chosen]
        check_size(table.length, len(table.columns), self._path)
        columns = list(table.columns.values())
        return Frame(
            _own_names(table),
            table.length,
            lambda column, rows: list(map(cell_of, columns[column][rows])),
            full_names=list(map(_dotted, table.columns)),
            stray_times=self._stray_times(table),
            units=[self._unit_of(keys[-1]) for keys in table.columns],
            notes=[[cell_of(k[-1]), cell_of(v)] for k, v in self._values.items() if v is not None],
        )

    def _unit_of(self, column: str) -> str:
        """As in {"hourly_units": {"temperature": "°C"}} or {"T2M": {"units": "C"}}."""
        for keys, value in self._values.items():
            others = [key for key in keys[-2:] if key != column]
            if column in keys[-2:] and others and "unit" in others[0].lower():
                return value if isinstance(value, str) else ""
        return ""

    def _stray_times(self, table: JsonTable) -> str:
        for other in self._tables:
            if other is not table and other.has_times:
                return f'{other.length:,} times stand apart from them in "{_dotted(other.keys)}"'
        starts = (keys for keys, value in self._values.items() if is_time(value))
        return next((f'only "{_dotted(keys)}" gives one' for keys in starts), "")

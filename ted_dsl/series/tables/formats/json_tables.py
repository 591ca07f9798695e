"""Finding the tables in a JSON document: lists of records and objects of columns, at any depth."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

from ted_dsl.series.tables.cells.stamp_forms import are_unix_times, form_of
from ted_dsl.series.tables.formats.frame import check_size
from ted_dsl.series.tables.formats.json_text import MAX_DEPTH, too_deep

Keys = tuple[str, ...]  # the way to a value

_KEY_COLUMN = "(key)"  # the name of the column that an object's keys make


class JsonTable(NamedTuple):
    keys: Keys
    columns: dict[Keys, list[Any]]  # all of one length
    is_whole: bool  # or else it is of columns, beside which others may stand

    @property
    def length(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    @property
    def has_times(self) -> bool:
        return any(is_time(cells[0]) or is_time(cells[-1]) for cells in self.columns.values())


def _is_scalar(node: Any) -> bool:
    return not isinstance(node, dict | list)


def _is_keyed_by_row(node: dict[str, Any]) -> bool:
    """Whether its keys are times, or count rows as those of pandas do."""
    keys = list(islice(node, 3))
    if len(keys) < 2 or not keys[0][:1].isdigit():
        return False
    return keys == ["0", "1", "2"] or are_unix_times(keys) or None not in map(form_of, keys)


def _is_plain_object(node: Any) -> bool:
    return isinstance(node, dict) and not _is_keyed_by_row(node)


class JsonTables:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._cells = 0

    def scalars(self, node: Any, keys: Keys) -> Iterator[tuple[Keys, Any]]:
        """The single values in an object and in the objects within it."""
        if len(keys) > MAX_DEPTH:
            raise too_deep(self._path)
        for key, child in node.items() if _is_plain_object(node) else ():
            if _is_scalar(child):
                yield (*keys, key), child
            else:
                yield from self.scalars(child, (*keys, key))

    def within(self, node: Any, keys: Keys = (), depth: int = 0) -> list[JsonTable]:
        if depth > MAX_DEPTH:
            raise too_deep(self._path)
        if _is_scalar(node) or not node:
            return []
        if isinstance(node, list):
            return self._of_list(node, keys, depth)
        if _is_keyed_by_row(node):
            return self._of_keyed_rows(node, keys, depth)
        if isinstance(node.get("columns"), list):
            node = _with_named_columns(node)
        tables: list[JsonTable] = []
        for key, child in node.items():
            tables += self.within(child, (*keys, key), depth + 1)
            check_size(0, len(tables), self._path)
        return _side_by_side(tables, keys)

    def _of_list(self, items: list[Any], keys: Keys, depth: int) -> list[JsonTable]:
        check_size(len(items), 1, self._path)
        if all(map(_is_scalar, items)):
            return [JsonTable(keys, {keys or ("value",): items}, is_whole=False)]
        rows = [item for item in items if isinstance(item, list)]
        if rows and not all(_is_scalar(cell) for row in rows for cell in row):  # pages of a list
            return self.within(list(chain.from_iterable(rows)), keys, depth + 1)
        check_size(len(rows), max(map(len, rows), default=0), self._path)
        records = _as_records(rows) if rows else [item for item in items if isinstance(item, dict)]
        return self._of_records(records, keys, depth)

    def _of_keyed_rows(self, node: dict[str, Any], keys: Keys, depth: int) -> list[JsonTable]:
        index = (*keys, _KEY_COLUMN)
        if all(map(_is_scalar, node.values())):
            columns = {index: list(node), keys or ("value",): list(node.values())}
            return [JsonTable(keys, columns, is_whole=False)]
        rows = (row if _is_plain_object(row) else {"value": row} for row in node.values())
        records = [{_KEY_COLUMN: key, **row} for key, row in zip(node, rows, strict=True)]
        return self._of_records(records, keys, depth)

    def _of_records(self, records: list[Any], keys: Keys, depth: int) -> list[JsonTable]:
        """Their own table, and the tables within them, whose rows repeat their record's values."""
        rows: list[dict[Keys, Any]] = []
        inner: dict[Keys, list[JsonTable]] = defaultdict(list)
        named_columns: list[JsonTable] = []
        for record in records:
            values = dict(self.scalars(record, keys))
            rows.append(values)
            if values and all(map(_is_scalar, record.values())):
                continue
            for table in self.within(record, keys, depth + 1):
                if name := _name_of_column(table, values):
                    (column,) = table.columns.values()
                    named_columns.append(JsonTable(keys, {(*keys, name): column}, is_whole=False))
                else:
                    inner[table.keys].append(self._with_repeated(table, values))
            check_size(0, len(inner) + len(named_columns), self._path)
        names = self._names(rows, len(rows))
        own = JsonTable(keys, {name: [row.get(name) for row in rows] for name in names}, True)
        tables = [own, *map(self._stacked, inner.values()), *named_columns]
        return [table for table in tables if table.columns]

    def _with_repeated(self, table: JsonTable, values: dict[Keys, Any]) -> JsonTable:
        self._count_cells(table.length, len(values))
        repeated = {key: [value] * table.length for key, value in values.items()}
        return table._replace(columns=table.columns | repeated)

    def _stacked(self, tables: list[JsonTable]) -> JsonTable:
        names = self._names([table.columns for table in tables], sum(t.length for t in tables))
        columns: dict[Keys, list[Any]] = {name: [] for name in names}
        for table in tables:
            for name, column in columns.items():
                column += table.columns.get(name) or [None] * table.length
        return JsonTable(tables[0].keys, columns, is_whole=True)

    def _names(self, parts: list[dict[Keys, Any]], rows: int) -> list[Keys]:
        """Of the columns of a table that is about to be made of these parts."""
        names = list(dict.fromkeys(chain.from_iterable(parts)))
        self._count_cells(rows, len(names))
        return names

    def _count_cells(self, rows: int, columns: int) -> None:
        """A short document can stand for a huge table, so all that is made counts to the limit."""
        check_size(rows, columns, self._path, self._cells)
        self._cells += rows * columns


def _side_by_side(tables: list[JsonTable], keys: Keys) -> list[JsonTable]:
    """Columns of one length make a table, unless each has its own times."""
    joined: list[JsonTable] = []
    for table in tables:
        at = next((at for at, each in enumerate(joined) if _fit(each, table)), None)
        if at is None:
            joined.append(table)
        else:
            added = {key: cells for key, cells in table.columns.items() if not _is_index(key)}
            joined[at] = JsonTable(keys, joined[at].columns | added, is_whole=False)
    return joined


def _is_index(keys: Keys) -> bool:
    return keys[-1] == _KEY_COLUMN


def is_time(value: Any) -> bool:
    text = str(value)[:100]
    if re.fullmatch(r"\d{1,7}([.,]\d*)?", text):  # 23.6 is not 23 June
        return False
    return are_unix_times([text]) or form_of(text) is not None


def _index_of(table: JsonTable) -> list[Any] | None:
    return next((cells for keys, cells in table.columns.items() if _is_index(keys)), None)


def _fit(table: JsonTable, added: JsonTable) -> bool:
    if table.is_whole or added.is_whole or table.length != added.length:
        return False
    if index := _index_of(added):
        return index == _index_of(table)
    if len(added.columns) > 1 and added.has_times and table.has_times:
        return False
    return {keys[-1] for keys in table.columns}.isdisjoint(keys[-1] for keys in added.columns)


def _name_of_column(table: JsonTable, values: dict[Keys, Any]) -> str | None:
    """For a record such as {"name": "Wind", "data": [1, 2]}, which is a column and no row."""
    texts = [value for value in values.values() if isinstance(value, str)]
    if table.is_whole or len(table.columns) > 1 or any(map(is_time, values.values())):
        return None
    return texts[0] if texts else None


def _as_records(rows: list[list[Any]]) -> list[dict[str, Any]]:
    """A first row of words is the header, or else the columns are numbered."""
    names = [f"column {at + 1}" for at in range(max(map(len, rows)))]
    words = {cell for cell in rows[0] if isinstance(cell, str) and not cell[:1].isdigit()}
    if len(words) == len(names):
        names, rows = rows[0], rows[1:]
    return [dict(zip(names, row, strict=False)) for row in rows]


def _with_named_columns(node: dict[str, Any]) -> dict[str, Any]:
    """{"columns": ["a", "b"], "data": [[1, 2], ...]} as an object of columns."""
    names = node["columns"]
    if not all(isinstance(name, str) for name in names) or len(set(names)) < len(names):
        return node
    for key, rows in node.items():
        is_list = isinstance(rows, list) and rows
        if is_list and all(isinstance(row, list) and len(row) == len(names) for row in rows):
            rest = {each: node[each] for each in node if each not in (key, "columns")}
            return rest | {name: [row[at] for row in rows] for at, name in enumerate(names)}
    return node

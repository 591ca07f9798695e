"""Cells as numbers, with the decimal mark decided from the whole column."""

import re

import numpy as np

from ted_dsl.series.tables.table import Table
from ted_dsl.study.parameter import Floats

_MISSING = (-999, -9999, -999.9)


def _parse(cells: list[str], decimal: str) -> Floats:
    group = "," if decimal == "." else "."
    pattern = re.compile(
        rf"[-+]?(\d+|[1-9]\d{{0,2}}([{group} '\xa0\u202f]\d{{3}})+)([{decimal}]\d*)?([eE][-+]?\d+)?"
    )
    plain = str.maketrans(decimal, ".", group + " '\xa0\u202f")
    values = np.array(
        [float(cell.translate(plain)) if pattern.fullmatch(cell) else np.nan for cell in cells]
    )
    return np.where(np.isin(values, _MISSING) | np.isinf(values), np.nan, values)


def numbers(table: Table, cells: list[str], decimal: str | None) -> Floats:
    """NaN stands for a cell that holds no number."""
    if decimal:
        return _parse(cells, decimal)
    point, comma = _parse(cells, "."), _parse(cells, ",")
    only_point = (np.isnan(comma) & ~np.isnan(point)).any()
    only_comma = (np.isnan(point) & ~np.isnan(comma)).any()
    differing = np.flatnonzero(np.abs(point - comma) > 0)
    if only_point == only_comma and differing.size:
        cell = int(differing[0])
        raise table.fault(
            cell * len(table.rows) // len(cells),
            f'"{cells[cell]}" can be read as {point[cell]:g} or as {comma[cell]:g}',
            'add decimal = "." or decimal = ","',
        )
    return comma if only_comma and not only_point else point

"""Numbers with either decimal mark. The mark is decided from all the cells, never from one."""

import re
from collections.abc import Iterable

import numpy as np

from ted_dsl.series.tables.grid import refuse
from ted_dsl.series.tables.table import Table
from ted_dsl.study.parameter import Floats

MISSING_CODES = (-999, -9999, -99999, -999.9, -9999.9)
_MISSING = {"", "-", "--", "–", "—", "n/e", "n/a", "na", "nan", "null", "none", "#n/a", "n.a."}
_TIDY = str.maketrans("−\xa0\u202f\u2009’０１２３４５６７８９．－", "-   '0123456789.-")
_FORMS = {
    mark: re.compile(
        rf"[-+]?(([1-9]\d{{0,2}}([{other} ']\d{{3}})+|\d+)([{mark}]\d*)?|[{mark}]\d+)"
        r"([eE][-+]?\d+)?"
    )
    for mark, other in ((".", ","), (",", "."))
}


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING or bool(re.fullmatch(r"-9{3,5}([.,]9?0*)?(e0)?", cell))


def _votes(cells: Iterable[str]) -> tuple[dict[str, int], str | None]:
    """How many cells only one mark can read, and a cell that the two read differently."""
    votes, either = {".": 0, ",": 0}, None
    for cell in cells:
        if "." in cell or "," in cell:
            tidy = cell.translate(_TIDY)
            fits = [mark for mark, form in _FORMS.items() if form.fullmatch(tidy)]
            if len(fits) == 1 or (fits and cell.endswith("e0")):  # e0 marks a workbook's number
                votes[fits[0]] += 1
            elif fits:
                either = either or cell
    return votes, either


def decimal_mark(table: Table, columns: list[int], time_columns: list[int]) -> str:
    cells = [cell for column in columns for cell in table.cells(column).tolist()]
    votes, either = _votes(cells)
    if either and not any(votes.values()):
        # Plain CSV has decimal points. But 950 beside 1.020 looks like thousands, even there.
        bare = any(
            re.fullmatch(r"-?[1-9]\d\d?\d?", cell) and not is_missing(cell) for cell in cells
        )
        if table.separator == "," and "." in either and not bare:
            return "."
        others = (at for at in range(len(table.headers)) if at not in time_columns)
        votes, _ = _votes(cell for at in others for cell in table.sample(at))
        if all(votes.values()) or not any(votes.values()) or not table.separator:
            line = int(table.lines[cells.index(either) % len(table.lines)])
            hint = 'add decimal = "." or decimal = "," to say which is the decimal mark'
            message = f'"{either}" may have a decimal mark or a thousands mark'
            raise refuse(message, table.path, line, hint)
    return "," if votes[","] > votes["."] else "."


def to_numbers(cells: Iterable[str], mark: str) -> Floats:
    """NaN where a cell is missing or is no number."""
    bare = str.maketrans(mark, ".", " '" + ("," if mark == "." else "."))

    def number(cell: str) -> float:
        if cell.endswith("e0") and _FORMS["."].fullmatch(cell) and "," not in cell:
            return float(cell.translate(str.maketrans("", "", " '")))
        cell = cell.translate(_TIDY)
        return float(cell.translate(bare)) if _FORMS[mark].fullmatch(cell) else np.nan

    values = np.array([number(cell) for cell in cells], float)
    values[np.isin(values, MISSING_CODES) | np.isinf(values)] = np.nan
    return values

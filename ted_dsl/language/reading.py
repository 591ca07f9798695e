"""The `read` function: its arguments and units. The tables are read in `ted_dsl.series`."""

import re
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs

from ted_dsl.errors import TedError, warning
from ted_dsl.language import units
from ted_dsl.language.document import Document
from ted_dsl.language.faults import error, suggest
from ted_dsl.language.source import Source
from ted_dsl.language.syntax import Node
from ted_dsl.language.units import UnitError, parse_unit
from ted_dsl.language.values import Quantity, Value, kind_of
from ted_dsl.series.request import ReadRequest
from ted_dsl.study.parameter import Floats
from ted_dsl.study.provenance import SeriesSummary
from ted_dsl.study.season import Season

if TYPE_CHECKING:
    from ted_dsl.series.tables import TableReader

_TEXTS = ("column", "unit", "time", "timezone", "sheet", "encoding", "decimal", "time_format")
_SYMBOLS = {"€": "EUR", "元": "CNY", "£": "GBP", "deg F": "degF", "deg C": "degC"}


class DataFiles:
    """The specs and tables read so far. Loads that share one read each file once."""

    def __init__(self) -> None:
        self.sources: dict[Path, Source] = {}  # by resolved path; an editor puts unsaved text here

    @cached_property
    def tables(self) -> "TableReader":
        from ted_dsl.series.tables import TableReader  # loads pandas

        return TableReader()


def summary_of(name: str, source: str, span: str, unit: str, values: Floats) -> SeriesSummary:
    figures = (float(figure) for figure in (values.min(), values.mean(), values.max()))
    return SeriesSummary(name, source, span, unit, *figures)


def unit_in_header(header: str) -> str | None:
    """The unit that a header ends with, as in `Load [MW]`, `load_mw` or `Heat in MW`."""
    for symbol, name in _SYMBOLS.items():
        header = header.replace(symbol, name)
    for word in reversed(re.findall(r"[^\s()\[\]（）_,]+", header)[1:][-2:]):
        word = re.sub(r"(?<=W)(th|el|e)$", "", word)
        word = {"mw": "MW", "kw": "kW", "gw": "GW", "mwh": "MWh", "kwh": "kWh"}.get(
            word.lower(), word
        )
        if len(word) > 1 and not re.fullmatch(r"[A-Z]{3}|[a-z]+", word):
            try:
                parse_unit(word)
            except UnitError:
                continue
            return word
    return None


class Reader:
    def __init__(self, document: Document, files: DataFiles) -> None:
        self._document, self._files = document, files
        self.summaries: dict[SeriesSummary, None] = {}

    def read(
        self, call: Node, files: list[Value], keywords: list[tuple[Node, Value]], season: Season
    ) -> Quantity:
        if len(files) != 1 or not isinstance(name := files[0], str):
            hint = 'write read("file.csv", column = "load", unit = "MW")'
            raise UnitError("read takes one file name in quotes, then named arguments", hint)
        given = _arguments(keywords)
        unit_text = given.pop("unit", "")
        stated = parse_unit(unit_text)
        per_row = units.compatible(stated, parse_unit("MWh"))
        path = call.source.folder / name.replace("\\", "/")
        try:
            reading = self._files.tables.read(
                path, ReadRequest(amount_per_row=per_row, **given), season
            )
        except TedError as cause:
            placed = (attrs.evolve(d, place=d.place or call.place) for d in cause.diagnostics)
            raise TedError(*placed) from None
        self._document.record_hash(path, reading.sha256)
        for each in reading.warnings:
            self._document.faults.warn(each)
        found = unit_in_header(reading.header)
        if found and units.convert(1.0, parse_unit(found), stated) != 1:
            message = (
                f'the column "{reading.header}" seems to be in {found}, but unit is "{unit_text}"'
            )
            self._document.faults.warn(warning(message, call.place, "check which is right"))
        series = Quantity(reading.values, stated)
        if per_row:
            series = Quantity(series.to(parse_unit("MWh")), parse_unit("MW"))
        summary = summary_of(
            reading.header, name, reading.span, units.show(series.unit), series.magnitude
        )
        self.summaries[summary] = None
        return series


def _arguments(keywords: list[tuple[Node, Value]]) -> dict[str, Any]:
    given: dict[str, Any] = {}
    for node, value in keywords:
        key, known = node.text, (*_TEXTS, "gaps", "start")
        if key not in known:
            raise error(f"read has no argument {key}", node.place, suggest(key, known, "it has"))
        if key in given:
            raise error(f"{key} is given twice", node.place)
        number = value if isinstance(value, Quantity) and not value.is_series else None
        if key == "gaps" and number and number.magnitude >= 0:
            given[key] = number.to(parse_unit("h"))
        elif key == "sheet" and number:
            given[key] = int(number.to(units.NUMBER))
        elif isinstance(value, str if key in _TEXTS else datetime) and key != "gaps":
            given[key] = value
        else:
            wanted = {"gaps": "a length of time", "start": "a date"}.get(key, "text in quotes")
            raise error(f"{key} takes {wanted}, and this is {kind_of(value)}", node.place)
    return given

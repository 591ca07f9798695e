"""The arguments and units of `read`, and of a pandas series. `ted_dsl.series` does the rest."""

from datetime import datetime
from typing import Any

import attrs
import numpy as np

from ted_dsl.errors import Diagnostic, TedError
from ted_dsl.language.error_log import error, suggest
from ted_dsl.language.meaning import units
from ted_dsl.language.meaning.document import Document
from ted_dsl.language.meaning.files import DataFiles
from ted_dsl.language.meaning.overrides import SeriesSource
from ted_dsl.language.meaning.stated_units import doubts_about_unit
from ted_dsl.language.meaning.units import UnitError, parse_unit
from ted_dsl.language.meaning.values import Quantity, Value, kind_of
from ted_dsl.language.syntax.tree import Node
from ted_dsl.series.request import LARGEST, MAX_FILES, Reading, ReadRequest
from ted_dsl.study.parameter import Floats
from ted_dsl.study.provenance import SeriesSummary
from ted_dsl.study.season import Season

_TEXTS = ("unit", "time", "timezone", "stamps", "sheet", "encoding", "decimal", "time_format")
_TEXTS_OR_LISTS = ("column", "where")
ARGUMENTS = (*_TEXTS_OR_LISTS, *_TEXTS, "gaps", "start", "missing")
# No air on Earth has been colder, and no flue gas is hotter.
_COLDEST, _HOTTEST = -90.0, 2000.0  # degC


def summary_of(name: str, source: str, span: str, unit: str, values: Floats) -> SeriesSummary:
    figures = (float(figure) for figure in (values.min(), values.mean(), values.max()))
    return SeriesSummary(name, source, span, unit, *figures)


class Reader:
    def __init__(self, document: Document, files: DataFiles) -> None:
        self._document, self._files = document, files
        self.summaries: dict[SeriesSummary, None] = {}
        # Each source whose own clock is not UTC's, with its zone or offset.
        self.offset_sources: list[tuple[str, str]] = []

    def read(
        self, call: Node, files: list[Value], keywords: list[tuple[Node, Value]], season: Season
    ) -> Quantity:
        if len(files) != 1 or not (names := _texts(files[0])):
            hint = 'write read("file.csv", column = "load", unit = "MW")'
            message = "read takes one file name in quotes or a list of them, then named arguments"
            raise UnitError(message, hint)
        request, unit_text = _request(keywords)
        try:
            found = (
                path for name in names for path in self._files.matching(call.source.folder, name)
            )
            if len(paths := list(dict.fromkeys(found))) > MAX_FILES:
                raise TedError(f"these are more than the limit of {MAX_FILES:,} files")
            reading = self._files.tables.read(paths, request, season)
        except TedError as cause:
            placed = (attrs.evolve(d, place=d.place or call.place) for d in cause.diagnostics)
            raise TedError(*placed) from None
        for path, sha256 in zip(paths, reading.hashes, strict=True):
            self._document.record_hash(path, sha256)
        return self._with_unit(call, reading, ", ".join(names), unit_text)

    def take(
        self, call: Node, source: SeriesSource, keywords: list[tuple[Node, Value]], season: Season
    ) -> Quantity:
        """The pandas series that an override's `from_pandas(...)` names."""
        from ted_dsl.series.tables.pandas_series import read_series

        def placed(diagnostics: tuple[Diagnostic, ...]) -> tuple[Diagnostic, ...]:
            return tuple(attrs.evolve(each, place=call.place) for each in diagnostics)

        request, unit_text = _request(keywords)
        name = call.parts[1].text
        try:
            reading = read_series(source.override.series[name], name, request, season)
        except TedError as cause:
            raise TedError(*placed(cause.diagnostics)) from None
        label = f"pandas {name} for {source.override.key}"
        self._document.hashes[label] = reading.hashes[0]
        reading = attrs.evolve(reading, warnings=placed(reading.warnings))
        return self._with_unit(call, reading, label, unit_text)

    def _with_unit(self, call: Node, reading: Reading, name: str, unit_text: str) -> Quantity:
        stated = parse_unit(unit_text)
        for each in reading.warnings:
            self._document.faults.warn(each)
        if reading.own_zone:
            self.offset_sources.append((name, reading.own_zone))
        for doubt in doubts_about_unit(reading, unit_text, call.place):
            self._document.faults.warn(doubt)
        series = Quantity(reading.values, stated)
        if _is_energy(unit_text):
            series = Quantity(series.to(parse_unit("MWh")), parse_unit("MW"))
        summary = summary_of(
            reading.header, name, reading.span, units.show(series.unit), series.magnitude
        )
        self.summaries[summary] = None
        return series


def _is_energy(unit_text: str) -> bool:
    return units.compatible(parse_unit(unit_text), parse_unit("MWh"))


def _texts(value: Value) -> tuple[str, ...]:
    """Empty unless it is a text, or a list of them."""
    items = value if isinstance(value, list) else [value]
    texts = tuple(item for item in items if isinstance(item, str))
    return texts if len(texts) == len(items) else ()


def _request(keywords: list[tuple[Node, Value]]) -> tuple[ReadRequest, str]:
    """What is asked for, and the unit as written."""
    given = _arguments(keywords)
    unit_text = given.pop("unit", "")
    unit = parse_unit(unit_text)
    request = ReadRequest(
        amount_per_row=_is_energy(unit_text),
        possible=_possible(unit),
        is_price=bool(units.currencies_in(unit)),
        **given,
    )
    return request, unit_text


def _possible(unit: units.Unit) -> tuple[float, float]:
    if unit in units.TEMPERATURES:
        coldest, hottest = units.convert(np.array([_COLDEST, _HOTTEST]), units.CELSIUS, unit)
        return coldest, hottest
    if unit == units.KELVIN:  # which may be a difference, and so negative
        return -_HOTTEST, _HOTTEST
    return -LARGEST, LARGEST


def _markers(node: Node, value: Value) -> tuple[float, ...]:
    items = value if isinstance(value, list) else [value]
    numbers = [item for item in items if isinstance(item, Quantity) and not item.is_series]
    if len(numbers) < len(items) or any(number.unit != units.NUMBER for number in numbers):
        hint = "write them as the file does, as in missing = [-99, 9999]"
        raise error("missing takes numbers without a unit", node.place, hint)
    return tuple(float(number.magnitude) for number in numbers)


def _arguments(keywords: list[tuple[Node, Value]]) -> dict[str, Any]:
    given: dict[str, Any] = {}
    for node, value in keywords:
        if (key := node.text) not in ARGUMENTS:
            raise error(
                f"read has no argument {key}", node.place, suggest(key, ARGUMENTS, "it has")
            )
        if key in given:
            raise error(f"{key} is given twice", node.place)
        number = value if isinstance(value, Quantity) and not value.is_series else None
        if key == "gaps" and number and number.magnitude >= 0:
            given[key] = number.to(parse_unit("h"))
        elif key == "missing":
            given[key] = _markers(node, value)
        elif key == "sheet" and number:
            given[key] = int(number.to(units.NUMBER))
        elif key in _TEXTS_OR_LISTS and (texts := _texts(value)):
            given[key] = value if key == "column" and isinstance(value, str) else texts
        elif (key in _TEXTS and isinstance(value, str)) or (
            key == "start" and isinstance(value, datetime)
        ):
            given[key] = value
        else:
            wanted = {"gaps": "a length of time", "start": "a date"}.get(key, "text in quotes")
            raise error(f"{key} takes {wanted}, and this is {kind_of(value)}", node.place)
    return given

"""Building one block's class from its entries."""

from typing import Any

import numpy as np

from ted_dsl.errors import Place, TedError, warning
from ted_dsl.language.error_log import AlreadyReportedError, error, suggest
from ted_dsl.language.meaning import keys, units
from ted_dsl.language.meaning.document import Block, name_of
from ted_dsl.language.meaning.expressions import INTERPOLATION, Evaluator, at
from ted_dsl.language.meaning.futures import Received
from ted_dsl.language.meaning.kinds import KIND_GROUPS, KINDS, PLUGIN_KINDS
from ted_dsl.language.meaning.overrides import refuse_bare_series
from ted_dsl.language.meaning.reading import summary_of
from ted_dsl.language.meaning.units import UnitError
from ted_dsl.language.meaning.values import (
    Quantity,
    Value,
    is_close,
    is_list_of_numbers,
    item_by_item,
    plain,
)
from ted_dsl.language.syntax.tree import Node
from ted_dsl.plugin.containment import BreachError
from ted_dsl.plugin.registry import Plugin, installed
from ted_dsl.study.future import FutureBlock
from ted_dsl.study.parameter import Parameter, ParameterError, Range, fields_of, parameters_of
from ted_dsl.study.provenance import LET, Assumption, SeriesSummary
from ted_dsl.study.retrofit import sizes_of_kind


def plugin_of(block: Block) -> Plugin | None:
    if block.using.text:
        return installed().find(PLUGIN_KINDS[block.kind], block.using.text, block.using.place)
    if block.kind in ("wind", "prices"):
        names = [p.name for p in installed().plugins if p.kind == PLUGIN_KINDS[block.kind]]
        hint = f"write {block.title} using NAME, with one of {', '.join(names)}"
        raise error(f"{block.title} needs a plugin", block.header.place, hint)
    return None


def referred_name(node: Node) -> str:
    return name_of(node).strip('"')


def kinds_named(word: str) -> tuple[str, ...]:
    """The kinds of block that a key in `block:WORD` may name."""
    return KIND_GROUPS.get(word, (word,))


def declared_keys(block: Block) -> dict[str, Parameter]:
    """The keys of a block's kind, and of its plugin."""
    plugin = plugin_of(block)
    classes = filter(None, [KINDS[block.kind], plugin.model_class if plugin else None])
    return {key: each for owner in classes for key, each in parameters_of(owner).items()}


def check_key(block: Block, key: str, place: Place) -> None:
    """Refuse a key that the block does not have."""
    known = declared_keys(block)
    if key in known:
        return
    hint = suggest(key, known, "its keys are") or "it takes no keys"
    if block.kind == "solve" and not block.using.text:
        hint += "\nfor an optimizer's keys, name it: solve using ipcg { ... }"
    raise error(f"{block.title} has no key {key}", place, hint)


def _price_keys(block_class: type) -> set[str]:
    return {size.price.key for _key, size in sizes_of_kind(block_class) if size.price}


def _rounded(value: Value) -> Value:
    if not isinstance(value, Quantity) or value.is_series:
        return value
    number = plain(value)
    return Quantity(np.rint(number.magnitude), number.unit)


class BlockBuilder:
    """Builds blocks, and keeps the record of what each key received."""

    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator, self.document = evaluator, evaluator.document
        self.faults = self.document.faults
        self.free_sizes: dict[str, tuple[Range, str]] | None = None  # with units, once known
        self.assumptions = [
            Assumption(LET, name, value.written, "", "", "", value.comment)
            for name, (_, value) in self.document.lets.items()
        ]
        self.series: list[SeriesSummary] = []
        self.places: dict[str, Place] = {}
        self.received: dict[str, Received] = {}  # by `block.key`
        self.future: FutureBlock | None = None

    def build(
        self,
        block: Block,
        block_class: type,
        counted_in: str = "",
        plugin: Plugin | None = None,
        /,
        **fixed: Any,
    ) -> Any:
        """An instance of `block_class`. All its keys are checked before any error stops it."""
        self.places[block.name] = block.header.place
        owner = f"the plugin {plugin.name} (from {plugin.package})" if plugin else block.title
        declared = parameters_of(block_class)
        if not plugin and block.kind == "wind" and (model := plugin_of(block)):
            of_model = parameters_of(model.model_class)
            declared = {key: each for key, each in declared.items() if key not in of_model}
        if plugin and (wrong := keys.unknown_unit(declared)):
            raise error(f"{owner} {wrong}", block.header.place)
        strangers = set(block.entries)
        for key, entry in block.entries.items():
            with self.faults.collecting():
                check_key(block, key, entry.key.place)
                strangers.remove(key)
        given: dict[str, Any] = {}
        complete = not strangers and not block.damaged
        for key, parameter in declared.items():
            unit = keys.concrete_unit(parameter, self.evaluator.currency, counted_in)
            before = len(given)
            with self.faults.collecting():
                if key in block.entries:
                    self.places[f"{block.name}.{key}"] = block.entries[key].value.place
                    given[key] = self._receive(block, key, parameter, unit)
                elif not parameter.required:
                    self._record(block, key, parameter, unit, parameter.default)
                    continue
                elif key in _price_keys(block_class) and given.get("existing"):
                    given[key] = 0.0  # what stands already is not paid for
                elif not block.damaged and not any(suggest(word, [key]) for word in strangers):
                    raise error(f"{block.title} needs {key}", block.header.place, parameter.help)
            complete &= len(given) > before
        if not complete:
            raise AlreadyReportedError
        fields = fields_of(block_class)
        try:
            given = {fields[key].name: each for key, each in given.items()}
            return plugin.build(**given) if plugin else block_class(**fixed, **given)
        except BreachError as breach:
            raise error(f"{owner} {breach}", block.header.place) from breach
        except ParameterError as cause:
            place = self.places.get(f"{block.name}.{cause.key}", block.header.place)
            raise error(cause.message, place, cause.hint) from None
        except TedError:
            raise
        except Exception as cause:
            message = f"{owner} failed with {type(cause).__name__}: {cause}"
            raise error(message, block.header.place) from cause

    def referred(self, node: Node, kind: str) -> str:
        """The name of the block of this kind that a value names."""
        name, kinds = referred_name(node), kinds_named(kind)
        names = [block.name for block in self.document.of_kind(*kinds)]
        if name in names:
            return name
        if self.document.damaged:
            raise AlreadyReportedError
        hint = suggest(name, names, "the spec has") or f"add a block: {kinds[0]} {name} {{ ... }}"
        if (kind, name) == ("scenario", "base"):
            hint = "leave it out: the spec as it stands gets the chance that is left"
        if len(kinds) > 1 and (other := self.document.blocks.get(name)):
            hint = f"{other.title} cannot be one; name a {' or a '.join(kinds)}"
        raise error(f"there is no {kind} named {name}", node.place, hint)

    def _all_referred(self, key: str, node: Node, kind: str) -> tuple[str, ...]:
        """Of a list of names, or of one alone."""
        names: list[str] = []
        for item in node.parts[:-1] if node.kind == "items" else [node]:
            if (name := self.referred(item, kind)) in names:
                raise error(f"{key} names {name} twice", item.place)
            names.append(name)
        if not names:
            raise error(f"the list for {key} is empty", node.place)
        return tuple(names)

    def _receive(self, block: Block, key: str, parameter: Parameter, unit: str) -> Any:
        node = block.entries[key].value
        found: Any
        if unit.startswith("block:") and parameter.many is True:
            found = self._all_referred(key, node, unit.removeprefix("block:"))
        elif unit.startswith("block:"):
            found = self.referred(node, unit.removeprefix("block:"))
        elif keys.UNKNOWN_AMOUNT in unit or keys.UNKNOWN_CURRENCY in unit:
            self.evaluator.named(f"{block.name}.{key}", node, node)
            raise AlreadyReportedError  # the unit hangs on a fuel that is at fault
        else:
            value = self.evaluator.named(f"{block.name}.{key}", node, node)
            if unit == "integer" and self.evaluator.rests_on(f"{block.name}.{key}", INTERPOLATION):
                value = item_by_item(_rounded, [value])
            if parameter.series and unit not in ("", "fraction"):
                refuse_bare_series(node, unit)
            with at(node):
                season = self.evaluator.season if parameter.series else None
                if unit == "sizes":
                    found = self._points(key, value, bool(parameter.many), node.place)
                else:
                    found = keys.receive(key, value, parameter, unit, season)
        self._record(block, key, parameter, unit, found)
        if isinstance(found, float) or (parameter.series and isinstance(found, np.ndarray)):
            self._check_usual(key, float(np.mean(found)), parameter, unit, node.place)
        return found

    def _check_usual(
        self, key: str, value: float, parameter: Parameter, unit: str, place: Place
    ) -> None:
        low, high = parameter.usual or (value, value)
        if not low <= value <= high and value not in (0, parameter.default):
            usual = f"it is usually {keys.worded(low, unit)} to {keys.worded(high, unit)}"
            message = f"{key} of {keys.worded(value, unit)} is unusual"
            self.faults.warn(warning(message, place, f"{usual}; check the unit"))

    def _points(self, key: str, value: Value, many: bool, place: Place) -> Any:
        if (free := self.free_sizes) is None:
            raise AlreadyReportedError
        points = value if many and isinstance(value, list) and value else [value]
        rows = []
        for point in points:
            if not is_list_of_numbers(point) or len(point) != len(free):
                hint = f"write [[...], ...], each with {', '.join(free)}"
                raise UnitError("a point needs one value for each free size", hint)
            for size, (name, ((low, high), unit)) in zip(point, free.items(), strict=True):
                rows.append(number := size.to(units.parse_unit(unit)))
                if not is_close(number, np.clip(number, low, high)):
                    message = f"{key} puts {name} at {number:g} {unit}, outside its range"
                    hint = f"that is {low:g} .. {high:g} {unit}; the order is {', '.join(free)}"
                    self.faults.warn(warning(message, place, hint))
        table = np.array(rows, float).reshape(len(points), len(free))
        return table if many else table[0]

    def _record(self, block: Block, key: str, parameter: Parameter, unit: str, found: Any) -> None:
        node = block.entries[key].value if key in block.entries else None
        written, comment, summary = node.written if node else "", node.comment if node else "", None
        scale, label = keys.shown(1.0, unit)
        received = found
        value: float | str = "none" if found is None else str(found)
        is_series = bool(parameter.series)
        if parameter.series == "parts" and (is_series := np.ndim(found) > 1):
            found = np.asarray(found)
        if isinstance(found, Range):
            low, high = scale * found.low, scale * found.high
            value = low if low == high else f"{low:g} .. {high:g}"
        elif isinstance(found, tuple):
            value = ", ".join(found)
        elif isinstance(found, bool):
            value = str(found).lower()
        elif isinstance(found, int | float):
            value = scale * found
        elif isinstance(found, np.ndarray) and unit == "integer" and not is_series:
            value = str(found.tolist())
        elif isinstance(found, np.ndarray) and not is_series:
            value = str((scale * found).tolist())
        elif isinstance(found, np.ndarray) and not np.ptp(found):
            value = scale * float(found.flat[0])
        elif isinstance(found, np.ndarray):
            source = written if len(written) <= 80 else f"{written[:77]}..."
            summary = summary_of(f"{block.name}.{key}", source, "", label, scale * found)
            self.series.append(summary)
            value = (
                f"series, {summary.minimum:.6g} to {summary.maximum:.6g}, mean {summary.mean:.6g}"
            )
        title = f"{block.title} using {block.using.text}" if block.using.text else block.title
        assumption = Assumption(
            *(title, key, written, value, label, parameter.help),
            comment=comment,
            block_comment=block.header.comment,
            is_unset=found is None,
            series=summary,
        )
        self.assumptions.append(assumption)
        self.received[f"{block.name}.{key}"] = Received(received, assumption)

"""The inputs of a spec as a form shows them. They follow from the declarations of its blocks."""

import math
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import attrs

from ted_dsl.editor.draft import Draft
from ted_dsl.editor.editing import file_of, is_of_scenario
from ted_dsl.editor.unit_terms import currencies_of, declared_units
from ted_dsl.errors import Place, TedError
from ted_dsl.language.meaning import keys
from ted_dsl.language.meaning.blocks import declared_keys, kinds_named
from ted_dsl.language.meaning.document import Block, Document, Entry, name_of
from ted_dsl.language.meaning.kinds import KINDS
from ted_dsl.language.meaning.units import UnitError, parse_unit
from ted_dsl.language.meaning.values import Quantity
from ted_dsl.language.syntax.source import Source
from ted_dsl.language.syntax.tree import Node
from ted_dsl.study.parameter import Parameter
from ted_dsl.study.retrofit import sizes_of_kind

_MOST_MAIN_INPUTS = 12  # beside the sizes
_MAIN_PRICES = 3  # the first that a cost model declares
_TERMS = ("economics.discount_rate", "economics.lifetime")
_NUMBER = r"[-+]?(\d+(_\d+)*(\.\d+)?|\.\d+)([eE][-+]?\d+)?"
_NUMBERS = re.compile(rf"\s*{_NUMBER}(\s*\.\.\s*{_NUMBER})?\s*", re.ASCII)
_LIST = re.compile(rf"\[\s*{_NUMBER}(\s*,\s*{_NUMBER})*\s*\]|{_NUMBER}(, +{_NUMBER})+", re.ASCII)
_LIST_AND_UNIT = re.compile(r"\[[^][]*\] ?([^][*+-]*)")
_SLIDER_STEPS = 100  # at least


class Scale(NamedTuple):
    """That of a slider."""

    low: float
    high: float
    step: float


@attrs.frozen(kw_only=True)
class Input:
    """A let or a key.

    Attributes:
        name: As `--set` takes it.
        group: The title of its block; empty for a let.
        written: Its value in the spec, on one line; empty where it is left out.
        numbers: That value if it is one number, or the ends of a range; else none.
        unit: That of the numbers, or the one that the key is declared in.
        choices: All that it can be, as a spec writes them, if they are few.
        place: That of its value.
        file: Where a change to it is written.
        model: The block from which `like` takes its value, if any.
        is_of_scenario: Whether a change to it stays within the chosen scenario.
        is_used: False for a let that nothing names.
        rank: Of a main input, from 1; None for all others.
    """

    name: str
    group: str = ""
    declared: Parameter | None = None
    written: str = ""
    comment: str = ""
    numbers: tuple[float, ...] = ()
    unit: str = ""
    choices: tuple[str, ...] = ()
    place: Place | None = None
    file: Path = Path()
    model: str = ""
    is_of_scenario: bool = False
    is_used: bool = True
    is_editable: bool = True
    is_size: bool = False
    rank: int | None = None

    @property
    def key(self) -> str:
        return self.name.rpartition(".")[2]

    @property
    def shown(self) -> str:
        """Its value for a field that has the unit beside it."""
        return " .. ".join(map(as_written, self.numbers)) or self.written

    @property
    def default(self) -> str:
        """What applies where it is left out, without the unit."""
        default = self.declared.default if self.declared else None
        if isinstance(default, bool):
            return str(default).lower()
        if isinstance(default, int | float) and self.declared:
            return as_written(keys.shown(default, self.declared.unit)[0])
        return f'"{default}"' if isinstance(default, str) else ""

    def value_of(self, typed: str) -> str:
        """As the spec should have it: bare numbers get the unit, and bare text its quotes."""
        source = Source("value", typed.strip(), Path())
        plain = source.text if source.comments else source.code  # with no full-width signs
        if are_bare_numbers(plain):
            return f"{plain} {self.unit}".strip()
        if _LIST.fullmatch(plain) and (old := _LIST_AND_UNIT.fullmatch(self.written)):
            return f"[{plain.strip('[]')}] {old[1]}".strip()
        is_text = self.declared and self.declared.unit == "text" and not self.declared.many
        return f'"{source.text}"' if is_text and plain and '"' not in plain else source.text

    def in_its_unit(self, number: float) -> float:
        """From the unit that its key is declared in."""
        with suppress(UnitError):
            own = parse_unit(self.declared.unit if self.declared else "")
            return float(Quantity(number, own).to(parse_unit(self.unit)))
        return number

    def scale(self) -> Scale | None:
        """Its range; or else from nothing to twice its value, within the limits of its key."""
        numbers = self.numbers or ((float(self.default),) if are_bare_numbers(self.default) else ())
        if not numbers or not (self.is_size or len(numbers) == 1):
            return None
        least, most = self._limits()
        low, high = numbers if len(numbers) == 2 else sorted((0.0, 2 * numbers[0]))
        if low == high and self.declared and self._is_in_declared_unit:
            usual = self.declared.usual or (0.0, self.declared.maximum or 0.0)
            high = keys.shown(usual[1], self.declared.unit)[0]
        low, high = max(low, least), min(high, most)
        if not low < high < math.inf:
            return None
        step = 10.0 ** math.floor(math.log10((high - low) / _SLIDER_STEPS))
        if self.declared and self.declared.unit in ("integer", "year"):
            step = max(step, 1.0)
        if self.declared and low == least and self.declared.above is not None:
            low += step
        return Scale(low, high, step)

    @property
    def _is_in_declared_unit(self) -> bool:
        return self.declared is not None and self.unit == keys.shown(1.0, self.declared.unit)[1]

    def _limits(self) -> tuple[float, float]:
        """In the unit that is written, as far as they are known in that."""
        declared = self.declared
        if declared is None:
            return -math.inf, math.inf
        bottoms, tops = (declared.minimum, declared.above), (declared.maximum, declared.below)
        least = next((limit for limit in bottoms if limit is not None), -math.inf)
        most = next((limit for limit in tops if limit is not None), math.inf)
        if not self._is_in_declared_unit:
            return 0.0 if least >= 0 else -math.inf, math.inf
        return keys.shown(least, declared.unit)[0], keys.shown(most, declared.unit)[0]


def are_bare_numbers(typed: str) -> bool:
    """Whether it is a number or a range, with no unit."""
    return _NUMBERS.fullmatch(typed) is not None


def as_written(number: float) -> str:
    return f"{number:.12g}"


def _quantity(node: Node) -> tuple[float, str] | None:
    if node.kind == "signed" and (inner := _quantity(node.parts[1])):
        return float(f"{node.parts[0].text}1") * inner[0], inner[1]
    return (float(node.parts[0].text), node.parts[1].text) if node.kind == "number" else None


def _numbers(node: Node) -> tuple[tuple[float, ...], str]:
    """Those of a number or of a range in one unit, and that unit; or else none."""
    parts = [_quantity(part) for part in (node.parts if node.kind == "interval" else [node])]
    quantities = [part for part in parts if part]
    if len(quantities) < len(parts) or quantities[0][1] not in ("", quantities[-1][1]):
        return (), ""
    return tuple(number for number, _ in quantities), quantities[-1][1]


def _stated(name: str, entry: Entry | None) -> Input:
    if entry is None:
        return Input(name=name)
    node = entry.value
    numbers, unit = _numbers(node)
    return Input(
        name=name,
        written=node.written,
        comment=node.comment,
        numbers=numbers,
        unit=unit,
        place=node.place,
    )


def _choices(declared: Parameter, document: Document) -> tuple[str, ...]:
    if declared.unit == "boolean":
        return "true", "false"
    if declared.unit.startswith("block:") and not declared.many:
        blocks = document.of_kind(*kinds_named(declared.unit.removeprefix("block:")))
        return tuple(block.name for block in blocks)
    return tuple(f'"{choice}"' for choice in declared.choices)


def _is_size(block: Block, key: str, declared: Parameter) -> bool:
    """Whether it is a size of something that is yet to be built."""
    sizes = dict(sizes_of_kind(KINDS[block.kind]))
    if key not in sizes or key not in block.entries or not declared.range:
        return False
    price, stands = sizes[key].price, block.entries.get("existing")
    is_priced = price is None or price.key in block.entries
    return is_priced and not (stands and stands.value.written == "true")


def _rank(block: Block, stated: Input, declarations: Mapping[str, Parameter]) -> int | None:
    if stated.is_size or len(stated.numbers) != 1:
        return None
    swings = getattr(KINDS[block.kind], "swings", {})
    if any(stated.key in moved for moved in swings.values()) and stated.numbers[0]:
        return 1 if block.kind == "fuel" else 3 if block.kind in ("market", "economics") else 5
    is_main_price = block.kind == "prices" and stated.key in list(declarations)[:_MAIN_PRICES]
    if is_main_price or (block.kind == "wind" and declarations[stated.key].unit == "integer"):
        return 2
    return 3 if stated.name in _TERMS else None


def _inputs_of(block: Block, document: Document, currencies: list[str]) -> Iterator[Input]:
    declarations: dict[str, Parameter] = {}
    with suppress(TedError):  # its plugin is not installed, which loading reports
        declarations = declared_keys(block)
    for key in dict.fromkeys([*block.entries, *declarations]):
        if declared := declarations.get(key):
            found = _stated(f"{block.name}.{key}", block.entries.get(key))
            units = declared_units(declared, currencies)
            model = document.blocks.get(name_of(block.like))
            if model and key in model.entries and model.entries[key] is block.entries.get(key):
                found = attrs.evolve(found, model=model.name, comment="")
            found = attrs.evolve(
                found,
                group=block.title,
                declared=declared,
                unit=found.unit if found.numbers else next(iter(units), ""),
                choices=_choices(declared, document),
                is_size=_is_size(block, key, declared),
            )
            yield attrs.evolve(found, rank=_rank(block, found, declarations))


def _left_out(document: Document) -> list[Block]:
    """The blocks whose defaults apply though the spec does not have them."""
    nowhere = Node("absent", (), Source("", "", Path()), 0, 0)
    kinds = (kind for kind in ("financing", "solve") if kind not in document.blocks)
    return [Block(kind, kind, nowhere, nowhere, nowhere) for kind in kinds]


def _words_in_values(document: Document) -> set[str]:
    values = [entry.value for entry in document.entries().values()]
    values += (each for block in document.of_kind("constraint") for each in block.comparisons)
    return set(re.findall(r"\w+", unicodedata.normalize("NFC", " ".join(x.text for x in values))))


def inputs_of(draft: Draft, scenario: str | None) -> list[Input]:
    """Every let, and every key of every block, with those that are stated first in each."""
    document = draft.document(scenario)
    currencies = currencies_of(buffer.source for buffer in draft.buffers[:1])
    inputs = [
        each
        for block in (*document.blocks.values(), *_left_out(document))
        if block.kind not in ("scenario", "constraint")
        for each in _inputs_of(block, document, currencies)
    ]
    used = _words_in_values(document)
    for name, entry in document.lets.items():
        let = attrs.evolve(_stated(name, entry), is_used=name in used)
        inputs.append(attrs.evolve(let, rank=4 if len(let.numbers) == 1 else None))
    files = {each.name: file_of(document, each.name, scenario) for each in inputs}
    locked = {path for path in set(files.values()) if not draft.is_editable(path)}
    return [
        attrs.evolve(
            each,
            file=files[each.name],
            is_of_scenario=is_of_scenario(document, each.name, scenario),
            is_editable=files[each.name] not in locked,
        )
        for each in inputs
    ]


def main_inputs(inputs: Sequence[Input]) -> list[Input]:
    """Those that most often move the answer: prices, wind, the financial terms, named values."""
    ranked = sorted((x for x in inputs if x.rank and x.is_used), key=lambda each: each.rank or 0)
    return ranked[:_MOST_MAIN_INPUTS]


def scenarios_of(draft: Draft) -> list[str]:
    return [name for name, block in draft.document(None).blocks.items() if block.kind == "scenario"]

"""What may stand at a place in a spec that is half written, and what does."""

import re
import textwrap
from collections.abc import Sequence

from ted_dsl.editor import terms
from ted_dsl.editor.buffer import Buffer, sources_of
from ted_dsl.editor.terms import Term
from ted_dsl.editor.unit_terms import currencies_of, declared_units, unit_term, unit_terms
from ted_dsl.language.error_log import ErrorLog
from ted_dsl.language.meaning.blocks import kinds_named
from ted_dsl.language.meaning.document import Block, Document
from ted_dsl.language.meaning.expressions import TOTALS
from ted_dsl.language.meaning.kinds import KINDS, PLUGIN_KINDS, UNNAMED_KINDS, terms_of
from ted_dsl.language.syntax.outline import Item, Span, outline
from ted_dsl.language.syntax.source import statements
from ted_dsl.study.parameter import Parameter

_NUMBER = r"(?<!\w)[0-9][0-9_]*+(?:\.[0-9][0-9_]*+)?+(?:[eE][+-]?[0-9]++)?+"
_FACTOR = r"(?:[%°℃℉]|[^\W\d_])\w*+(?:\^-?[0-9]+)?"
_UNIT = re.compile(rf"(?:{_NUMBER}|\])([ \t]*+)((?:{_FACTOR}(?:[/·](?:{_FACTOR})?)*)?)")
_NAME = re.compile(r"\w+")
_LOOK_BACK = 200  # a list may be megabytes long


class Cursor:
    """`span` is the name or unit at the cursor, and is empty where none is written yet."""

    def __init__(self, buffer: Buffer, offset: int, buffers: Sequence[Buffer]) -> None:
        self._source, self._offset = buffer.source, offset
        self._sources = sources_of([*buffers, buffer])
        self._document = Document(buffer.path, ErrorLog(), self._sources)
        self._document.apply((), {})
        code = self._source.code
        start, end, _ = next(each for each in statements(self._source) if offset <= each.end)
        window = max(start, offset - _LOOK_BACK), min(end, offset + _LOOK_BACK)
        quantities = list(_UNIT.finditer(code, *window))
        unit = self._around([match.span(2) for match in quantities])
        name = self._around([match.span() for match in _NAME.finditer(code, *window)])
        self._at_unit = bool(unit or self._around([match.span(1) for match in quantities]))
        self.span = unit or name or Span(offset, offset)
        self._word, self._before = code[slice(*self.span)], code[start : self.span.start]
        in_comment = any(first < offset <= last for first, last in self._source.comments)
        self._in_prose = in_comment or code.count('"', start, offset) % 2 == 1
        self._item = self._enclosing_item()
        self._block = self._block_of(self._item) if self._item else None

    def offers(self) -> list[Term]:
        """What may stand here, the likeliest first."""
        after_digits = re.search(r"[0-9]\.?$", self._before[-2:]) and not self._word
        if self._in_prose or self._word[:1].isdigit() or (after_digits and not self._owner()):
            return []
        if self._at_unit:
            return self._units()
        if owner := self._owner():
            return self._members(owner)
        if "=" in self._before or self._kind() == "constraint":
            return self._values()
        if self._item is None:
            return self._header_words(self._before.split())
        if self._block is None or self._before.strip():
            return []
        if self._kind() == "scenario":
            return [*self._blocks(), *self._lets()]
        others = (line for line in self._item.lines if line.start != self.span.start)
        given = {self._source.code[slice(*line)].partition("=")[0].strip() for line in others}
        return [term for term in terms.key_terms(self._block) if term.word not in given]

    def meaning(self) -> Term | None:
        """What stands here."""
        if self._at_unit and self._word and not self._in_prose:
            return unit_term(self._word, self._declared_units())
        return next((term for term in self.offers() if term.word == self._word), None)

    def is_before_equals(self) -> bool:
        return self._source.code[self.span.end :].lstrip(" \t").startswith("=")

    def _around(self, spans: list[tuple[int, int]]) -> Span | None:
        return next((Span(*span) for span in spans if span[0] <= self._offset <= span[1]), None)

    def _enclosing_item(self) -> Item | None:
        for item in reversed(outline(self._source)):
            if item.opened is not None and item.opened < self._offset:
                return item if item.closed is None or self._offset <= item.closed else None
        return None

    def _block_of(self, item: Item) -> Block | None:
        """None where the header is at fault."""
        blocks = (b for b in self._document.blocks.values() if b.header.source is self._source)
        return next((block for block in blocks if block.header.start == item.head.start), None)

    def _kind(self) -> str:
        return self._block.kind if self._block else ""

    def _owner(self) -> Block | None:
        name = re.search(r"(\w+)\.$", self._before[-_LOOK_BACK:])
        return self._document.blocks.get(name[1]) if name else None

    def _header_words(self, words: list[str]) -> list[Term]:
        if not words:
            return [*terms.kind_terms(), *terms.STATEMENTS]
        kind = words[0]
        if words[-1] == "using":
            return terms.plugin_terms(kind)
        if words[-1] == "like":
            return [term for term in self._blocks(kind) if term.word != words[1]]
        is_named = len(words) == (1 if kind in UNNAMED_KINDS else 2)
        may_copy = is_named and kind in KINDS and kind not in UNNAMED_KINDS
        may_use = kind in PLUGIN_KINDS and (is_named or words[-2:-1] == ["like"])
        return [terms.USING] * may_use + [terms.LIKE] * may_copy

    def _parameter(self) -> Parameter | None:
        """The declaration of the key whose value is being written."""
        owner, _, key = "".join(self._before.partition("=")[0].split()).rpartition(".")
        block = self._document.blocks.get(owner) if owner else self._block
        return terms.parameter_of(block, key) if block else None

    def _declared_units(self) -> list[str]:
        return declared_units(self._parameter(), currencies_of(self._sources.values()))

    def _units(self) -> list[Term]:
        """Each completes the whole unit, so what stands before its last / is kept."""
        declared = self._declared_units()
        offered = unit_terms(declared, currencies_of(self._sources.values()))
        stem = self._word[: self._word.rfind("/", 0, self._offset - self.span.start) + 1]
        if not stem:
            return offered
        whole = [unit for unit in declared if unit.startswith(stem)]
        whole += [stem + term.word for term in offered if "/" not in term.word]
        return [term for unit in dict.fromkeys(whole) if (term := unit_term(unit, declared))]

    def _values(self) -> list[Term]:
        if re.search(r"\bread\s*\([^()]*,\s*$", self._before[-10 * _LOOK_BACK :]):
            return terms.read_argument_terms()
        declared = self._parameter()
        if declared and declared.unit.startswith("block:"):
            return self._blocks(*kinds_named(declared.unit.removeprefix("block:")))
        if declared and declared.unit == "boolean":
            return [*terms.TRUTHS, *self._lets()]
        if declared and declared.choices:
            return [Term(f'"{choice}"', "choice") for choice in declared.choices]
        money = TOTALS if self._kind() == "constraint" else ()
        totals = [Term(name, "name", "of the whole retrofit") for name in money]
        names = [*totals, *self._lets(), terms.THE_YEAR]
        return [*names, *terms.function_terms(), *self._blocks(), *terms.TRUTHS]

    def _members(self, owner: Block) -> list[Term]:
        """A scenario may set any key; a value may use only those that the block states."""
        keys = terms.key_terms(owner)
        if self._kind() == "scenario" and "=" not in self._before:
            return keys
        variables = terms_of(owner) if self._kind() == "constraint" else {}
        return [
            *(
                Term(name, "name", f"{unit or 'number'}; chosen by the solver")
                for name, unit in variables.items()
            ),
            *(k._replace(role="name") for k in keys if k.word in owner.entries.keys() - variables),
        ]

    def _lets(self) -> list[Term]:
        return [
            Term(name, "name", textwrap.shorten(f"let {name} = {entry.value.text}", 100))
            for name, entry in self._document.lets.items()
        ]

    def _blocks(self, *kinds: str) -> list[Term]:
        """Those of these kinds, or else all that have keys."""
        return [
            Term(name, "name", block.header.written, f"Defined at {block.header.place}")
            for name, block in self._document.blocks.items()
            if (block.kind in kinds if kinds else block.kind not in ("scenario", "constraint"))
        ]

"""A spec's blocks and lets, with includes, scenario, overrides and `like` applied."""

import copy
import unicodedata
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import attrs

from ted_dsl.errors import Place
from ted_dsl.language.error_log import ErrorLog, error, suggest
from ted_dsl.language.meaning.kinds import (
    KINDS,
    OPTIONAL_KINDS,
    PLUGIN_KINDS,
    RESERVED_NAMES,
    UNNAMED_KINDS,
)
from ted_dsl.language.meaning.overrides import Override
from ted_dsl.language.meaning.paths import Paths
from ted_dsl.language.syntax.outline import Item, outline
from ted_dsl.language.syntax.source import MAX_NESTING, Source, read_source
from ted_dsl.language.syntax.tree import Node, parse


class Entry(NamedTuple):
    key: Node
    value: Node


@attrs.define(eq=False)
class Block:
    kind: str
    name: str  # the kind, for a block without a name
    header: Node
    like: Node
    using: Node
    entries: dict[str, Entry] = attrs.Factory(dict)
    comparisons: list[Node] = attrs.Factory(list)
    damaged: bool = False  # a line did not parse, so a key that seems missing may not be

    @property
    def title(self) -> str:
        return self.kind if self.kind in UNNAMED_KINDS else f"{self.kind} {self.name}"


def name_of(node: Node) -> str:
    return unicodedata.normalize("NFC", "".join(node.text.split()))


def _copies(blocks: dict[str, Block]) -> dict[str, Block]:
    return {
        name: attrs.evolve(block, entries=dict(block.entries), comparisons=list(block.comparisons))
        for name, block in blocks.items()
    }


class Document:
    """Reading goes on after an error, so that one run finds them all."""

    def __init__(
        self, path: Path, faults: ErrorLog, sources: dict[Path, Source], paths: Paths | None = None
    ) -> None:
        """`sources` holds the texts read so far, by resolved path; it is used first, and filled."""
        self.faults, self.path, self._sources = faults, path, sources
        self._paths = paths or Paths()
        self.blocks: dict[str, Block] = {}
        self.lets: dict[str, Entry] = {}
        self.hashes: dict[str, str] = {}
        self.damaged = False  # a name that seems unknown may stand in a line that did not parse
        self._included: set[Path] = set()
        self._overrides: list[Entry] = []
        self._read(path, None, ())
        self._as_written = _copies(self.blocks), dict(self.lets)

    @property
    def text(self) -> str:
        """That of the spec itself."""
        return self._sources[self._paths.real(self.path)].text

    def of_kind(self, *kinds: str) -> list[Block]:
        return [block for _, block in sorted(self.blocks.items()) if block.kind in kinds]

    def entries(self) -> dict[str, Entry]:
        """All that have a value, by the name of the let or as `block.key`."""
        return self.lets | {
            f"{block.name}.{key}": entry
            for block in self.blocks.values()
            if block.kind != "scenario"
            for key, entry in block.entries.items()
        }

    def record_hash(self, path: Path, sha256: str) -> None:
        self.hashes[self._paths.seen_from(self.path.parent, path).as_posix()] = sha256

    def _read(self, path: Path, named_at: Place | None, chain: tuple[Path, ...]) -> None:
        real = self._paths.real(path)
        source = self._sources[real] = self._sources.get(real) or read_source(path, named_at)
        if real in chain:
            raise error(f"includes go round in a circle: {path} includes itself", named_at)
        if len(chain) > MAX_NESTING:
            raise error(f"includes nest deeper than the limit of {MAX_NESTING}", named_at)
        if real in self._included:
            return
        self._included.add(real)
        self.record_hash(path, source.sha256)
        for item in outline(source):
            with self.faults.collecting():
                item.check_braces(source)
            if not item.is_stray_brace and (block := self._statement(source, item, (*chain, real))):
                for line in item.lines:
                    self._line(block, source, *line)

    def _report(self, message: str, place: Place, hint: str = "") -> None:
        with self.faults.collecting():
            raise error(message, place, hint)

    def _statement(self, source: Source, item: Item, chain: tuple[Path, ...]) -> Block | None:
        with self.faults.collecting():
            node = item.parse_head(source)
            if node.kind == "header":
                return self._open(node)
            if node.kind == "include":
                name = node.parts[0].text[1:-1].replace("\\", "/")
                self._read(source.folder / name, node.parts[0].place, chain)
            else:
                self._claim(name_of(node.parts[0]), node.parts[0])
                self.lets[name_of(node.parts[0])] = Entry(*node.parts)
            return None
        self.damaged = True
        return None

    def _open(self, header: Node) -> Block:
        word, name, like, using = header.parts
        kind = word.text
        if kind not in KINDS:
            hint = suggest(kind, KINDS, "the kinds are")
            raise error(f"there is no kind of block named {kind}", word.place, hint)
        if kind in UNNAMED_KINDS and name.text:
            raise error(f"{kind} takes no name", name.place, f"write {kind} {{ ... }}")
        if kind not in UNNAMED_KINDS and name.text in ("", *RESERVED_NAMES):
            raise error(
                f"{kind} needs a name of its own", word.place, f"write {kind} NAME {{ ... }}"
            )
        if using.text and kind not in PLUGIN_KINDS:
            raise error(f"{kind} takes no plugin", using.place, "leave out using")
        block = Block(kind, name_of(name) or kind, header, like, using)
        self._claim(block.name, name if name.text else word)
        self.blocks[block.name] = block
        return block

    def _claim(self, name: str, node: Node) -> None:
        if name in self.blocks or name in self.lets:
            first = self.blocks[name].header if name in self.blocks else self.lets[name].key
            raise error(f"{name} is defined twice", node.place, f"the other is at {first.place}")

    def _line(self, block: Block, source: Source, start: int, end: int) -> None:
        with self.faults.collecting():
            if block.kind == "constraint":
                block.comparisons.append(parse(source, start, end, "comparison"))
                return
            key, value = parse(source, start, end, "entry").parts
            if first := block.entries.get(name_of(key)):
                hint = f"the other is on line {first.key.place.line}"
                raise error(f"{key.text} is given twice in {block.title}", key.place, hint)
            block.entries[name_of(key)] = Entry(key, value)
            return
        block.damaged = True

    def target_of(self, key: Node) -> tuple[dict[str, Entry], str]:
        """Where a scenario's line or an override lands."""
        name, _, field = name_of(key).partition(".")
        if not field and name in self.lets:
            return self.lets, name
        if name in OPTIONAL_KINDS and name not in self.blocks:
            absent = attrs.evolve(key, end=key.start)
            self.blocks[name] = Block(name, name, key, absent, absent)
        settable = [n for n, b in self.blocks.items() if b.kind not in ("scenario", "constraint")]
        if field and name in settable:
            return self.blocks[name].entries, field
        hint = suggest(name, settable if field else self.lets) or "write block.key, or a let's name"
        what = "block with keys" if field else "let"
        raise error(f"{key.text} matches nothing: there is no {what} named {name}", key.place, hint)

    def apply(self, scenarios: Sequence[str], overrides: Mapping[str, Override]) -> None:
        """Each scenario lies over the one before it, and the overrides over them all."""
        for override in overrides.values():
            with self.faults.collecting():
                source = override.source(self.path.parent)
                self._overrides.append(Entry(*parse(source, 0, len(source.code), "entry").parts))
        self._replace(scenarios)

    def with_scenario(self, scenario: str) -> "Document":
        """The same text and overrides under another scenario, with a log of faults of its own."""
        other, (blocks, lets) = copy.copy(self), self._as_written
        other.faults, other.blocks, other.lets = ErrorLog(), _copies(blocks), dict(lets)
        other._replace([scenario])
        return other

    def _replace(self, scenarios: Sequence[str]) -> None:
        """Replace values, and only then copy from `like`, so that copies follow their model."""
        changes: list[Entry] = []
        names = [block.name for block in self.of_kind("scenario")]
        self._inherit_all("scenario")
        for scenario in scenarios:
            if scenario in names:
                changes += self.blocks[scenario].entries.values()
            else:
                message = f"the spec has no scenario named {scenario}"
                hint = suggest(scenario, names, "its scenarios are")
                self._report(message, Place(str(self.path)), hint)
        for change in changes + self._overrides:
            with self.faults.collecting():
                entries, key = self.target_of(change.key)
                entries[key] = change
        self._inherit_all(*(KINDS.keys() - {"scenario"}))

    def _inherit_all(self, *kinds: str) -> None:
        for block in self.of_kind(*kinds):
            was_damaged, block.damaged = block.damaged, True
            with self.faults.collecting():
                chain = self._models_of(block)
                for model in chain:
                    block.entries = model.entries | block.entries
                    block.using = block.using if block.using.text else model.using
                    block.comparisons += [
                        c for c in model.comparisons if c not in block.comparisons
                    ]
                block.damaged = was_damaged or any(model.damaged for model in chain)

    def _models_of(self, block: Block) -> list[Block]:
        chain = [block]
        while (like := chain[-1].like).text:
            model = self.blocks.get(name_of(like))
            if model is None or model.kind != block.kind:
                hint = suggest(
                    like.text, [other.name for other in self.of_kind(block.kind)], "the spec has"
                )
                raise error(f"there is no {block.kind} named {like.text}", like.place, hint)
            if model in chain:
                circle = ", ".join(sorted(each.name for each in chain[chain.index(model) :]))
                raise error(f"like goes round in a circle: {circle}", like.place)
            if len(chain) > MAX_NESTING:
                raise error(f"like nests deeper than the limit of {MAX_NESTING}", like.place)
            chain.append(model)
        return chain[1:]

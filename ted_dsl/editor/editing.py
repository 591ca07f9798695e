"""Giving a key another value in a spec's text, with all else left as it is written."""

import re
from pathlib import Path
from typing import NamedTuple

from ted_dsl.language.error_log import error
from ted_dsl.language.meaning.document import Block, Document, Entry, name_of
from ted_dsl.language.syntax.outline import Item, outline
from ted_dsl.language.syntax.source import Source
from ted_dsl.language.syntax.tree import Node, parse


class Edited(NamedTuple):
    path: Path
    text: str


def _item_of(block: Block) -> Item:
    header = block.header
    return next(item for item in outline(header.source) if item.head.start == header.start)


def _is_written_in(block: Block, entry: Entry) -> bool:
    lines = _item_of(block).lines if entry.key.source is block.header.source else []
    return any(line.start == entry.key.start for line in lines)


def _is_implied(block: Block) -> bool:
    """Whether only a scenario's line has brought it about, as with `operation`."""
    return block.header.kind != "header"


def _home_of(document: Document, name: str, scenario: str | None) -> tuple[Block | None, str]:
    """The block in which a change to a key belongs, and the key's name there.

    A let has none, and nor has a key of a block that the spec leaves out.
    """
    owner, _, key = name.partition(".")
    if key and owner not in document.blocks:
        return None, name
    entry = document.blocks[owner].entries.get(key) if key else document.lets.get(name)
    scenarios = document.of_kind("scenario")
    is_set_by_scenario = any(entry is own for each in scenarios for own in each.entries.values())
    if scenario and (is_set_by_scenario or (key and _is_implied(document.blocks[owner]))):
        return document.blocks[scenario], name
    return (document.blocks[owner], key) if key else (None, name)


def file_of(document: Document, name: str, scenario: str | None) -> Path:
    """The file that a change to this let or `block.key` would be written to."""
    home, key = _home_of(document, name, scenario)
    node = home.header if home else document.lets[key].key if key in document.lets else None
    return Path(node.source.name) if node else document.path


def is_of_scenario(document: Document, name: str, scenario: str | None) -> bool:
    """Whether a change to this let or `block.key` would be made in the scenario alone."""
    home, _ = _home_of(document, name, scenario)
    return home is not None and home.kind == "scenario"


def with_value(document: Document, name: str, value: str, scenario: str | None) -> Edited:
    """The text in which a let or `block.key` has this value under the scenario.

    A value that the scenario sets is changed in the scenario. One that comes from `like` is given
    to this block alone. With no value the line goes, and a new let or block comes at the end.
    """
    if value:
        _check(value)
    home, key = _home_of(document, name, scenario)
    if home is None:
        return _outside_blocks(document, key, value)
    source, entry = home.header.source, home.entries.get(key)
    if entry and name_of(entry.key) == key and _is_written_in(home, entry):
        text = _replaced(entry.value, value) if value else _without(entry)
    else:
        text = _with_line(home, f"{key} = {value}") if value else source.text
    return Edited(Path(source.name), text)


def _check(value: str) -> None:
    source = Source("value", value, Path())
    if source.comments:
        raise error("a value cannot hold a comment", None, "write comments in the text")
    parse(source, 0, len(source.code), "value")


def _outside_blocks(document: Document, name: str, value: str) -> Edited:
    if not value:
        raise error(f"{name} needs a value", None)
    if entry := document.lets.get(name):
        return Edited(Path(entry.value.source.name), _replaced(entry.value, value))
    text = document.text.rstrip("\n")
    kind, _, key = name.partition(".")
    statement = f"{kind} {{ {key} = {value} }}" if key else f"let {name} = {value}"
    return Edited(document.path, f"{text}\n\n{statement}\n")


def _replaced(old: Node, value: str) -> str:
    """A comment beside it stays in its column. Comments inside it move to the end."""
    text, source = old.source.text, old.source
    inner = [text[start:end] for start, end in source.comments if old.start <= start < old.end]
    rest, line_end, later_lines = text[old.end :].partition("\n")
    if (gap := re.match(r" {2,}(?=[#＃])", rest)) and "\n" not in old.text:
        rest = " " * max(len(old.text) + len(gap[0]) - len(value), 1) + rest[gap.end() :]
    return " ".join([text[: old.start] + value + rest, *inner]) + line_end + later_lines


def _without(entry: Entry) -> str:
    text = entry.key.source.text
    before, after = text[: entry.key.start], re.sub(r"^ *[,;] *", "", text[entry.value.end :])
    if re.search(r"\n[ \t]*$", before) and (blank := re.match(r" *\n", after)):
        return before.rstrip(" \t") + after[blank.end() :]
    return before + after.lstrip(" ")


def _with_line(block: Block, line: str) -> str:
    item, text = _item_of(block), block.header.source.text
    if item.closed is None:
        raise error(f"{block.title} is never closed", block.header.place, "end it with }")
    before, after = text[: item.closed], text[item.closed :]
    if re.search(r"\n[ \t]*$", before):
        return before.rstrip(" \t") + f"  {line}\n{after}"
    before = before.rstrip()
    separator = "" if before[-1] in "{,;｛，；" else ","
    return f"{before}{separator} {line} {after}"

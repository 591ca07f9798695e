"""Checking a file that is only ever included, such as a price table."""

from contextlib import suppress
from pathlib import Path

from ted_dsl.errors import TedError
from ted_dsl.language.error_log import ErrorLog
from ted_dsl.language.meaning.blocks import check_key, plugin_of
from ted_dsl.language.meaning.document import Document
from ted_dsl.language.meaning.expressions import at
from ted_dsl.language.meaning.kinds import KINDS, PLUGIN_KINDS, supply_kinds
from ted_dsl.language.meaning.units import parse_unit
from ted_dsl.language.syntax.tree import Node


def is_fragment(document: Document) -> bool:
    """A file with demand and supply is taken for a study that has forgotten its season."""
    has_system = document.of_kind("demand") and document.of_kind(*supply_kinds())
    return not (document.of_kind("season") or has_system)


def studies_in(folder: Path) -> list[Path]:
    """Its specs, without those that are only ever included."""
    studies = []
    for path in sorted(folder.glob("*.ted")):
        with suppress(TedError):
            if not is_fragment(Document(path, ErrorLog(), {})):
                studies.append(path)
    return studies


def check_fragment(document: Document) -> None:
    """Note the faults that no including spec could mend: unknown plugins, keys and units."""
    faults = document.faults
    nodes: list[Node] = [entry.value for entry in document.lets.values()]
    for block in document.blocks.values():
        nodes += [*block.comparisons, *(entry.value for entry in block.entries.values())]
        if block.kind in PLUGIN_KINDS:
            keys_are_known = bool(block.using.text or not block.like.text)
        else:
            keys_are_known = KINDS[block.kind] is not None
        if keys_are_known:
            with faults.collecting():
                plugin_of(block)
                for key, entry in block.entries.items():
                    with faults.collecting():
                        check_key(block, key, entry.key.place)
    while nodes:
        node = nodes.pop()
        nodes += node.parts
        if node.kind == "UNIT":
            with faults.collecting(), at(node):
                parse_unit(node.text)

"""Where a spec's statements and blocks stand, whether or not they parse."""

from typing import NamedTuple

import attrs

from ted_dsl.language.source import Source, statements


class Span(NamedTuple):
    start: int
    end: int


@attrs.define
class Item:
    """A block, a statement outside blocks, or a } that closes nothing."""

    head: Span
    opened: int | None = None  # the offset of its {
    closed: int | None = None  # and of its }
    lines: list[Span] = attrs.Factory(list)


def outline(source: Source) -> list[Item]:
    items: list[Item] = []
    block: Item | None = None
    for start, end, ended_by in statements(source):
        text = source.code[start:end]
        span = Span(end - len(text.lstrip()), start + len(text.rstrip())) if text.strip() else None
        if ended_by == "{":
            follows_its_header = items and items[-1].opened is items[-1].closed is None
            if span or not follows_its_header:
                items.append(Item(span or Span(end, end)))
            block = items[-1]
            block.opened = end
        elif span and block:
            block.lines.append(span)
        elif span:
            items.append(Item(span))
        if ended_by == "}":
            if block is None:
                items.append(Item(Span(end, end)))
            items[-1].closed, block = end, None
    return items

"""A block's sizes in words, from the phrases that they declare."""

from collections.abc import Mapping
from typing import Any

from ted_dsl.report.text.numbers import number
from ted_dsl.report.text.translation import _, listed
from ted_dsl.study.sizes import Component, Design, Size, each_size


def _amount(size: Size, value: float, details: Mapping[str, float]) -> str:
    text = f"{number(value)} {size.unit}".strip()
    beside = [f"{number(details[d.key])} {d.unit}" for d in size.details if details.get(d.key)]
    return _("{name} ({unit})", name=text, unit=listed(beside)) if beside else text


def amounts(sizes: Any) -> str:
    """Only the figures, with their units."""
    return listed([_amount(size, value, {}) for _key, size, value in each_size(sizes)])


def design(sizes: Any, details: Mapping[str, float] | None = None) -> str:
    """Such as "a boiler of 20 MW electric input and no tank"."""
    figures: dict[str, str] = {}
    is_built: dict[Component, bool] = {}
    for key, size, value in each_size(sizes):
        figures[key] = _amount(size, value, details or {})
        is_built[size.component] = is_built.get(size.component, False) or bool(value)
    if len(is_built) > 1 and not any(sizes):
        return _("nothing")
    text, *others = (
        _(component.phrase, **figures) if built else _(component.absent)
        for component, built in is_built.items()
    )
    for other in others:
        text = _("{first} and {second}", first=text, second=other)
    return text


def nouns(built: Design) -> str:
    """What a design builds, without its figures: "the heat boiler"."""
    words = [
        _(size.component.noun) or name
        for name, sizes in built.items()
        for _key, size, value in each_size(sizes)
        if value
    ]
    return listed(list(dict.fromkeys(words)))

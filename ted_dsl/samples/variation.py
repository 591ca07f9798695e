"""Which inputs differ between a study's samples: a spread means little without that."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import attrs
import numpy as np

from ted_dsl.samples.weather import is_drawn
from ted_dsl.study.blocks.wind import Farm
from ted_dsl.study.labels import later
from ted_dsl.study.study import Study
from ted_dsl.study.winters import blocks_with_series, listed_keys

DRAWN, MEASURED, NOISE = later("drawn at random"), later("measured"), later("daily noise")


class Input(NamedTuple):
    """One kind of input, and the ways in which it varies, if any."""

    words: str
    blocks: tuple[str, ...]  # named only where those of one kind differ in how they vary
    ways: tuple[str, ...]

    def __str__(self) -> str:
        blocks = f" of {' and '.join(self.blocks)}" if self.blocks else ""
        return self.words + blocks + (f" ({', with '.join(self.ways)})" if self.ways else "")


@attrs.frozen
class Variation:
    """What a study's samples cover. `winters` counts the measured ones, if the spec lists any."""

    inputs: tuple[Input, ...]
    winters: int | None

    @property
    def varied(self) -> tuple[str, ...]:
        """The inputs that differ between samples, each with how: "wind (measured)"."""
        return tuple(str(each) for each in self.inputs if each.ways)

    @property
    def not_varied(self) -> tuple[str, ...]:
        """The wind, demands and prices that are the same in all of them."""
        return tuple(str(each) for each in self.inputs if not each.ways)

    @property
    def one_winter(self) -> bool:
        """Whether at most the daily noise on demand tells the samples apart."""
        return all(set(each.ways) <= {NOISE} for each in self.inputs)

    def to_dict(self) -> dict[str, Any]:
        lists = {"varied": list(self.varied), "not_varied": list(self.not_varied)}
        return lists | {"winters": self.winters, "one_winter": self.one_winter}


def _wind(farm: Farm) -> Input:
    ways: tuple[str, ...] = ()
    if is_drawn(farm):
        ways = (DRAWN,)
    elif (getattr(farm.model, "sample_count", None) or 1) > 1:
        ways = (MEASURED,)
    return Input(later("wind"), (farm.name,), ways)


def _keys_of(block: Any) -> Iterator[Input]:
    """Those that differ between winters, and its `uncertain_inputs` even where they do not."""
    name = getattr(block, "name", "economics")
    measured = {key for key, rows in listed_keys(block).items() if np.ptp(rows, axis=0).any()}
    words = {key: f"{name}.{key}" for key in sorted(measured)}
    words |= getattr(block, "uncertain_inputs", {})
    for key in words:
        ways = [MEASURED] if key in measured else []
        if getattr(block, f"{key}_uncertainty", 0):
            ways.append(NOISE)
        if getattr(block, key, None) is not None:
            yield Input(words[key], (name,), tuple(ways))


def _inputs(study: Study) -> Iterator[Input]:
    yield from map(_wind, study.farms)
    for block in blocks_with_series(study):
        yield from _keys_of(block)


def variation_of(study: Study) -> Variation:
    blocks: dict[str, dict[tuple[str, ...], list[str]]] = {}
    for words, names, ways in _inputs(study):
        blocks.setdefault(words, {}).setdefault(ways, []).extend(names)
    inputs = (
        Input(words, tuple(names) if len(groups) > 1 else (), ways)
        for words, groups in blocks.items()
        for ways, names in groups.items()
    )
    return Variation(tuple(inputs), study.winters)

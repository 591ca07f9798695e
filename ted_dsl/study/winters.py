"""Measured winters: a series key that is given as a list has a row for each winter."""

from typing import Any, TypeVar

import attrs
import numpy as np

from ted_dsl.study.blocks.demand import Demand
from ted_dsl.study.operation import OperatingRules
from ted_dsl.study.parameter import Floats, Range, fields_of, parameters_of

Block = TypeVar("Block")
_WITH_THE_SAMPLE = (Demand, OperatingRules)


def _listed(block: Any) -> dict[str, Floats]:
    """The keys that list winters, as arrays whose last two axes are the winter and the step."""
    declared, listed = parameters_of(type(block)), {}
    for key, field in fields_of(type(block)).items():
        value, has_parts = getattr(block, field.name), declared[key].series == "parts"
        may_list = has_parts or (declared[key].series and declared[key].many == "optional")
        if may_list and np.ndim(value) == (3 if has_parts else 2):
            listed[key] = np.asarray(value)
    return listed


def listed_keys(block: Any) -> dict[str, Floats]:
    """The keys of a block that hold a list of winters, with a row of values for each."""
    return {
        key: np.moveaxis(values, -2, 0).reshape(values.shape[-2], -1)
        for key, values in _listed(block).items()
    }


def blocks_with_series(study: Any) -> list[Any]:
    """Those whose own keys may list winters. A wind farm's keys are its model's."""
    unnamed = filter(None, (study.economics, study.operation))
    return [*study.demands, *study.fuels, *study.equipment, *unnamed]


def list_lengths(study: Any) -> dict[str, int]:
    """The length of each of a study's lists, by `block.key`; that of a wind farm by its name."""
    lengths = {}
    for farm in study.farms:
        if count := getattr(farm.model, "sample_count", None):
            lengths[farm.name] = count
    for block in blocks_with_series(study):
        name = getattr(block, "name", "economics")
        for key, rows in listed_keys(block).items():
            lengths[f"{name}.{key}"] = len(rows)
    return lengths


def with_winters(block: Block, winters: int | slice) -> Block:
    """The block with each of its lists cut to some winters, or replaced by one winter's series."""
    fields, declared, rows = fields_of(type(block)), parameters_of(type(block)), {}
    for key, values in _listed(block).items():
        cut = values[..., winters, :]
        rows[fields[key].name] = Range(*cut) if declared[key].range else cut
    return attrs.evolve(block, **rows) if rows else block  # type: ignore[misc]


def _in_winter(study: Any, winter: int) -> Any:
    blocks = (
        block if isinstance(block, Demand) else with_winters(block, winter)
        for block in study.blocks
    )
    economics = study.economics and with_winters(study.economics, winter)
    return attrs.evolve(study.with_blocks(blocks), economics=economics)


def fleets_of(study: Any) -> list[Any]:
    """The study with the prices and equipment of each winter; just one if they are all alike.

    Demand, wind and its forecast are left as they are, since they come with the sample.
    """
    supply = (
        block for block in blocks_with_series(study) if not isinstance(block, _WITH_THE_SAMPLE)
    )
    if not any(map(listed_keys, supply)):
        return [study]
    return [_in_winter(study, winter) for winter in range(study.winters)]

"""Measured winters: a series key that is given as a list has a row for each winter."""

from typing import Any, TypeVar

import attrs
import numpy as np

from ted_dsl.study.blocks.demand import Demand
from ted_dsl.study.parameter import Floats, fields_of, parameters_of

Block = TypeVar("Block")


def listed_keys(block: Any) -> dict[str, Floats]:
    """The keys of a block that hold a list of winters, with their values."""
    declared = parameters_of(type(block))
    return {
        key: value
        for key, field in fields_of(type(block)).items()
        if declared[key].series
        and declared[key].many == "optional"
        and np.ndim(value := getattr(block, field.name)) == 2
    }


def blocks_with_series(study: Any) -> list[Any]:
    """Those whose own keys may list winters. A wind farm's keys are its model's."""
    economics = [study.economics] if study.economics else []
    return [*study.demands, *study.fuels, *study.equipment, *economics]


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
    fields = fields_of(type(block))
    rows = {fields[key].name: value[winters] for key, value in listed_keys(block).items()}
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

    Demand and wind are left as they are, since they come with the sample.
    """
    supply = (block for block in blocks_with_series(study) if not isinstance(block, Demand))
    if not any(map(listed_keys, supply)):
        return [study]
    return [_in_winter(study, winter) for winter in range(study.winters)]

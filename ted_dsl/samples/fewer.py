"""A study on its first samples alone."""

from typing import Any

import attrs

from ted_dsl.study.blocks.wind import Farm
from ted_dsl.study.periods import in_every_period
from ted_dsl.study.study import Study, selection_of, with_selection
from ted_dsl.study.winters import with_winters


@in_every_period
def with_first_samples(study: Study, count: int) -> Study:
    """Its lists of winters are cut short too, so that fresh samples draw on the same ones."""
    if selection := selection_of(study):
        return with_selection(study, selection[:count])
    fewer = study.with_blocks(_first_winters(block, count) for block in study.blocks)
    if any((getattr(farm.model, "sample_count", None) or count) != count for farm in fewer.farms):
        return with_selection(study, range(count))  # a plugin fixes their number in its own way
    return attrs.evolve(
        fewer,
        economics=_first_winters(study.economics, count),
        operation=_first_winters(study.operation, count),
        settings=attrs.evolve(study.settings, samples=count),
    )


def _first_winters(block: Any, count: int) -> Any:
    if isinstance(block, Farm):
        return attrs.evolve(block, model=_first_winters(block.model, count))
    return with_winters(block, slice(count)) if attrs.has(type(block)) else block

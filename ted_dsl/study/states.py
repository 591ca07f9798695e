"""Whether a study is one of unit commitment."""

from typing import Any

import attrs

from ted_dsl.study.blocks.mode import Mode
from ted_dsl.study.blocks.peak_regulation import PeakRegulation
from ted_dsl.study.blocks.plants import Plant
from ted_dsl.study.periods import in_every_period, period_studies
from ted_dsl.study.study import Study

_NEVER_STOPS: dict[str, Any] = {
    "start_cost": None,
    "min_up": 0.0,
    "min_down": 0.0,
    "initially_on": True,
}


def has_states(study: Study) -> bool:
    """Whether a plant may stop or change mode, or a market pays in tiers."""
    return any(
        isinstance(block, Mode | PeakRegulation)
        or (isinstance(block, Plant) and block.start_cost is not None)
        for period in period_studies(study)
        for block in period.blocks
    )


@in_every_period
def without_states(study: Study) -> Study:
    """The study with every plant on, in its own region, and no pay for running low."""
    gone = {block.name for block in study.blocks if isinstance(block, Mode | PeakRegulation)}
    blocks = (
        attrs.evolve(block, **_NEVER_STOPS) if isinstance(block, Plant) else block
        for block in study.blocks
        if block.name not in gone
    )
    rules = (r for r in study.step_constraints if gone.isdisjoint(term.block for term in r.terms))
    return attrs.evolve(study.with_blocks(blocks), step_constraints=tuple(rules))


def without_minimum_times(study: Study) -> Study:
    """The study in which plants that stop may do so at any time."""
    return study.with_blocks(
        attrs.evolve(block, min_up=0.0, min_down=0.0) if isinstance(block, Plant) else block
        for block in study.blocks
    )

"""Whether a study is one of unit commitment."""

from typing import Any

import attrs

from ted_dsl.study.blocks.mode import Mode
from ted_dsl.study.blocks.peak_regulation import PeakRegulation
from ted_dsl.study.study import Study

_NEVER_STOPS: dict[str, Any] = {
    "start_cost": None,
    "min_up": 0.0,
    "min_down": 0.0,
    "initially_on": True,
}


def has_states(study: Study) -> bool:
    """Whether a plant may stop or change mode, or a market pays in tiers."""
    return any(plant.start_cost is not None for plant in study.plants) or any(
        isinstance(block, Mode | PeakRegulation) for block in study.other_equipment
    )


def without_states(study: Study) -> Study:
    """The study with every plant on, in its own region, and no pay for running low."""
    gone = {each.name for each in study.other_equipment if isinstance(each, Mode | PeakRegulation)}
    rules = (r for r in study.step_constraints if gone.isdisjoint(term.block for term in r.terms))
    return attrs.evolve(
        study,
        plants=tuple(attrs.evolve(plant, **_NEVER_STOPS) for plant in study.plants),
        other_equipment=tuple(each for each in study.other_equipment if each.name not in gone),
        step_constraints=tuple(rules),
    )

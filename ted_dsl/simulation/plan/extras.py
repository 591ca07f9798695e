"""How much work a result's extras may take, so that their time does not grow with the study's."""

import attrs

from ted_dsl.simulation.plan.dispatch import Method
from ted_dsl.study.periods import period_studies
from ted_dsl.study.study import Study

# How closely drawn samples must give another design's figures on all of them.
INCOME_TOLERANCE = 0.02  # of its income
RATE_TOLERANCE = 0.005  # of the wind and solar power that is available

LEAST_FOR_A_CLUSTER = 8  # samples; with fewer, sending each pass takes longer than running it


def constrains_retrofit(study: Study) -> bool:
    """Whether it has to keep a rule of operation that the baseline need not."""
    new = {block.name for block in study.retrofits if not block.in_baseline}
    rules = (rule for period in period_studies(study) for rule in period.step_constraints)
    named = {term.block for rule in rules for term in rule.terms}
    return study.curtailment_target is not None or not new.isdisjoint(named)


@attrs.frozen(kw_only=True)
class Extras:
    """The most samples or points of each extra. With 0 it is left out."""

    held_samples: int = 0  # for dispatching again at given sizes
    surface_samples: int = 0
    surface_points: int = 0  # a side
    alternative_samples: int = 0
    what_if_samples: int = 0  # for sizing again under a budget or a scenario
    budgets: int = 0
    single_plants: int = 0  # whose minimum outputs are moved one by one
    sizing_winters: int = 0  # for any other design, if more: listed winters differ more than draws
    valuing_samples: int = 12  # the least that are drawn to value one; fewer show no spread
    most_steps_tried_unasked: int = 0  # of all samples: up to here, every solve tries the others

    def first_valued(self, study: Study, samples: int) -> int:
        """How many of a study's samples value another design at first.

        Listed winters are no random draws, and a design that may fail must run in every sample.
        """
        builds_boilers = any(block.in_baseline for block in study.retrofits)
        if study.winters or builds_boilers or constrains_retrofit(study):
            return samples
        return min(self.valuing_samples, samples)


EXTRAS = {
    Method.DYNAMIC_PROGRAM: Extras(
        held_samples=32,
        surface_samples=8,
        surface_points=9,
        alternative_samples=200,
        what_if_samples=32,
        budgets=3,
        single_plants=3,
        valuing_samples=32,
    ),
    Method.PROGRAM: Extras(
        held_samples=2,
        surface_samples=2,
        surface_points=4,
        alternative_samples=2,
        what_if_samples=2,
        budgets=2,
        sizing_winters=6,
    ),
    Method.SEARCH: Extras(
        held_samples=3,
        surface_samples=2,
        surface_points=5,
        alternative_samples=2,
        what_if_samples=2,
        budgets=1,
        sizing_winters=6,
        most_steps_tried_unasked=20_000,
    ),
    Method.SEARCH_AND_PROGRAM: Extras(
        held_samples=2, alternative_samples=2, what_if_samples=2, sizing_winters=6
    ),
    Method.MILP: Extras(held_samples=1, alternative_samples=1, what_if_samples=1, sizing_winters=2),
}

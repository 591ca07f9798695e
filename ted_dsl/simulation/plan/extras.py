"""How much work a result's extras may take, so that their time does not grow with the study's."""

import attrs

from ted_dsl.simulation.plan.dispatch import Method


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
    valuing_samples: int = 0  # for the income of other designs, if more than sized them


EXTRAS = {
    Method.DYNAMIC_PROGRAM: Extras(
        held_samples=32,
        surface_samples=8,
        surface_points=9,
        alternative_samples=200,
        what_if_samples=32,
        budgets=3,
        single_plants=3,
    ),
    Method.PROGRAM: Extras(
        held_samples=2,
        surface_samples=2,
        surface_points=4,
        alternative_samples=2,
        what_if_samples=2,
        budgets=2,
    ),
    Method.SEARCH: Extras(
        held_samples=3,
        surface_samples=2,
        surface_points=5,
        alternative_samples=2,
        what_if_samples=2,
        budgets=1,
        valuing_samples=20,
    ),
    Method.MILP: Extras(held_samples=1, alternative_samples=1, what_if_samples=1),
}

"""How much is spent on telling how good the stops and modes of a result are."""

import attrs

from ted_dsl.simulation.plan.dispatch import DispatchPlan, Method
from ted_dsl.simulation.plan.traits import Traits

# The work of the LP relaxations, in binaries. Ten thousand take a second or two.
_ALWAYS_AFFORDED, _AFFORDED_IF_NARROW, _MOST_A_SEASON = 50_000, 200_000, 60_000
_MINIMUM_TIME_THAT_DOUBLES_IT = 100  # steps


@attrs.frozen(kw_only=True)
class Assessment:
    """By default, nothing is.

    Attributes:
        bounds_always: Whether the LP relaxation bounds the cost of every sample.
        bounds_if_narrow: Whether it does so at least where the first sample's bound is close.
        second_opinion: Whether the MILP tries to better one sample, where no close bound is known.
    """

    bounds_always: bool = False
    bounds_if_narrow: bool = False
    second_opinion: bool = False

    @property
    def is_wanted(self) -> bool:
        return self.bounds_if_narrow or self.second_opinion


def plan_assessment(traits: Traits, dispatch: DispatchPlan, samples: int) -> Assessment:
    if not dispatch.has_states:
        return Assessment()
    work = traits.binaries * (1 + traits.longest_minimum_time / _MINIMUM_TIME_THAT_DOUBLES_IT)
    seasons = samples * traits.periods
    is_affordable = work <= _MOST_A_SEASON and seasons * work <= _AFFORDED_IF_NARROW
    milp_has_had_its_say = dispatch.method is Method.MILP or dispatch.final.improves
    return Assessment(
        bounds_always=is_affordable and (seasons == 1 or seasons * work <= _ALWAYS_AFFORDED),
        bounds_if_narrow=is_affordable,
        second_opinion=not (milp_has_had_its_say or traits.has_soft_ends),
    )

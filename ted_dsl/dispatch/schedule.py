"""What dispatch is given, and what it decides.

The last axis of a series is the step. The fast engine can also take a batch of samples as one case;
then each series that differs between them has the sample as the axis before that.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from ted_dsl.study.parameter import Floats

Key: TypeAlias = tuple[str, str]  # a block's name, and one of its quantities or sizes
Schedule: TypeAlias = dict[Key, Floats]  # a value a step


class Sample(NamedTuple):
    """MW in each step; `heat` has a row for each network, and `wind` for each farm."""

    power: Floats
    heat: Floats
    wind: Floats


class Steering(NamedTuple):
    """Prices that steer the dispatch beside the study's own."""

    wind_price: float = 0.0  # on each MWh curtailed; the cost that is returned includes it
    tie_price: float = 0.0  # of a unit of each variable's `tie_penalty`
    ignores_costs: bool = False  # so that only unmet demand counts


class Case(NamedTuple):
    """One sample or a batch to dispatch, with all that its answer depends on."""

    number: int  # of the sample, or of the first in a batch
    sample: Sample
    sizes: Floats  # in the order of `System.size_keys`
    is_baseline: bool  # if so, the rules that name new equipment do not bind
    steering: Steering
    beam_width: int  # of the fast engine's search over states
    forecast: Floats | None = None  # of all wind farms together, where the dispatch relies on one


def in_equal_shares(available: dict[str, Floats], used: Floats) -> Schedule:
    """The power of renewables that use this much together, and all give up the same share."""
    if len(available) == 1:
        return {(name, "power"): used for name in available}
    whole = sum(available.values(), np.zeros_like(used))
    share = np.divide(used, whole, out=np.zeros_like(used), where=whole > 0)
    return {(name, "power"): power * share for name, power in available.items()}

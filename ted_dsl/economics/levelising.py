"""From a few simulated years to every year of the lifetime, and back to one yearly figure."""

import math
from collections.abc import Sequence

import numpy as np

from ted_dsl.economics.annuity import annuity_share
from ted_dsl.study.economics import Economics
from ted_dsl.study.parameter import Floats


def over_lifetime(years: Sequence[int], figures: Sequence[float] | Floats, life: float) -> Floats:
    """Each year's figure: linear between the simulated years, and level after the last."""
    return np.interp(years[0] + np.arange(math.ceil(life)), years, figures)


def year_weights(years: Sequence[int], economics: Economics | None) -> Floats:
    """What each simulated year counts in a levelised figure. They add up to 1."""
    if len(years) == 1:
        return np.ones(1)
    assert economics, "a spec with several years is refused without it"
    rate, life = economics.discount_rate, economics.lifetime
    numbers = range(1, math.ceil(life) + 1)
    discounted = [annuity_share(year, life, rate) / (1 + rate) ** year for year in numbers]
    spread = np.array([over_lifetime(years, alone, life) for alone in np.eye(len(years))])
    return np.asarray(spread @ discounted / sum(discounted))

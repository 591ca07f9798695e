"""The few samples that size another design, each weighted by those that it stands for."""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np

from ted_dsl.samples.sampler import demand_sampler
from ted_dsl.samples.weights import Weights
from ted_dsl.study.parameter import Floats
from ted_dsl.study.periods import period_studies
from ted_dsl.study.study import Study

Selection: TypeAlias = dict[int, float]  # weights, by the sample's number


def first(count: int, weights: Weights) -> Selection:
    return dict(enumerate(weights.by_sample[:count].tolist()))


def stratified(figures: Floats, count: int, weights: Weights) -> Selection:
    """Rank the samples by a figure, cut them into equal groups, and take each one's most typical.

    The first few of a list of winters may all be mild, or all from before a rise in prices.
    """
    selection = {}
    for group in np.array_split(figures.argsort(kind="stable"), min(count, len(figures))):
        shares = weights.by_sample[group]
        mean = np.average(figures[group], weights=shares)
        typical = group[np.abs(figures[group] - mean).argmin()]
        selection[int(typical)] = float(shares.sum())
    return selection


def including(selection: Selection, samples: Iterable[int], weights: Weights) -> Selection:
    """With these too, which stand only for themselves."""
    return {number: float(weights.by_sample[number]) for number in samples} | selection


def coldest_first(study: Study, samples: Iterable[int]) -> list[int]:
    """By their peak demand for heat."""
    samplers = [demand_sampler(period) for period in period_studies(study)]

    def peak(number: int) -> float:
        return max(sampler(number).heat.sum(axis=0).max() for sampler in samplers)

    return sorted(samples, key=peak, reverse=True)

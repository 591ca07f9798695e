"""Dispatching groups of samples, each of which has Benders cuts of its own."""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from ted_dsl.dispatch.general.size_domain import SizeDomain
from ted_dsl.numerics.cuts import Cuts
from ted_dsl.numerics.feasible_set import FeasibleSet
from ted_dsl.study.parameter import Floats

_MOST_GROUPS = 200

# At a point, for some samples: minus the income of each, and its slope. The flag marks a pass that
# is likely to be the last. The income is minus infinity where a sample cannot be run.
Dispatch: TypeAlias = Callable[[Floats, range, bool], tuple[Floats, Floats]]


class UnsettledError(Exception):
    """The decomposition cannot go on, as where a sample cannot be run at some sizes."""


class GroupCuts:
    """An upper bound on the mean profit of the groups that have been dispatched."""

    def __init__(
        self, dispatch: Dispatch, domain: SizeDomain, weights: Floats, money: float
    ) -> None:
        self._dispatch, self._sample_weights = dispatch, weights
        self.feasible, self.prices = domain.feasible_set, domain.cost
        self.group_size = math.ceil(len(weights) / _MOST_GROUPS)
        firsts = np.arange(0, len(weights), self.group_size)
        self.groups, self._weights = len(firsts), np.add.reduceat(weights, firsts)
        self._cuts = Cuts(domain.upper, money, self._weights)

    def add(self, point: Floats, groups: range, *, is_last: bool = False) -> Floats:
        """Dispatch these groups and add a cut for each. Returns the slope of their mean profit."""
        size, all_samples = self.group_size, range(len(self._sample_weights))
        samples = all_samples[groups.start * size : groups.stop * size]
        costs, slopes = self._dispatch(point, samples, is_last)
        if not np.isfinite(costs).all():
            raise UnsettledError
        weighted = np.column_stack([costs, slopes]) * self._sample_weights[samples, None]
        sums = np.add.reduceat(weighted, np.arange(0, len(samples), size))
        incomes = -sums / self._weights[groups, None]  # each with its slopes
        self._cuts.add(point, incomes[:, 0], incomes[:, 1:], groups.start)
        mean_slope = np.average(incomes[:, 1:], axis=0, weights=self._weights[groups])
        return np.asarray(mean_slope - self.prices)

    def share(self, batch: range, groups: int) -> float:
        """The part that a batch has in the weight of the first `groups` groups."""
        return float(self._weights[batch].sum() / self._weights[:groups].sum())

    def at(self, point: Floats) -> float:
        return float(self._cuts.at(point)[0] - self.prices @ point)

    def peak(self, trust_region: FeasibleSet | None = None) -> tuple[Floats, float]:
        """The point at which the bound is highest, and the bound there."""
        peak = self._cuts.peak(trust_region or self.feasible, self.prices)
        if peak is None:
            raise UnsettledError
        return peak

"""The master problem of a Benders decomposition that has cuts for each group of samples."""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from ted_dsl.dispatch.general.highs import new_solver, solved
from ted_dsl.dispatch.general.size_domain import SizeDomain
from ted_dsl.study.parameter import Floats

_MOST_GROUPS = 200

# At a point, for some samples: minus the income of each, and its slope. The flag marks a pass that
# is likely to be the last. The income is minus infinity where a sample cannot be run.
Dispatch: TypeAlias = Callable[[Floats, range, bool], tuple[Floats, Floats]]


class UnsettledError(Exception):
    """The decomposition cannot go on, as where a sample cannot be run at some sizes."""


class Cuts:
    """The sizes' cost plus the mean of each group's highest cut: a floor under the true cost.

    The mean is over the groups that have a cut, which must be the first ones. `money` is an amount
    that only just matters, since the solver's tolerances are absolute.
    """

    def __init__(
        self, dispatch: Dispatch, domain: SizeDomain, weights: Floats, money: float
    ) -> None:
        self._sample_weights, samples = weights, len(weights)
        self._dispatch, self.domain, self._money = dispatch, domain, money
        self.group_size = math.ceil(samples / _MOST_GROUPS)
        self._firsts = np.append(np.arange(0, samples, self.group_size), samples)
        self.groups, self._weights = len(self._firsts) - 1, np.zeros(0)
        self._highs, count = new_solver(), len(domain.cost)
        self._sizes = np.arange(count, dtype=np.int32)
        self._highs.addVars(count, domain.lower, domain.upper)
        self._highs.addVars(self.groups, *np.outer([-np.inf, np.inf], np.ones(self.groups)))
        self._highs.changeColsCost(count, self._sizes, domain.cost / money)
        for row, limit in zip(domain.rows, domain.limits, strict=True):
            self._highs.addRow(-np.inf, limit, count, self._sizes, row)
        self._cuts = np.zeros((0, count + 1))  # each has its slopes, and then its height at zero
        self._owners = np.zeros(0, int)

    def add(self, point: Floats, groups: range, *, is_last: bool = False) -> Floats:
        """Dispatch these groups and add a cut for each. Returns their mean slope."""
        firsts = self._firsts[groups.start : groups.stop + 1]
        costs, slopes = self._dispatch(point, range(firsts[0], firsts[-1]), is_last)
        if not np.isfinite(costs).all():
            raise UnsettledError
        cuts = np.column_stack([slopes, costs - (slopes * point).sum(axis=1)])
        weights, starts = self._sample_weights[firsts[0] : firsts[-1]], firsts[:-1] - firsts[0]
        cuts = np.add.reduceat(cuts * weights[:, None], starts)
        cuts /= np.add.reduceat(weights, starts)[:, None]
        self._cuts, self._owners = np.vstack([self._cuts, cuts]), np.append(self._owners, groups)
        for group, cut in zip(groups, cuts / self._money, strict=True):
            columns = np.array([*self._sizes, len(point) + group], np.int32)
            self._highs.addRow(cut[-1], np.inf, len(columns), columns, np.append(-cut[:-1], 1))
        if groups.stop > len(self._weights):
            so_far = self._sample_weights[: firsts[-1]]
            self._weights = np.add.reduceat(so_far, self._firsts[: groups.stop]) / so_far.sum()
            columns = len(point) + np.arange(groups.stop, dtype=np.int32)
            self._highs.changeColsCost(groups.stop, columns, self._weights)
        return np.asarray(np.average(slopes, axis=0, weights=weights))

    def weight(self, groups: range) -> float:
        """The sum of the weights of these groups' samples."""
        first, stop = self._firsts[[groups.start, groups.stop]]
        return float(self._sample_weights[first:stop].sum())

    def at(self, point: Floats) -> float:
        highest = np.full(len(self._weights), -np.inf)
        np.maximum.at(highest, self._owners, (self._cuts * np.append(point, 1)).sum(axis=1))
        return float(highest @ self._weights + self.domain.cost @ point)

    def least(
        self, near: Floats | float = 0.0, span: Floats | float = np.inf
    ) -> tuple[Floats, float]:
        """The lowest allowed point within a span of another, and the floor there."""
        lower = np.maximum(self.domain.lower, near - span)
        upper = np.minimum(self.domain.upper, near + span)
        self._highs.changeColsBounds(len(lower), self._sizes, lower, upper)
        if not solved(self._highs):
            raise UnsettledError
        point = np.clip(self._highs.getSolution().col_value[: len(lower)], lower, upper)
        return point, self._money * self._highs.getObjectiveValue()

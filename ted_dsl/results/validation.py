"""The spread of one year's profit, on fresh samples or in measured winters."""

import math
from typing import Any

import attrs
import numpy as np

from ted_dsl.dispatch.outcome import Outcome
from ted_dsl.samples.periods import first_year_chances
from ted_dsl.study.parameter import Floats
from ted_dsl.study.study import Study


@attrs.frozen(eq=False)
class Validation:
    """The spread of a single year's profit, and how well its mean is known.

    Attributes:
        profits: The profit of each sample. It is levelised where years or futures differ.
        fresh: Whether anything was drawn anew. If not, these are the measured winters that chose
            the sizes, which therefore look a little better than they are.
        weights: How much each sample counts.
        first_year: Where they differ, the first year's profits in each future, and its chance.
    """

    profits: Floats
    fresh: bool = True
    weights: Floats = attrs.field(
        default=attrs.Factory(lambda self: np.ones(len(self.profits)), takes_self=True)
    )
    first_year: tuple[tuple[Floats, float], ...] = ()

    @property
    def samples(self) -> int:
        return len(self.profits)

    @property
    def annual_profit(self) -> float:
        return float(np.average(self.profits, weights=self.weights))

    @property
    def _effective_samples(self) -> float:
        """How many samples of equal weight would tell as much (Kish's number)."""
        return float(self.weights.sum() ** 2 / (self.weights**2).sum())

    @property
    def _deviation(self) -> float:
        return math.sqrt(np.cov(self.profits, aweights=self.weights))

    @property
    def single_years(self) -> tuple[Floats, Floats]:
        """The profits that one year may bring, and their weights. That year is the first."""
        futures = self.first_year or ((self.profits, 1.0),)
        return (
            np.concatenate([profits for profits, _ in futures]),
            np.concatenate([chance * self.weights for _, chance in futures]),
        )

    @property
    def interval_95(self) -> tuple[float, float] | None:
        """Student's confidence interval of the mean; one sample gives none."""
        from scipy.special import stdtrit

        if self.samples < 2:
            return None
        count = self._effective_samples
        margin = float(stdtrit(count - 1, 0.975) * self._deviation / math.sqrt(count))
        return self.annual_profit - margin, self.annual_profit + margin

    def can_rank(self, share: float) -> bool:
        """Whether there are samples enough to read `exceeded(share)` off them: 9 for P90."""
        return min(share, 1 - share) * (self._effective_samples + 1) > 1 - 1e-9

    def exceeded(self, share: float) -> float | None:
        """The profit that a further year exceeds with this chance: 0.9 gives P90.

        Whatever the distribution, a further year falls below the k-th of n with the chance
        k / (n + 1). Beyond the ends of the samples this is Student's prediction limit, which
        assumes normal profits. One sample gives none.
        """
        profits, weights = self.single_years
        count, order = self._effective_samples, profits.argsort()
        steps = weights[order] * count / weights.sum()
        ranks = steps.cumsum() + (1 - steps) / 2  # 1, 2, 3 ... where the weights are equal
        ranked = float(np.interp((1 - share) * (count + 1), ranks, profits[order]))
        if self.can_rank(share):
            return ranked
        if self.samples < 2:
            return None
        limit = self._prediction_limit(share)
        return min(limit, ranked) if share > 0.5 else max(limit, ranked)

    def _prediction_limit(self, share: float) -> float:
        """Each future has a normal distribution of its own, since their mix is far from one."""
        from scipy.optimize import brentq
        from scipy.special import stdtr, stdtrit

        count = self._effective_samples
        profits, chances = zip(*(self.first_year or ((self.profits, 1.0),)), strict=True)
        means = np.average(profits, axis=1, weights=self.weights)
        variances = [np.cov(each, aweights=self.weights) * (1 + 1 / count) for each in profits]
        deviations = np.sqrt(variances)
        limits = means - stdtrit(count - 1, share) * deviations

        def excess_chance(limit: float) -> float:
            above = stdtr(count - 1, (means - limit) / np.maximum(deviations, 1e-9))
            return float(np.dot(chances, above)) - share

        if not np.ptp(limits):
            return float(limits[0])
        return float(brentq(excess_chance, limits.min() - 1, limits.max() + 1))

    def to_dict(self) -> dict[str, Any]:
        interval = self.interval_95
        return {
            "samples": self.samples,
            "fresh": self.fresh,
            "annual_profit": self.annual_profit,
            "interval_95": list(interval) if interval else None,
            "p90": self.exceeded(0.9),
            "p50": self.exceeded(0.5),
            "p10": self.exceeded(0.1),
            "assumes_normal": self.samples > 1 and not self.can_rank(0.9),
            "lowest": float(self.single_years[0].min()),
            "highest": float(self.single_years[0].max()),
        }


def validation_of(
    study: Study, before: Outcome, after: Outcome, annual_cost: float, *, fresh: bool
) -> Validation:
    """Of the samples that can be run, before and after."""
    can_run = np.isfinite(before.costs) & np.isfinite(after.costs)

    def profits(baseline: Outcome, retrofitted: Outcome) -> Floats:
        return baseline.costs[can_run] - retrofitted.costs[can_run] - annual_cost

    first_year = tuple(
        (profits(before.periods[number], after.periods[number]), chance)
        for number, chance in first_year_chances(study).items()
        if len(before.periods) > 1
    )
    return Validation(profits(before, after), fresh, before.weights[can_run], first_year)

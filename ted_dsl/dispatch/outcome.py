"""What dispatch returns, for one sample and for many."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np

from ted_dsl.dispatch.schedule import Schedule
from ted_dsl.dispatch.system import System
from ted_dsl.dispatch.totals import Operation, Totals, operation_of
from ted_dsl.errors import Place
from ted_dsl.study.parameter import Floats

UNMET_DEMAND = "the balance of supply and demand"


class Proof(NamedTuple):
    """What is known of the states of some samples. Without states, a cost is exact."""

    gap: float = 0.0  # by which their weighted costs may lie above the optimum; NaN if not known
    by_milp: bool = False
    cut_short: bool = False  # by the time limit, or by the user
    is_optimal: bool = True  # whether the gap is proved to be negligible

    @staticmethod
    def join(parts: Sequence["Proof"]) -> "Proof":
        gaps, by_milp, cut_short, are_optimal = zip(*parts, strict=True)
        return Proof(sum(gaps), any(by_milp), any(cut_short), all(are_optimal))


UNPROVED = Proof(np.nan, is_optimal=False)


class Solution(NamedTuple):
    """One sample's least yearly cost, with its subgradient in the sizes at the states chosen.

    That of a batch has a cost and a row of slopes for each sample.
    """

    cost: Floats | float
    slope: Floats
    schedule: Schedule | None
    proof: Proof = Proof()


class Violation(NamedTuple):
    """How far some sizes are from keeping the step constraints; it is convex in the sizes."""

    amount: float
    slope: Floats
    sample: int
    constraints: tuple[str, ...]  # those that are broken, in words
    place: Place | None
    period: str = ""  # in words, where the study has several


def _weighted_sum(parts: Sequence[Totals], weights: Sequence[float] | Floats) -> Totals:
    accounts = list(dict.fromkeys(account for part in parts for account in part))
    amounts = np.array([[part.get(account, 0.0) for account in accounts] for part in parts])
    sums = (np.asarray(weights)[:, None] * amounts).sum(axis=0)
    return dict(zip(accounts, sums.tolist(), strict=True))


def _worst(parts: Sequence["Outcome"]) -> Violation | None:
    violations = [part.violation for part in parts if part.violation]
    return max(violations, key=lambda violation: violation.amount, default=None)


@attrs.frozen(eq=False)
class Outcome:
    """Several samples at the same sizes."""

    costs: Floats  # yearly, of each sample; infinite where the sizes cannot be run
    slopes: Floats  # of each sample
    weights: Floats  # of each sample, in every mean
    totals_sum: Totals | None = None  # weighted
    violation: Violation | None = None  # the worst
    curtailed: Floats | None = None  # MWh a year in each sample; it comes with the totals
    proof: Proof = Proof()
    _periods: tuple["Outcome", ...] = ()

    @staticmethod
    def join(parts: Sequence["Outcome"]) -> "Outcome":
        """The samples of all the parts, one after another."""
        totals = [part.totals_sum for part in parts if part.totals_sum is not None]
        curtailed = [part.curtailed for part in parts if part.curtailed is not None]
        return Outcome(
            np.concatenate([part.costs for part in parts]),
            np.vstack([part.slopes for part in parts]),
            np.concatenate([part.weights for part in parts]),
            _weighted_sum(totals, np.ones(len(totals))) if len(totals) == len(parts) else None,
            _worst(parts),
            np.concatenate(curtailed) if len(curtailed) == len(parts) else None,
            Proof.join([part.proof for part in parts]),
            tuple(map(Outcome.join, zip(*(part._periods for part in parts), strict=True))),
        )

    @staticmethod
    def levelised(periods: Sequence["Outcome"], weights: Sequence[float]) -> "Outcome":
        """Each sample as the weighted mean of its outcomes in the periods of a study."""
        if len(periods) == 1:
            return periods[0]
        totals = [period.totals_sum for period in periods if period.totals_sum is not None]
        curtailed = [period.curtailed for period in periods if period.curtailed is not None]
        gap = float(np.dot(weights, [period.proof.gap for period in periods]))
        return Outcome(
            np.tensordot(weights, [period.costs for period in periods], 1),
            np.tensordot(weights, [period.slopes for period in periods], 1),
            periods[0].weights,
            _weighted_sum(totals, weights) if len(totals) == len(periods) else None,
            _worst(periods),
            np.tensordot(weights, curtailed, 1) if len(curtailed) == len(periods) else None,
            Proof.join([period.proof for period in periods])._replace(gap=gap),
            tuple(periods),
        )

    @property
    def periods(self) -> tuple["Outcome", ...]:
        """Those that it is the levelised mean of, or else itself alone."""
        return self._periods or (self,)

    @staticmethod
    def mix(
        parts: Sequence["Outcome"], wind_prices: Sequence[float], shares: Sequence[float]
    ) -> "Outcome":
        """A weighted mean of runs with totals, each at a price on curtailment that is taken out."""
        if failed := [part for part in parts if part.violation]:
            return failed[0]

        def mean(values: Sequence[Any]) -> Floats:
            return np.asarray(np.average(values, axis=0, weights=shares))

        curtailed = np.array([part.curtailed for part in parts], float)
        costs = [part.costs for part in parts] - np.array(wind_prices)[:, None] * curtailed
        return Outcome(
            mean(list(costs)),
            mean([part.slopes for part in parts]),
            parts[0].weights,
            totals_sum=_weighted_sum([part.totals_sum or {} for part in parts], shares),
            curtailed=mean(list(curtailed)),
            proof=Proof.join([part.proof for part in parts])._replace(gap=np.nan, is_optimal=False),
        )

    @property
    def cost(self) -> float:
        """The mean operating cost."""
        return float(np.average(self.costs, weights=self.weights))

    @property
    def slope(self) -> Floats:
        """A subgradient of the mean operating cost."""
        return np.asarray((self.slopes * self.weights[:, None]).sum(axis=0) / self.weights.sum())

    @property
    def gap(self) -> float | None:
        """The most by which the mean cost can lie above its optimum; None if that is not known."""
        return None if np.isnan(self.proof.gap) else float(self.proof.gap / self.weights.sum())

    def income_over(self, baseline: "Outcome") -> float:
        """The mean fall in operating cost from that of the same samples' baseline."""
        return float(np.average(baseline.costs - self.costs, weights=self.weights))

    def incomes_over(self, baseline: "Outcome") -> list[float]:
        """That of each period. The baseline may have further samples."""
        return [
            float(np.average(before.costs[: len(after.costs)] - after.costs, weights=self.weights))
            for before, after in zip(baseline.periods, self.periods, strict=True)
        ]

    def operation(self, system: System) -> Operation:
        """Mean wind, fuel and CO2, of a run that was asked for totals and had no violation."""
        if self.totals_sum is None:
            raise ValueError("this run has no totals")
        weight = float(self.weights.sum())
        means = {key: total / weight for key, total in self.totals_sum.items()}
        return operation_of(system, self.cost, means)

"""What a given design earns, by dispatching it against a study's baseline."""

import math
from typing import Any, NamedTuple

import attrs
import numpy as np

from ted_dsl.analysis.effort import Sizing, seconds_for_a_variant
from ted_dsl.analysis.sample_mean import Mean, mean_of_all
from ted_dsl.dispatch.outcome import Outcome, Violation
from ted_dsl.economics.finance import appraise
from ted_dsl.results.result import Result, outcomes_of
from ted_dsl.samples.periods import lifetime_incomes
from ted_dsl.simulation.plan.extras import INCOME_TOLERANCE, RATE_TOLERANCE, constrains_retrofit
from ted_dsl.simulation.purpose import Purpose
from ted_dsl.simulation.simulation import Simulation
from ted_dsl.sizing.curtailment.dispatch import dispatch_to_target
from ted_dsl.sizing.pricing import price
from ted_dsl.sizing.space import Space
from ted_dsl.study.parameter import Floats
from ted_dsl.study.sizes import Design, sizes_to_dict
from ted_dsl.study.study import Study

_GROWTH = 1.25  # of the number of samples, for as long as they are too few


@attrs.frozen
class Alternative:
    """The best design found under a restriction, and what it earns before tax.

    Attributes:
        sizes: By block, as in a result.
        investment: Paid once.
        annual_profit: Income less annual cost.
        npv: The net present value.
        irr: The internal rate of return, if there is one.
        curtailment_rate: After the retrofit.
        samples: How many chose the sizes.
        valued_samples: On how many the design was dispatched for these figures.
        profit_error: How far the profit on all samples may lie from this one, with 99 % confidence;
            0 where all of them valued it.
        proved: Whether no other sizes under the restriction can do better.
    """

    sizes: Design
    investment: float
    annual_profit: float
    npv: float
    irr: float | None
    curtailment_rate: float
    samples: int
    valued_samples: int
    profit_error: float
    proved: bool

    def to_dict(self) -> dict[str, Any]:
        return attrs.asdict(self, recurse=False) | {"sizes": sizes_to_dict(self.sizes)}


class Failure(NamedTuple):
    """Why a design cannot be run."""

    violation: Violation
    samples: list[int]  # those in which it cannot; none if it misses the limit on curtailment


class _Figures(NamedTuple):
    samples: int
    income: Mean
    curtailment_rate: Mean
    by_period: list[float]  # the income on the samples that were dispatched


def is_proved(result: Result) -> bool:
    """Whether no other sizes can do better than a result's."""
    if result.commitment:
        return bool(result.commitment.sizes_proved)
    return result.search is not None and result.search.optimum.bound is not None


def chosen_design(result: Result) -> Alternative:
    """A result's own, to set beside the others."""
    assert result.finance is not None  # a study with anything to build has it
    return Alternative(
        sizes=result.sizes,
        investment=result.investment,
        annual_profit=result.annual_profit,
        npv=result.finance.npv,
        irr=result.finance.irr,
        curtailment_rate=result.retrofitted.curtailment_rate,
        samples=result.samples,
        valued_samples=result.samples,
        profit_error=0.0,
        proved=is_proved(result),
    )


def objective(study: Study, design: Alternative) -> float:
    """The figure for which the study's sizes are chosen."""
    return design.npv if study.settings.objective == "npv" else design.annual_profit


class Valuation:
    """Values designs in a result's own study, or in another case with a baseline of its own.

    It uses the first samples, and takes more until their spread shows that they are enough.
    """

    def __init__(
        self, result: Result, simulation: Simulation, stage: str, own_baseline: Design | None = None
    ) -> None:
        self.result, self.plan, self.stage = result, simulation.plan, stage
        self.is_other_case = own_baseline is not None
        self.baseline_sizes = result.baseline_sizes if own_baseline is None else own_baseline
        self._simulation, self._study = simulation, simulation.study
        self._purpose = Purpose(stage, seconds=seconds_for_a_variant(self._study))
        self._baseline = None if self.is_other_case else outcomes_of(result)[0]

    def baseline(self, count: int) -> Outcome:
        """That of at least the first so many samples."""
        self._baseline = self._extended(self._baseline, None, count)
        return self._baseline

    def value(self, sizing: Sizing) -> Alternative | Failure:
        space = Space(self._study, self.baseline_sizes)
        # A variant leaves out the modes that it may not buy.
        sizing = sizing._replace(sizes={**space.sizes(space.lower), **sizing.sizes})
        count, outcome = self.plan.samples, sizing.outcome
        if sizing.samples < count:
            count = self.plan.extras.first_valued(self._study, count)
        if self._runs_as_baseline(sizing.sizes):
            outcome = self.baseline(count)
            count = len(outcome.costs)
        while True:
            baseline = self.baseline(count)  # first, since a MILP starts from its states
            outcome = self._extended(outcome, sizing.sizes, count)
            if outcome.violation:
                return Failure(outcome.violation, np.flatnonzero(np.isinf(outcome.costs)).tolist())
            income = self._mean(baseline.costs[:count] - outcome.costs, self._paired_money())
            figures = _Figures(
                count, income, self._curtailment_rate(outcome), outcome.incomes_over(baseline)
            )
            if count == self.plan.samples or self._is_close_enough(sizing, figures):
                return self._appraised(sizing, figures)
            count = min(math.ceil(_GROWTH * count), self.plan.samples)

    def _runs_as_baseline(self, sizes: Design) -> bool:
        built = {name: own for name, own in sizes.items() if any(own)}
        built_anyway = {name: own for name, own in self.baseline_sizes.items() if any(own)}
        return built == built_anyway and not constrains_retrofit(self._study)

    def _extended(self, known: Outcome | None, sizes: Design | None, count: int) -> Outcome:
        """With the samples that it lacks of the first so many. No sizes stand for the baseline."""
        samples = range(len(known.costs) if known else 0, count)
        if known and not samples:
            return known
        if sizes is None:
            more = self._simulation.run(None, samples, self._purpose, totals=True)
        else:
            more = dispatch_to_target(self._simulation, sizes, samples, self._purpose).outcome
        return Outcome.join([known, more]) if known else more

    def _paired_money(self) -> list[Floats]:
        """Another case has the result's weather too, unless it has other samples."""
        if self.plan.samples != self.result.samples:
            return []
        return [self.result.sample_profits, outcomes_of(self.result)[0].costs]

    def _mean(self, values: Floats, paired: list[Floats]) -> Mean:
        if len(values) == self.plan.samples:
            return Mean(self.plan.weights.mean(values), 0.0)
        return mean_of_all(values, paired, self.plan.samples)

    def _curtailment_rate(self, outcome: Outcome) -> Mean:
        available = self.result.baseline.available_mwh
        if self.is_other_case or not available or outcome.curtailed is None:
            return Mean(outcome.operation(self._simulation.system).curtailment_rate, 0.0)
        paired = [run.curtailed for run in outcomes_of(self.result) if run.curtailed is not None]
        curtailed = self._mean(outcome.curtailed, paired)
        return Mean(max(curtailed.value / available, 0.0), curtailed.error / available)

    def _appraised(self, sizing: Sizing, figures: _Figures) -> Alternative:
        study, bill = self._study, price(self._study, sizing.sizes, self.baseline_sizes)
        assert study.economics is not None  # a study with anything to build has it
        # Every year takes the correction from the few samples to all of them.
        correction = figures.income.value - np.dot(
            self._simulation.period_weights, figures.by_period
        )
        finance = appraise(
            study.economics,
            study.financing,
            investment=bill.investment,
            annual_income=figures.income.value,
            incomes=lifetime_incomes(study, np.add(figures.by_period, correction).tolist()),
            yearly_costs=bill.yearly_costs,
        )
        return Alternative(
            sizes=sizing.sizes,
            investment=bill.investment,
            annual_profit=figures.income.value - bill.annual_cost,
            npv=finance.npv,
            irr=finance.irr,
            curtailment_rate=figures.curtailment_rate.value,
            samples=sizing.samples,
            valued_samples=figures.samples,
            profit_error=figures.income.error,
            proved=sizing.proved,
        )

    def _is_close_enough(self, sizing: Sizing, figures: _Figures) -> bool:
        income, error = figures.income
        if error > INCOME_TOLERANCE * abs(income):
            return False
        if self.is_other_case:
            return True
        # Only all samples can tell that it beats the chosen design.
        at_best = self._appraised(sizing, figures._replace(income=Mean(income + error, 0.0)))
        chosen = chosen_design(self.result)
        may_win = objective(self._study, at_best) > objective(self._study, chosen)
        return figures.curtailment_rate.error <= RATE_TOLERANCE and not may_win

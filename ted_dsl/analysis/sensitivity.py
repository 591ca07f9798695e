"""How the profit moves with prices, demand and the plants' limits, at the chosen sizes."""

import math
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import product
from typing import NamedTuple

import attrs
import numpy as np

from ted_dsl.analysis.break_even import BreakEven, Costs
from ted_dsl.analysis.effort import effort_for, finding_nothing, first_samples, with_less_time
from ted_dsl.analysis.estimator import Estimator
from ted_dsl.analysis.variants import (
    declared_swings,
    with_a_minimum,
    with_discount_rate,
    with_minimums,
    with_swing,
)
from ted_dsl.dispatch.output_limits import OutputLimits
from ted_dsl.dispatch.shortfall import beyond_limits
from ted_dsl.economics.annuity import annuity
from ted_dsl.results.result import Result, outcomes_of, plan_of, simulation_of
from ted_dsl.samples.periods import periods_of
from ted_dsl.simulation.purpose import Purpose
from ted_dsl.simulation.simulation import Simulation
from ted_dsl.study.blocks.fuel import FUEL_PRICE
from ted_dsl.study.labels import later
from ted_dsl.study.parameter import ParameterError
from ted_dsl.study.study import Study

SWING = 0.2
MOST_FUEL_FACTOR = 8.0
MINIMUM = later("Minimum outputs")
_LEAST_FUEL_FACTOR = 1e-3  # free fuel would leave the dispatch undecided
_PURPOSE = Purpose.extra("Sensitivity")


class End(NamedTuple):
    """The annual profit with an input changed by a share of its value."""

    change: float  # less than `SWING` where the region cannot run with the whole of that
    profit: float


class Swing(NamedTuple):
    """One input lower and higher; None where the region cannot run with a quarter of the swing."""

    name: str
    plant: str  # for the minimum output of one plant
    lower: End | None
    higher: End | None


@attrs.frozen
class Sensitivity:
    samples: int
    swings: tuple[Swing, ...]  # the widest first
    break_even_investment: float | None  # with running costs in proportion
    break_even_fuel_factors: tuple[float | None, ...]  # nearest below 1, and above, if looked for


def _screen(simulation: Simulation, samples: range) -> None:
    """Raise if demand plainly cannot be met, which a solver may take long to prove."""
    limits_of = cache(OutputLimits)
    for period, number in product(simulation.by_period(), samples):
        system, sample = period.dispatcher.engines(number).system, period.dispatcher.sampler(number)
        unmet = beyond_limits(system, limits_of(system), sample, number)
        if unmet and limits_of(system).is_complete:
            raise unmet[1]


class _Trials:
    """Variants at the chosen sizes, each estimated from a few samples."""

    def __init__(self, result: Result) -> None:
        self._result = result
        self.samples = first_samples(result, effort_for(result).held_samples)
        self.at_fuel = cache(lambda k: self._costs(with_swing(result.study, FUEL_PRICE, k)))
        if result.commitment:  # stops are chosen with less care here than for the result
            income_on_few = self._operating_costs(result.study).profit
        else:
            profits = result.sample_profits[: len(self.samples)]
            income_on_few = plan_of(result).weights.mean(profits) + result.annual_cost
        self._estimator = Estimator.matching(income_on_few, result.annual_income)

    def _operating_costs(self, variant: Study, wind_scale: float = 1.0) -> Costs:
        result = self._result
        with simulation_of(result, with_less_time(variant), wind_scale) as simulation:
            try:
                _screen(simulation, self.samples)
                before = simulation.run(None, self.samples, _PURPOSE)
                after = simulation.operate(result.sizes, result.policy, self.samples, _PURPOSE)
            except finding_nothing(result):
                return Costs(0.0, math.inf)
        return Costs(before.cost, after.cost)

    def _costs(self, variant: Study, wind_scale: float = 1.0) -> Costs:
        """Each is estimated by itself, so that it stays concave in a price."""
        before, after = self._operating_costs(variant, wind_scale)
        annual_cost = self._result.annual_cost
        return Costs(self._estimator(before), self._estimator.factor * after + annual_cost)

    def inputs(self) -> Iterator[tuple[str, str, Callable[[float], float]]]:
        """Each with its name, its plant if any, and the profit at a factor on it."""
        result, study = self._result, self._result.study

        def profit(variant: Callable[[float], Study]) -> Callable[[float], float]:
            def at(factor: float) -> float:
                try:
                    return self._costs(variant(factor)).profit
                except ParameterError:  # no such plant can exist
                    return -math.inf

            return at

        def at_rate(factor: float) -> float:
            changed = with_discount_rate(study, factor)
            dearer = annuity(changed.economics) - result.bill.annuity if changed.economics else 0.0
            before, after = outcomes_of(result)
            weights = [period.weight for period in periods_of(changed)]  # of the years
            income = float(np.dot(weights, after.incomes_over(before)))
            return income - result.annual_cost - dearer * result.investment

        for name in declared_swings(study):
            if name == FUEL_PRICE:
                yield name, "", lambda factor: self.at_fuel(factor).profit
            else:
                yield name, "", profit(partial(with_swing, study, name))
        yield later("Investment"), "", lambda k: result.annual_profit - (k - 1) * result.annual_cost
        yield later("Discount rate"), "", at_rate
        if study.farms:
            yield later("Wind"), "", lambda factor: self._costs(study, factor).profit
        if plants := with_a_minimum(study):
            yield MINIMUM, "", profit(partial(with_minimums, study, plants))
        for plant in plants[: effort_for(result).single_plants * (len(plants) > 1)]:
            yield MINIMUM, plant, profit(partial(with_minimums, study, [plant]))


def _end(profit_at: Callable[[float], float], swing: float) -> End | None:
    for change in (swing, swing / 2, swing / 4):
        if math.isfinite(profit := float(profit_at(1 + change))):
            return End(change, profit)
    return None


def sensitivity(result: Result) -> Sensitivity | None:
    """Each input moved alone; None where nothing is built."""
    if not (result.builds and effort_for(result).held_samples):
        return None
    trials = _Trials(result)
    swings = [
        Swing(name, plant, _end(profit_at, -SWING), _end(profit_at, SWING))
        for name, plant, profit_at in trials.inputs()
    ]

    def width(swing: Swing) -> float:
        ends = filter(None, (swing.lower, swing.higher))
        return max((abs(end.profit - result.annual_profit) for end in ends), default=0)

    fuel_factors: tuple[float | None, ...] = ()
    # The search needs costs that are concave in the price, which a heuristic's are not.
    if FUEL_PRICE in declared_swings(result.study) and not (result.commitment or result.operation):
        factors = _LEAST_FUEL_FACTOR, 1 - SWING, 1 + SWING, MOST_FUEL_FACTOR
        fuel = BreakEven(trials.at_fuel, factors)
        fuel_factors = fuel.nearest(above=False), fuel.nearest(above=True)
    can_break_even = min(result.investment, result.annual_income, result.annual_cost) > 0
    return Sensitivity(
        samples=len(trials.samples),
        swings=tuple(sorted(swings, key=width, reverse=True)),
        break_even_investment=(
            result.investment * result.annual_income / result.annual_cost
            if can_break_even
            else None
        ),
        break_even_fuel_factors=fuel_factors,
    )

"""What sizes that were chosen with perfect foresight would earn on day-ahead forecasts."""

from typing import NamedTuple

import attrs
import numpy as np

from ted_dsl.analysis.effort import plan_for
from ted_dsl.errors import InfeasibleError
from ted_dsl.results.result import Result, plan_of
from ted_dsl.simulation.purpose import Purpose
from ted_dsl.simulation.simulation import Simulation
from ted_dsl.sizing.curtailment.dispatch import operate_on_forecasts
from ted_dsl.study.operation import OperatingRules
from ted_dsl.study.periods import in_every_period, with_wind_prices
from ted_dsl.study.study import Study

_REPLAYING = Purpose("Replaying on forecasts")


class Replay(NamedTuple):
    """An estimate: the result's figures, less what forecasts lose on the first samples."""

    annual_income: float
    annual_profit: float
    samples: int


@in_every_period
def _on_forecasts(study: Study) -> Study:
    return attrs.evolve(study, operation=OperatingRules())


def replay_on_forecasts(result: Result) -> Replay | None:
    """With the default rules; None where nothing is built, or even one sample takes too long."""
    is_cut_short = result.commitment and result.commitment.ended_by
    if result.study.operation or not result.builds or is_cut_short:
        return None
    periods = range(plan_of(result).traits.periods)
    prices = [result.policy.in_period(number).mean_price for number in periods]
    plan = plan_for(with_wind_prices(_on_forecasts(result.study), prices), result)
    samples = range(min(plan.samples_replayed_unasked, result.samples))
    if not samples:
        return None
    try:
        with Simulation(plan, baseline=result.baseline_sizes) as simulation:
            before = simulation.run(None, samples, _REPLAYING, totals=True)
            after = operate_on_forecasts(simulation, result.sizes, samples, _REPLAYING).outcome
    except InfeasibleError:
        return None
    foreseen = np.average(result.sample_profits[samples], weights=before.weights)
    lost = float(foreseen) + result.annual_cost - after.income_over(before)
    return Replay(result.annual_income - lost, result.annual_profit - lost, len(samples))

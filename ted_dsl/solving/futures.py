"""What the chosen sizes earn in each year and future."""

from collections.abc import Sequence

import attrs
import numpy as np

from ted_dsl.dispatch.outcome import Outcome
from ted_dsl.economics.annuity import capital_recovery_factor
from ted_dsl.economics.levelising import year_weights
from ted_dsl.errors import InfeasibleError
from ted_dsl.results.futures import InFuture, InYear, OverFutures
from ted_dsl.samples.periods import expected_by_year, period_numbers
from ted_dsl.simulation.plan import make_plan
from ted_dsl.simulation.purpose import Ending, Purpose
from ted_dsl.simulation.simulation import OutOfTimeError, Simulation
from ted_dsl.sizing.choosing import Chosen
from ted_dsl.sizing.curtailment.dispatch import dispatch_chosen
from ted_dsl.study.future import Future
from ted_dsl.study.periods import if_certain

_VALUING = Purpose("Valuing a future that has no chance", ending=Ending.AT_DEADLINE)


def over_the_futures(
    simulation: Simulation, chosen: Chosen, baseline: Outcome, retrofitted: Outcome
) -> OverFutures | None:
    if (futures := simulation.study.futures) is None:
        return None
    scenarios = {}
    for future in futures.futures:
        if future.chance:
            by_year = _by_year(simulation, future, baseline, retrofitted)
        else:
            by_year = _without_a_chance(simulation, chosen, future)
        scenarios[future.name] = _appraised(simulation, chosen, future, by_year)
    expected = expected_by_year(futures, retrofitted.incomes_over(baseline))
    return OverFutures(dict(zip(futures.years, expected.tolist(), strict=True)), scenarios)


def _by_year(
    simulation: Simulation, future: Future, baseline: Outcome, retrofitted: Outcome
) -> list[InYear]:
    futures, incomes = simulation.study.futures, retrofitted.incomes_over(baseline)
    assert futures

    def rate(outcome: Outcome, number: int) -> float:
        return outcome.periods[number].operation(simulation.system).curtailment_rate

    return [
        InYear(
            incomes[number],
            rate(baseline, number),
            rate(retrofitted, number),
            retrofitted.periods[number].cost,
        )
        for number in period_numbers(futures, future)
    ]


def _without_a_chance(simulation: Simulation, chosen: Chosen, future: Future) -> list[InYear]:
    """It had no say in the sizes, which may be unable to run in it. Then it has no figures."""
    own_plan, sizes = simulation.plan, chosen.space.sizes(chosen.point)
    engine = "lp" if own_plan.options.engine == "lp" else "auto"
    study = attrs.evolve(if_certain(own_plan.study, future), optimizer=None)
    plan = make_plan(study, attrs.evolve(own_plan.options, engine=engine))
    try:
        with Simulation(plan, simulation.control, baseline=chosen.space.baseline) as certain:
            assert certain.study.futures
            baseline = certain.run(None, purpose=_VALUING, totals=True)
            if baseline.violation:
                return []
            retrofitted = dispatch_chosen(certain, sizes, _VALUING).outcome
            return _by_year(certain, certain.study.futures.possible[0], baseline, retrofitted)
    except (InfeasibleError, OutOfTimeError):
        return []


def _appraised(
    simulation: Simulation, chosen: Chosen, future: Future, by_year: Sequence[InYear]
) -> InFuture:
    if not by_year:
        return InFuture(future.chance, None, None, {})
    futures, terms = simulation.study.futures, simulation.study.economics
    assert futures
    bill, npv = chosen.space.bill(chosen.point), None
    income = float(np.dot(year_weights(futures.years, terms), [year.income for year in by_year]))
    if terms and simulation.study.retrofits:
        recovery = capital_recovery_factor(terms.discount_rate, terms.lifetime)
        npv = (income - bill.yearly_costs) / recovery - bill.investment
    years = dict(zip(futures.years, by_year, strict=True))
    return InFuture(future.chance, income - bill.annual_cost, npv, years)

"""What else could be built: one kind of thing alone, for the best NPV, or within a budget."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, TypeVar

import attrs
import numpy as np

from ted_dsl.analysis.effort import effort_for, finding_nothing, first_samples, size_again
from ted_dsl.analysis.estimator import Estimator
from ted_dsl.analysis.restrictions import applies, has_choice, is_within, restricted, restrictions
from ted_dsl.economics.finance import appraise
from ted_dsl.results.result import Result, plan_of, simulation_of, space_of
from ted_dsl.simulation.purpose import Purpose
from ted_dsl.sizing.pricing import price
from ted_dsl.study.constraints import Constraint, Term
from ted_dsl.study.parameter import Floats
from ted_dsl.study.sizes import Design, sizes_to_dict
from ted_dsl.study.study import Study

BEST_NPV = "best_npv"
Name = TypeVar("Name")


@attrs.frozen
class Alternative:
    """The best design under a restriction, and what it earns before tax.

    Attributes:
        sizes: By block, as in a result.
        investment: Paid once.
        annual_profit: Income less annual cost.
        npv: The net present value.
        irr: The internal rate of return, if there is one.
        curtailment_rate: After the retrofit.
        samples: How many chose the sizes. If they are fewer than the result's, income and
            curtailment are scaled by how far those samples lie from all of them.
    """

    sizes: Design
    investment: float
    annual_profit: float
    npv: float
    irr: float | None
    curtailment_rate: float
    samples: int

    def to_dict(self) -> dict[str, Any]:
        return attrs.asdict(self, recurse=False) | {"sizes": sizes_to_dict(self.sizes)}


def _estimated_income(result: Result, incomes: Floats) -> float:
    """The mean income on all of the result's samples, from that in each of the first few."""
    mean = plan_of(result).weights.mean
    own_income = mean(result.sample_profits[: len(incomes)]) + result.annual_cost
    return Estimator.matching(own_income, result.annual_income)(mean(incomes))


def rescaled_alternative(
    result: Result, other: Result, incomes: Floats | None = None
) -> Alternative:
    """A variant's design on all of the result's samples, from its income in the first few."""
    income, rate = other.annual_income, other.retrofitted.curtailment_rate
    if other.samples < result.samples and other.seed == result.seed:
        own = other.sample_profits + other.annual_cost
        income = _estimated_income(result, own if incomes is None else incomes)
        if not other.curtailment_target:
            before = other.baseline.curtailment_rate, result.baseline.curtailment_rate
            rate = float(np.clip(Estimator.matching(*before)(rate), 0, 1))
    assert other.study.economics is not None  # a study with anything to build has it
    finance = appraise(
        other.study.economics,
        other.study.financing,
        investment=other.investment,
        annual_income=income,
        yearly_costs=other.bill.yearly_costs,
    )
    profit = income - other.annual_cost
    return Alternative(
        other.sizes, other.investment, profit, finance.npv, finance.irr, rate, other.samples
    )


def _best_of(
    result: Result, variants: Mapping[Name, Study], samples: int, stage: str
) -> dict[Name, Alternative]:
    """The best design of each variant that can keep its constraints."""
    solved: dict[Name, Result] = {}
    for name, study in variants.items():
        with suppress(finding_nothing(result)):
            solved[name] = size_again(result, study, samples, stage)
    more = first_samples(result, effort_for(result).valuing_samples)
    if not solved or len(more) <= samples:
        return {name: rescaled_alternative(result, other) for name, other in solved.items()}
    found = {}
    with simulation_of(result) as simulation:
        purpose = Purpose.without_proof(stage)
        before = simulation.run(None, more, purpose).costs
        for name, other in solved.items():
            incomes = before - simulation.operate(other.sizes, other.policy, more, purpose).costs
            found[name] = rescaled_alternative(
                result, other, incomes if np.isfinite(incomes).all() else None
            )
    return found


def applicable(result: Result) -> list[str]:
    """The names of the alternatives that the spec leaves open."""
    if not (has_choice(result.study) and effort_for(result).alternative_samples):
        return []
    return [*(name for name in restrictions() if applies(result.study, name)), BEST_NPV]


def _is_answered(result: Result, name: str) -> bool:
    """Whether the result's own sizes are the best under this restriction too."""
    study = result.study
    if name == BEST_NPV:
        terms = study.economics
        objectives_differ = terms and terms.discount_rate and terms.equity_share
        return study.settings.objective == "npv" or not objectives_differ
    is_proved = result.search is None or result.search.optimum.bound is not None
    return is_within(study, result.sizes, name) and (is_proved or result.builds)


def alternatives(result: Result) -> dict[str, Alternative | None]:
    """Those that apply, by name; None where no such design can keep the constraints."""
    study, names = result.study, applicable(result)
    for_npv = attrs.evolve(study, settings=attrs.evolve(study.settings, objective="npv"))
    variants = {
        name: for_npv if name == BEST_NPV else restricted(study, name)
        for name in names
        if not _is_answered(result, name)
    }
    samples = effort_for(result).alternative_samples
    best = _best_of(result, variants, samples, "Sizing the alternatives")
    found = {
        name: best.get(name) if name in variants else rescaled_alternative(result, result)
        for name in names
    }
    if BEST_NPV in found:  # on fewer samples, or by a heuristic, it can fall short of another
        known = filter(None, [rescaled_alternative(result, result), *found.values()])
        found[BEST_NPV] = max(known, key=lambda design: design.npv)
    return found


def budgets(result: Result) -> list[float]:
    """Evenly spaced between the least that the ranges allow and the result's investment."""
    if not (result.search and result.builds):
        return []
    space = space_of(result)
    least = max(space.bill(space.lower).investment, 0.0)
    if result.investment <= least:
        return []
    return np.linspace(least, result.investment, effort_for(result).budgets + 2)[1:-1].tolist()


def budget_curve(result: Result) -> Mapping[float, Alternative]:
    """The best design for each smaller budget that can keep the constraints, and the result's."""
    study, variants = result.study, {}
    # A constraint counts all that is spent, and a result only what the baseline would not spend.
    avoided = price(study, result.sizes).investment - result.investment
    for budget in budgets(result):
        limit = Constraint("budget", "", {Term("", "investment"): 1.0}, -np.inf, budget + avoided)
        variants[budget] = attrs.evolve(study, size_constraints=(*study.size_constraints, limit))
    samples = effort_for(result).what_if_samples
    best = _best_of(result, variants, samples, "Sizing for smaller budgets")
    return best | {result.investment: rescaled_alternative(result, result)} if variants else {}

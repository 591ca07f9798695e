"""What else could be built: one kind of thing alone, for the best NPV, or within a budget."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import NamedTuple, TypeVar

import attrs
import numpy as np

from ted_dsl.analysis.best_design import best_design, first_selection
from ted_dsl.analysis.effort import effort_for, finding_nothing, size_again
from ted_dsl.analysis.restrictions import applies, has_choice, is_within, restricted, restrictions
from ted_dsl.analysis.valuation import Alternative, Valuation, chosen_design, is_proved, objective
from ted_dsl.results.futures import years_differ
from ted_dsl.results.result import Result, simulation_of, space_of
from ted_dsl.sizing.pricing import price
from ted_dsl.sizing.space import Space
from ted_dsl.study.constraints import Constraint, Term
from ted_dsl.study.periods import first_year_only
from ted_dsl.study.sizes import bought_options
from ted_dsl.study.study import Study

BEST_NPV, FIRST_YEAR_ONLY = "best_npv", "first_year_only"
Name = TypeVar("Name")


class OtherDesigns(NamedTuple):
    """Those of one result, all against its baseline."""

    alternatives: Mapping[str, Alternative | None]  # None where none can keep the constraints
    budget_curve: Mapping[float, Alternative]  # it ends with the result's own

    def designs(self) -> list[Alternative]:
        return [*filter(None, self.alternatives.values()), *self.budget_curve.values()]


def is_allowed(design: Alternative, result: Result) -> bool:
    """Whether it could be chosen. A restriction may undo a tie between sizes."""
    space = Space(result.study, result.baseline_sizes, bought_options(design.sizes))
    tied = space.sizes(space.point_of(design.sizes))
    return all(np.allclose(tied[name], sizes) for name, sizes in design.sizes.items())


def _best_of(
    result: Result, variants: Mapping[Name, Study], samples: int, stage: str
) -> dict[Name, Alternative]:
    """The best design of each variant that can keep its constraints."""
    if not variants:
        return {}
    designs = {}
    with simulation_of(result) as simulation:
        valuation = Valuation(result, simulation, stage)
        for name, variant in variants.items():
            with suppress(finding_nothing(result)):
                designs[name] = best_design(variant, valuation, samples)
    return designs


def applicable(result: Result) -> list[str]:
    """The names of the alternatives that the spec leaves open."""
    if not (has_choice(result.study) and effort_for(result).alternative_samples):
        return []
    names = [*(name for name in restrictions() if applies(result.study, name)), BEST_NPV]
    return [*names, FIRST_YEAR_ONLY] if years_differ(result.future) else names


def _is_answered(result: Result, name: str) -> bool:
    """Whether the result's own sizes are the best under this restriction too."""
    study = result.study
    if name == BEST_NPV:
        terms = study.economics
        objectives_differ = terms and terms.discount_rate and terms.equity_share
        return study.settings.objective == "npv" or not objectives_differ
    return is_within(study, result.sizes, name) and (is_proved(result) or result.builds)


def _for_npv(study: Study) -> Study:
    return attrs.evolve(study, settings=attrs.evolve(study.settings, objective="npv"))


def _alternatives(result: Result) -> dict[str, Alternative | None]:
    study, wanted = result.study, applicable(result)
    names = [name for name in wanted if name != FIRST_YEAR_ONLY]
    variants = {
        name: _for_npv(study) if name == BEST_NPV else restricted(study, name)
        for name in names
        if not _is_answered(result, name)
    }
    samples = effort_for(result).alternative_samples
    best = _best_of(result, variants, samples, "Sizing the alternatives")
    found = {name: best.get(name) if name in variants else chosen_design(result) for name in names}
    if FIRST_YEAR_ONLY in wanted:
        found[FIRST_YEAR_ONLY] = _for_the_first_year(result, samples)
    return found


def _for_the_first_year(result: Result, samples: int) -> Alternative | None:
    """What the first year alone would choose, valued over all. It may lose, or be unable to run."""
    with simulation_of(result) as simulation, suppress(finding_nothing(result)):
        valuation = Valuation(result, simulation, "Sizing for the first year alone")
        selection, variant = first_selection(valuation, samples), first_year_only(result.study)
        sizing = size_again(
            result, variant, selection, valuation.stage, result.baseline_sizes, None
        )
        design = valuation.value(sizing)
        return design if isinstance(design, Alternative) else None
    return None


def budgets(result: Result) -> list[float]:
    """Evenly spaced between the least that the ranges allow and the result's investment."""
    if not (result.search and result.builds):
        return []
    space = space_of(result)
    least = max(space.bill(space.lower).investment, 0.0)
    if result.investment <= least:
        return []
    return np.linspace(least, result.investment, effort_for(result).budgets + 2)[1:-1].tolist()


def _within_budgets(result: Result) -> dict[float, Alternative]:
    """The best design for each smaller budget that can keep the constraints."""
    study, variants = result.study, {}
    # A constraint counts all that is spent, and a result only what the baseline would not spend.
    avoided = price(study, result.sizes).investment - result.investment
    for budget in budgets(result):
        limit = Constraint("budget", "", {Term("", "investment"): 1.0}, -np.inf, budget + avoided)
        variants[budget] = attrs.evolve(study, size_constraints=(*study.size_constraints, limit))
    samples = effort_for(result).what_if_samples
    return _best_of(result, variants, samples, "Sizing for smaller budgets")


def _best(
    study: Study, own: Alternative | None, rivals: Iterable[Alternative]
) -> Alternative | None:
    """A search on few samples, or a heuristic, can fall short of what another came across."""
    if own and own.proved:
        return own
    candidates = [own] if own else []
    candidates += (attrs.evolve(rival, proved=False) for rival in rivals)
    return max(candidates, key=lambda design: objective(study, design), default=None)


def other_designs(result: Result, earlier: OtherDesigns | None = None) -> OtherDesigns:
    """`earlier` are those of a result that this one replaces. Only the budgets change with it."""
    if not applicable(result):
        return OtherDesigns({}, {})
    study, chosen = result.study, chosen_design(result)
    sized = OtherDesigns(
        earlier.alternatives if earlier else _alternatives(result), _within_budgets(result)
    )
    known = [chosen, *sized.designs(), *(earlier.designs() if earlier else ())]
    allowed = [design for design in known if is_allowed(design, result)]

    alternatives = {}
    for name, own in sized.alternatives.items():
        if name == FIRST_YEAR_ONLY:  # it is not meant to be the best
            alternatives[name] = own
        elif name == BEST_NPV:
            alternatives[name] = _best(_for_npv(study), own, allowed)
        else:
            within = (design for design in allowed if is_within(study, design.sizes, name))
            alternatives[name] = _best(study, own, within)
    curve = {}
    for budget in budgets(result):
        affordable = (design for design in allowed if design.investment <= budget)
        if best := _best(study, sized.budget_curve.get(budget), affordable):
            curve[budget] = best
    if budgets(result):
        curve[result.investment] = chosen
    return OtherDesigns(alternatives, curve)

"""What the best design of each case would earn in every other case."""

from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ted_dsl.analysis.effort import Sizing, effort_for, finding_nothing
from ted_dsl.analysis.valuation import Alternative, Valuation, chosen_design, objective
from ted_dsl.results.result import Result, simulation_of
from ted_dsl.sizing.space import SLACK, Space
from ted_dsl.study.sizes import Design, bought_options


class Regret(NamedTuple):
    """One design in one case."""

    design: Alternative
    regret: float  # by how much that case's own design does better, by that case's objective

    def to_dict(self) -> dict[str, Any]:
        keys = "annual_profit", "npv", "valued_samples", "profit_error"
        return {key: getattr(self.design, key) for key in keys} | {"regret": self.regret}


# By the case that chose the design, and then by the case that comes. It is None where that case
# does not allow the design, or cannot be run with it.
Regrets: TypeAlias = Mapping[str, Mapping[str, Regret | None]]


def _as_built_in(case: Result, design: Design) -> Design | None:
    """The design in the case's own blocks; None if its ranges or constraints do not allow it."""
    space = Space(case.study, case.baseline_sizes, bought_options(design))
    point = np.clip(space.point_of(design), space.lower, space.upper)
    sizes = space.sizes(point)
    for name in sizes.keys() | design.keys():
        wanted, allowed = design.get(name, ()), sizes.get(name, ())
        if any(wanted) or any(allowed):
            is_same_kind = type(wanted) is type(allowed)
            if not (is_same_kind and np.allclose(wanted, allowed, rtol=SLACK)):
                return None
    return None if space.broken(point) else sizes


def _in_case(name: str, case: Result, designs: Mapping[str, Design]) -> dict[str, Regret]:
    samples = min(effort_for(case).alternative_samples, case.samples)
    if not (case.finance and samples):
        return {}
    own, regrets = chosen_design(case), {}
    with simulation_of(case) as simulation:
        valuation = Valuation(case, simulation, f"Valuing the other designs in {name}")
        for origin, design in designs.items():
            if (sizes := _as_built_in(case, design)) is None:
                continue
            try:
                is_own = design == case.sizes
                valued = own if is_own else valuation.value(Sizing(sizes, samples, proved=False))
            except finding_nothing(case):
                continue
            if isinstance(valued, Alternative):
                regret = objective(case.study, own) - objective(case.study, valued)
                regrets[origin] = Regret(valued, regret)
    return regrets


def has_regrets(results: Mapping[str, Result]) -> bool:
    """Whether there are several cases, and any builds something."""
    return len(results) > 1 and any(result.builds for result in results.values())


def regrets(results: Mapping[str, Result]) -> Regrets:
    designs = {name: result.sizes for name, result in results.items()}
    by_case = {name: _in_case(name, case, designs) for name, case in results.items()}
    return {origin: {name: by_case[name].get(origin) for name in results} for origin in results}

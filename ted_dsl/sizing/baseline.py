"""The boilers that would be built anyway: the cheapest system with no TED and no heat pump."""

from typing import Any

import attrs
import numpy as np

from ted_dsl.simulation.options import Options
from ted_dsl.simulation.simulation import Simulation
from ted_dsl.sizing.problem import SizingProblem
from ted_dsl.sizing.search import optimizer_for, search
from ted_dsl.sizing.space import Space
from ted_dsl.study.constraints import Constraint
from ted_dsl.study.sizes import Design
from ted_dsl.study.study import Study


def _as_ceiling(rule: Constraint) -> Constraint:
    """A budget binds the baseline too, but it need not spend what the retrofit must."""
    rises = sum(map(float, rule.terms.values())) > 0
    return attrs.evolve(rule, lower=-np.inf) if rises else attrs.evolve(rule, upper=np.inf)


def _without_retrofit(study: Study) -> Study:
    gone = {block.name for block in study.retrofits if not block.in_baseline}
    blocks: dict[str, Any] = {
        field: tuple(block for block in getattr(study, field) if block.name not in gone)
        for field in ("teds", "heat_pumps", "other_equipment")
    }
    rules: dict[str, Any] = {
        field: tuple(r for r in getattr(study, field) if gone.isdisjoint(t.block for t in r.terms))
        for field in ("size_constraints", "step_constraints")
    }
    rules["size_constraints"] = tuple(map(_as_ceiling, rules["size_constraints"]))
    return attrs.evolve(study, curtailment_target=None, optimizer=None, **blocks, **rules)


def baseline_sizes(study: Study, options: Options) -> Design:
    """The sizes of what the baseline builds; empty where it builds nothing."""
    if not any(block.in_baseline for block in study.retrofits):
        return {}
    space = Space(_without_retrofit(study))
    space.check()
    if not space.names:
        return space.sizes(space.lower)
    with Simulation(space.study, options) as simulation:
        simulation.stage = "Sizing the baseline"
        # Income is then counted from the largest boilers, which changes no choice.
        largest = simulation.run(None, totals=True)
        found = search(optimizer_for(space), SizingProblem(space, simulation, baseline=largest))
    return space.sizes(np.asarray(found.optimum.point))

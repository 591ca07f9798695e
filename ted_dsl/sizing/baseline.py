"""The boilers and plants that would be built anyway: the cheapest system with no retrofit."""

from typing import Any

import attrs
import numpy as np

from ted_dsl.dispatch.outcome import Outcome
from ted_dsl.simulation.control import Control
from ted_dsl.simulation.plan import Plan, make_plan
from ted_dsl.simulation.purpose import Purpose
from ted_dsl.simulation.simulation import Simulation
from ted_dsl.sizing.problem import SizingProblem
from ted_dsl.sizing.search import Search, search
from ted_dsl.sizing.space import Space
from ted_dsl.study.constraints import Constraint
from ted_dsl.study.periods import in_every_period
from ted_dsl.study.sizes import Design
from ted_dsl.study.study import Study

_SHARE_OF_TIME = 0.3


def _as_ceiling(rule: Constraint) -> Constraint:
    """A budget binds the baseline too, but it need not spend what the retrofit must."""
    rises = sum(map(float, rule.terms.values())) > 0
    return attrs.evolve(rule, lower=-np.inf) if rises else attrs.evolve(rule, upper=np.inf)


@in_every_period
def _without_retrofit(study: Study) -> Study:
    gone = {block.name for block in study.retrofits if not block.in_baseline}
    baseline = study.with_blocks(block for block in study.blocks if block.name not in gone)
    rules: dict[str, Any] = {
        field: tuple(r for r in getattr(study, field) if gone.isdisjoint(t.block for t in r.terms))
        for field in ("size_constraints", "step_constraints")
    }
    rules["size_constraints"] = tuple(map(_as_ceiling, rules["size_constraints"]))
    return attrs.evolve(baseline, curtailment_target=None, optimizer=None, operation=None, **rules)


def _largest_baseline(simulation: Simulation) -> Outcome:
    """Income is counted from it while the baseline is sized, which changes no choice."""
    plan, purpose = (
        simulation.plan.for_any_baseline(),
        Purpose.followed_by(2, "Sizing the baseline"),
    )
    if plan is simulation.plan:
        return simulation.run(None, purpose=purpose, totals=True)
    with Simulation(plan, simulation.control) as relaxed:
        return relaxed.run(None, purpose=purpose, totals=True)


def baseline_sizes(plan: Plan, control: Control) -> tuple[Design, bool]:
    """The sizes of what the baseline builds, if anything; and whether time ran out for them."""
    if not plan.traits.builds_boilers:
        return {}, False
    space = Space(_without_retrofit(plan.study))
    space.check()
    if not space.names:
        return space.sizes(space.lower), False
    own_plan = attrs.evolve(make_plan(space.study, plan.options), weights=plan.weights)

    def size_on(samples: Simulation) -> Search:
        largest = _largest_baseline(samples)
        return search(own_plan.optimizer, SizingProblem(space, samples, baseline=largest))

    with Simulation(own_plan, control.with_share(_SHARE_OF_TIME)) as simulation:
        used, sizing = simulation.within_time(size_on)
    return space.sizes(np.asarray(sizing.optimum.point)), sizing.cut_short or used is not simulation

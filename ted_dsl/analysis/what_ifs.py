"""The sizes that would be chosen under the spec's scenarios, or with a more flexible plant."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import NamedTuple, TypeAlias

import attrs

from ted_dsl.analysis.best_design import best_design
from ted_dsl.analysis.effort import SHARE_OF_TIME, effort_for, plan_for
from ted_dsl.analysis.sensitivity import SWING, Sensitivity
from ted_dsl.analysis.valuation import Alternative, Valuation
from ted_dsl.analysis.variants import with_a_minimum, with_minimums
from ted_dsl.errors import InfeasibleError, TedError
from ted_dsl.results.result import Result
from ted_dsl.simulation.simulation import Simulation
from ted_dsl.sizing.baseline import baseline_sizes
from ted_dsl.study.parameter import ParameterError
from ted_dsl.study.states import has_states
from ted_dsl.study.study import Study

MOST_SCENARIOS = 10
Loaders: TypeAlias = Mapping[str, Callable[[], Study]]  # by the scenario's name


class WhatIf(NamedTuple):
    """Another case, with its best design against its own baseline."""

    study: Study
    design: Alternative


def _what_if(result: Result, case: Study, stage: str) -> WhatIf:
    plan = plan_for(case, result)
    control = attrs.evolve(plan.options.start_control(case.settings.time_limit), stage=stage)
    own_baseline, _ = baseline_sizes(plan, control.with_share(SHARE_OF_TIME))
    with Simulation(plan, control, baseline=own_baseline) as simulation:
        valuation = Valuation(result, simulation, stage, own_baseline)
        return WhatIf(case, best_design(plan.study, valuation, plan.extras.what_if_samples))


def scenarios(result: Result, loaders: Loaders) -> dict[str, WhatIf | TedError]:
    """The first scenarios, or the error that stops each; but none with stops on forecasts."""
    found: dict[str, WhatIf | TedError] = {}
    for name, load in list(loaders.items())[:MOST_SCENARIOS]:
        try:
            case = load()
            # Sizes from perfect foresight would be far from its best, and sizing it takes minutes.
            if not (case.operation and has_states(case)):
                found[name] = _what_if(result, case, f"Sizing the scenario {name}")
        except TedError as error:
            found[name] = error
    return found


def moves_single_plants(result: Result) -> bool:
    has_several = len(with_a_minimum(result.study)) > 1
    return bool(
        result.builds and result.search and has_several and effort_for(result).single_plants
    )


def lower_minimum(result: Result, found: Sensitivity | None) -> dict[str, WhatIf]:
    """Sized again with the minimum output lowered that moves the profit most, by that plant."""
    plant = next((swing.plant for swing in found.swings if swing.plant), "") if found else ""
    if plant and moves_single_plants(result):
        with suppress(InfeasibleError, ParameterError):
            study = with_minimums(result.study, [plant], 1 - SWING)
            return {plant: _what_if(result, study, f"Sizing with a lower minimum of {plant}")}
    return {}

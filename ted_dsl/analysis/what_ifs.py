"""The sizes that would be chosen under the spec's scenarios, or with a more flexible plant."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import TypeAlias

from ted_dsl.analysis.effort import effort_for, effort_on, size_again
from ted_dsl.analysis.sensitivity import SWING, Sensitivity
from ted_dsl.analysis.variants import with_a_minimum, with_minimums
from ted_dsl.errors import InfeasibleError, TedError
from ted_dsl.results.result import Result
from ted_dsl.study.study import Study

MOST_SCENARIOS = 10
Loaders: TypeAlias = Mapping[str, Callable[[], Study]]  # by the scenario's name


def scenarios(result: Result, loaders: Loaders) -> dict[str, Result | TedError]:
    """The first scenarios, each on a few samples, or the error that stops it."""
    found: dict[str, Result | TedError] = {}
    for name, load in list(loaders.items())[:MOST_SCENARIOS]:
        try:
            study = load()
            samples = effort_on(study, result).what_if_samples
            found[name] = size_again(result, study, samples, f"Sizing the scenario {name}")
        except TedError as error:
            found[name] = error
    return found


def moves_single_plants(result: Result) -> bool:
    has_several = len(with_a_minimum(result.study)) > 1
    return bool(
        result.builds and result.search and has_several and effort_for(result).single_plants
    )


def lower_minimum(result: Result, found: Sensitivity | None) -> dict[str, Result]:
    """Sized again with the minimum output lowered that moves the profit most, by that plant."""
    plant = next((swing.plant for swing in found.swings if swing.plant), "") if found else ""
    if plant and moves_single_plants(result):
        study = with_minimums(result.study, [plant], 1 - SWING)
        samples = effort_for(result).what_if_samples
        with suppress(InfeasibleError):
            stage = f"Sizing with a lower minimum of {plant}"
            return {plant: size_again(result, study, samples, stage)}
    return {}

"""How much work a result's extras may take, so that their time does not grow with the study's."""

from typing import Any, NamedTuple

import attrs

from ted_dsl.analysis.short_search import ShortSearch
from ted_dsl.errors import InfeasibleError, TedError
from ted_dsl.results.commitment import INTERRUPT
from ted_dsl.results.result import Result
from ted_dsl.samples.sampler import sample_count
from ted_dsl.simulation.options import Options, Progress
from ted_dsl.simulation.simulation import Simulation
from ted_dsl.solving.solve import solve
from ted_dsl.study.states import has_states
from ted_dsl.study.study import PluginBlock, Study
from ted_dsl.study.winters import listed_keys


class Effort(NamedTuple):
    """The most samples or points of each extra. With 0 it is left out."""

    held_samples: int  # for dispatching again at given sizes
    surface_samples: int
    surface_points: int  # a side
    alternative_samples: int
    what_if_samples: int  # for sizing again under a budget or a scenario
    budgets: int
    single_plants: int  # whose minimum outputs are moved one by one
    valuing_samples: int = 0  # for the income of other designs, if more than sized them


_SHARE_OF_TIME = 0.05  # of the limit on a MILP, for each variant
_EFFORTS = {
    "fast": Effort(32, 8, 9, 200, 32, 3, 3),
    "lp": Effort(2, 2, 4, 2, 2, 2, 0),
    "search": Effort(3, 2, 5, 2, 2, 1, 0, 20),
    "milp": Effort(1, 0, 0, 1, 1, 0, 0),
}


def _effort(study: Study, engine: str) -> Effort:
    return _EFFORTS[{"fast": "search", "lp": "milp"}[engine] if has_states(study) else engine]


def effort_for(result: Result) -> Effort:
    """None is spent on a solve that was cut short: its user has waited long enough."""
    if result.commitment and result.commitment.ended_by:
        return Effort(0, 0, 0, 0, 0, 0, 0)
    return _effort(result.study, result.engine)


def _options_for_variants(result: Result) -> Options:
    """The fast engine may not apply to a variant, though it was asked for."""
    return attrs.evolve(result.options, engine="lp" if result.options.engine == "lp" else "auto")


def effort_on(study: Study, result: Result) -> Effort:
    """That for a variant of the result's study, which may need another engine."""
    options = attrs.evolve(_options_for_variants(result), scheduler=None)
    with Simulation(study, options) as simulation:
        return _effort(study, simulation.engine)


def first_samples(result: Result, most: int) -> range:
    return range(min(result.samples, most))


def _first_winters(block: Any, count: int) -> Any:
    lists = listed_keys(block) if attrs.has(type(block)) else {}
    return attrs.evolve(block, **{k: rows[:count] for k, rows in lists.items()}) if lists else block


def with_fewer_samples(study: Study, most: int) -> Study:
    """The study on its first samples, unless a wind plugin fixes their number in its own way."""
    if sample_count(study) <= most:
        return study
    farms = tuple(attrs.evolve(f, model=_first_winters(f.model, most)) for f in study.farms)
    if any((getattr(farm.model, "sample_count", None) or most) != most for farm in farms):
        return study
    fields = ("demands", "fuels", "plants", "markets", "pipes", "teds", "heat_pumps")
    blocks: dict[str, Any] = {
        field: tuple(_first_winters(block, most) for block in getattr(study, field))
        for field in (*fields, "other_equipment")
    }
    return attrs.evolve(
        study,
        farms=farms,
        economics=_first_winters(study.economics, most),
        settings=attrs.evolve(study.settings, samples=most),
        **blocks,
    )


def with_less_time(study: Study) -> Study:
    limit = _SHARE_OF_TIME * study.settings.time_limit
    return attrs.evolve(study, settings=attrs.evolve(study.settings, time_limit=limit))


def finding_nothing(result: Result) -> type[TedError]:
    """The error of a variant for which nothing was found. A MILP may also run out of time."""
    return TedError if result.commitment else InfeasibleError


def size_again(result: Result, variant: Study, most_samples: int, stage: str) -> Result:
    """Solve a variant of the result's study. The spec's optimizer may not suit its sizes."""
    listener = result.options.progress

    def report(progress: Progress) -> None:
        if listener:
            listener(attrs.evolve(progress, stage=stage))

    study = with_less_time(with_fewer_samples(variant, most_samples))
    short = PluginBlock("solve", ShortSearch(result.sizes), "ted-dsl")
    study = attrs.evolve(study, optimizer=short if has_states(study) else None)
    options = attrs.evolve(_options_for_variants(result), progress=report)
    found = solve(study, options, on_fresh_samples=False)
    if found.commitment and found.commitment.ended_by == INTERRUPT:
        raise KeyboardInterrupt  # it was meant for all the extras, and not for this one
    return found

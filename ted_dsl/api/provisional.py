"""A first answer on a few samples, to show while the whole solve is under way."""

from collections.abc import Callable
from pathlib import Path

import attrs

from ted_dsl import language
from ted_dsl.api.loaded import Study
from ted_dsl.api.outcomes import Result
from ted_dsl.api.presenting import recast
from ted_dsl.errors import InfeasibleError
from ted_dsl.simulation.control import Interrupt, Progress
from ted_dsl.simulation.options import Options
from ted_dsl.simulation.plan.provisional import provisional_plan
from ted_dsl.solving.solve import carry_out, checked_plan


def load_provisionally(path: Path, scenario: str | None, files: language.DataFiles) -> Study:
    """Without the warnings about other scenarios, which take as long as all the rest."""
    study = language.load(path, scenario=scenario, reader=files, checks_other_scenarios=False)
    return recast(study, Study)


def solve_provisionally(
    study: Study, progress: Callable[[Progress], None], interrupt: Interrupt
) -> Result | None:
    """With no check on fresh samples. None where all would take little longer, or few fail."""
    options = Options(progress=progress, interrupt=interrupt)
    if (plan := provisional_plan(checked_plan(study, options))) is None:
        return None
    control = options.start_control(study.settings.time_limit)
    try:
        result = carry_out(plan, control)
    except InfeasibleError:  # a limit on curtailment is on the mean of all samples
        return None
    return recast(attrs.evolve(result, validation=None), Result)

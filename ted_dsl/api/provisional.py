"""A first answer on a few samples, to show while the whole solve is under way."""

from collections.abc import Callable

import attrs

from ted_dsl.api.loaded import Study
from ted_dsl.api.outcomes import Result
from ted_dsl.api.presenting import recast
from ted_dsl.errors import InfeasibleError
from ted_dsl.samples.fewer import with_first_samples
from ted_dsl.simulation.control import Interrupt, Progress
from ted_dsl.simulation.options import Options
from ted_dsl.solving.solve import carry_out, checked_plan


def solve_provisionally(
    study: Study, progress: Callable[[Progress], None], interrupt: Interrupt
) -> Result | None:
    """With no check on fresh samples. None where all would take little longer, or few fail."""
    options = Options(progress=progress, interrupt=interrupt)
    whole = checked_plan(study, options)
    if not (samples := whole.provisional_samples):
        return None
    plan = checked_plan(with_first_samples(study, samples), options)
    control = options.start_control(study.settings.time_limit)
    try:
        result = carry_out(attrs.evolve(plan, fresh_samples=0), control)
    except InfeasibleError:  # a limit on curtailment is on the mean of all samples
        return None
    return recast(attrs.evolve(result, validation=None), Result)

"""Finding what would stop a solve, without sizing."""

from typing import Any

import attrs
import numpy as np

from ted_dsl.dispatch.infeasibility import beyond_reach, explain
from ted_dsl.dispatch.reach import Reach
from ted_dsl.sizing.options import Options
from ted_dsl.sizing.problem import SizingProblem, cannot_run
from ted_dsl.sizing.sampling import is_random
from ted_dsl.sizing.simulation import Simulation
from ted_dsl.sizing.solve import optimizer_for
from ted_dsl.sizing.space import Space
from ted_dsl.study.study import Study


@attrs.frozen
class Balance:
    """What the plants can make, against the extremes of demand over all samples, in MW."""

    least_output: float
    capacity: float
    least_demand: float
    peak_demand: float


@attrs.frozen(eq=False)
class Checked:
    """What a study that can be solved amounts to."""

    study: Study
    samples: int
    engine: str
    slowness: str  # why the engine is not the fast one
    optimizer: str | None  # None where no size is free
    power: Balance
    heat: Balance
    mean_wind: float
    peak_wind: float

    def to_dict(self) -> dict[str, Any]:
        """As `check --json` prints it."""
        return {
            "steps": self.study.season.steps,
            "samples": self.samples,
            "engine": self.engine,
            "optimizer": self.optimizer,
            "power_mw": attrs.asdict(self.power),
            "heat_mw": attrs.asdict(self.heat),
            "wind_mw": {"mean": self.mean_wind, "peak": self.peak_wind},
            "series": [attrs.asdict(series) for series in self.study.series],
            "warnings": [warning.one_line() for warning in self.study.warnings],
        }


def check(study: Study, options: Options) -> Checked:
    """Raise the error that `solve` would, from the baseline of every sample that it would use."""
    space = Space(study)
    space.check()
    optimizer = optimizer_for(space)
    with Simulation(study, options) as simulation:
        system, dispatcher = simulation.system, simulation.dispatcher
        simulation.stage = "Checking the baseline"
        samples = range(simulation.samples * (2 if study.teds and is_random(study) else 1))
        reach = Reach(system)
        least, peak, wind = np.full(3, np.inf), np.zeros(3), 0.0
        for index in samples:
            sample = dispatcher.sampler(index)
            if beyond_reach(system, reach, sample, index):
                raise explain(system, sample, index)
            series = np.array([sample.power, sample.heat, sample.wind.sum(axis=0)])
            least, peak = np.minimum(least, series.min(1)), np.maximum(peak, series.max(1))
            wind += series[2].mean() / len(samples)
            simulation.report(index + 1, len(samples))
        if system.baseline_rules:
            simulation.run(None, samples)
        if system.rules != system.baseline_rules:
            _check_retrofit_rules(space, simulation)
    return Checked(
        study=study,
        samples=simulation.samples,
        engine=simulation.engine,
        slowness=dispatcher.slowness(relaxed=False),
        optimizer=optimizer.model.name if space.names else None,
        power=Balance(reach.least_power, reach.most_power, least[0], peak[0]),
        heat=Balance(reach.least_heat, reach.most_heat, least[1], peak[1]),
        mean_wind=wind,
        peak_wind=peak[2],
    )


def _check_retrofit_rules(space: Space, simulation: Simulation) -> None:
    """Try the largest sizes against the step constraints that name a TED."""
    simulation.stage = "Checking the constraints"
    if space.names:
        SizingProblem(space, simulation, 1).income(space.upper)
    elif violation := simulation.run(space.sizes(space.upper)).violation:
        raise cannot_run(violation, "no schedule at these sizes")

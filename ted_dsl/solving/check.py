"""Finding what would stop a solve, without sizing."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from ted_dsl.dispatch.output_limits import OutputLimits, Region
from ted_dsl.dispatch.schedule import Case, Sample
from ted_dsl.dispatch.shortfall import beyond_limits
from ted_dsl.samples.sampler import is_random
from ted_dsl.samples.weather import Weather
from ted_dsl.simulation.options import Options
from ted_dsl.simulation.simulation import Simulation
from ted_dsl.sizing.curtailment.dispatch import dispatch_chosen
from ted_dsl.sizing.curtailment.search import most_saving
from ted_dsl.sizing.open_ranges import saturating_sizes
from ted_dsl.sizing.problem import SizingProblem
from ted_dsl.sizing.space import Space
from ted_dsl.solving.solve import prepared
from ted_dsl.study.study import Study

_WORTH_THE_EXTREMES = 16  # samples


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
    networks: Mapping[str, Balance] = attrs.field(factory=dict)  # where there are several

    def to_dict(self) -> dict[str, Any]:
        """As `check --json` prints it."""
        return {
            "steps": self.study.season.steps,
            "samples": self.samples,
            "engine": self.engine,
            "optimizer": self.optimizer,
            "power_mw": attrs.asdict(self.power),
            "heat_mw": attrs.asdict(self.heat),
            "network_heat_mw": {name: attrs.asdict(each) for name, each in self.networks.items()},
            "wind_mw": {"mean": self.mean_wind, "peak": self.peak_wind},
            "series": [attrs.asdict(series) for series in self.study.series],
            "warnings": [warning.one_line() for warning in self.study.warnings],
        }


def check(study: Study, options: Options) -> Checked:
    """Raise the error that `solve` would, from the baseline of every sample that it would use."""
    study, options, optimizer = prepared(study, options)
    space = Space(study)
    # Any schedule shows that demand can be met, so a MILP stops at its first.
    with Simulation(study, options, seconds=0.0) as simulation:
        system, dispatcher = simulation.system, simulation.dispatcher
        simulation.stage = "Checking the baseline"
        samples = range(simulation.samples * (2 if study.retrofits and is_random(study) else 1))
        limits = [OutputLimits(each) for each in dispatcher.systems]
        regions = limits[0].plants
        needs_dispatch = bool(system.baseline_rules) or not limits[0].is_exact
        lowest = highest = dispatcher.sampler(0)
        least, peak, wind = np.full(3, np.inf), np.zeros(3), 0.0
        for index in samples:
            sample = dispatcher.sampler(index)
            winter = index % len(limits)
            if beyond_limits(dispatcher.systems[winter], limits[winter], sample, index):
                if limits[winter].is_complete:
                    simulation.run(None, range(index, index + 1))  # raises, with the cause
                needs_dispatch = True
            lowest = Sample(*map(np.minimum, lowest, sample))
            highest = Sample(*map(np.maximum, highest, sample))
            totals = np.array([sample.power, sample.heat.sum(axis=0), sample.wind.sum(axis=0)])
            least, peak = np.minimum(least, totals.min(1)), np.maximum(peak, totals.max(1))
            wind += totals[2].mean() / len(samples)
            simulation.report(index + 1, len(samples))
        if needs_dispatch:
            _dispatch_baseline(simulation, samples, lowest, highest)
        has_levels = any(ted.start_level or ted.end_level for ted in study.teds if ted.is_new)
        if system.rules != system.baseline_rules or study.curtailment_target or has_levels:
            _check_retrofit_rules(space, simulation)
    powers = np.sum([_output_range(region, "power") for region in regions], axis=0)
    heats = np.array([_output_range(region, "heat") for region in regions])
    networks = {
        name: Balance(heats[row, 0], heats[row, 1], lowest.heat[row].min(), highest.heat[row].max())
        for row, name in enumerate(system.networks)
    }
    return Checked(
        study=attrs.evolve(study, warnings=(*study.warnings, *Weather(study).warnings())),
        samples=simulation.samples,
        engine=simulation.engine,
        slowness=dispatcher.slowness(relaxed=False),
        optimizer=optimizer.model.name if space.names else None,
        power=Balance(powers[0], powers[1], least[0], peak[0]),
        heat=Balance(heats[:, 0].sum(), heats[:, 1].sum(), least[1], peak[1]),
        mean_wind=wind,
        peak_wind=peak[2],
        networks=networks if len(networks) > 1 else {},
    )


def _dispatch_baseline(
    simulation: Simulation, samples: range, lowest: Sample, highest: Sample
) -> None:
    """Raise the error of the first sample that cannot be run."""
    dispatcher, doubtful = simulation.dispatcher, list(samples)
    is_plain_lp = simulation.engine == "lp" and not simulation.system.states
    if is_plain_lp and len(dispatcher.systems) == 1 and len(samples) >= _WORTH_THE_EXTREMES:
        from ted_dsl.dispatch.general.extremes import Extremes  # loads SciPy

        def case(index: int) -> Case:
            return dispatcher.cases(simulation.job(None, [index]))[0]

        extremes, doubtful = Extremes(dispatcher.engines().general, case(0), lowest, highest), []
        for index in samples:
            simulation.report(index, len(samples))
            doubtful += [] if extremes.can_run(case(index)) else [index]
    if doubtful:
        simulation.run(None, tuple(doubtful), ignores_costs=is_plain_lp)


def _output_range(region: Region, carrier: str) -> tuple[float, float]:
    return np.min(getattr(region, f"least_{carrier}")), np.max(getattr(region, f"most_{carrier}"))


def _check_retrofit_rules(space: Space, simulation: Simulation) -> None:
    """Try the largest sizes against the constraints that bind the retrofit alone."""
    simulation.stage = "Checking the constraints"
    if not space.names:
        dispatch_chosen(simulation, space.sizes(space.upper))
    elif space.study.curtailment_target:
        most_saving(space, simulation, simulation.run(None, totals=True))
    else:
        saturating_sizes(SizingProblem(space, simulation, 1))

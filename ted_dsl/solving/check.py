"""Finding what would stop a solve, without sizing."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import attrs
import numpy as np

from ted_dsl.dispatch.output_limits import OutputLimits, Region
from ted_dsl.dispatch.schedule import Case, Sample
from ted_dsl.dispatch.shortfall import beyond_limits
from ted_dsl.samples.weather import Weather
from ted_dsl.simulation.options import Options
from ted_dsl.simulation.plan import MILP_SAMPLES
from ted_dsl.simulation.plan.dispatch import Method
from ted_dsl.simulation.plan.wording import plan_in_words, slowness
from ted_dsl.simulation.purpose import Purpose
from ted_dsl.simulation.simulation import Simulation
from ted_dsl.sizing.curtailment.dispatch import dispatch_chosen
from ted_dsl.sizing.curtailment.search import most_saving
from ted_dsl.sizing.open_ranges import saturating_sizes
from ted_dsl.sizing.problem import SizingProblem
from ted_dsl.sizing.space import Space
from ted_dsl.solving.solve import checked_plan
from ted_dsl.study.future import Futures
from ted_dsl.study.parameter import Floats
from ted_dsl.study.study import Study

_WORTH_THE_EXTREMES = 16  # samples
# Any schedule shows that demand can be met, so a MILP stops at its first.
_BASELINE = Purpose.without_proof("Checking the baseline")
_CONSTRAINTS = Purpose.without_proof("Checking the constraints")


@attrs.frozen
class Balance:
    """What the plants can make, against the extremes of demand over all samples, in MW."""

    least_output: float
    capacity: float
    least_demand: float
    peak_demand: float


@attrs.frozen(eq=False)
class Checked:
    """What a study that can be solved amounts to. The figures are those of its first year."""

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
    plan: tuple[str, ...] = ()  # how it will be solved and why, in sentences

    def to_dict(self) -> dict[str, Any]:
        """As `check --json` prints it."""
        return {
            "steps": self.study.season.steps,
            "samples": self.samples,
            "engine": self.engine,
            "optimizer": self.optimizer,
            "plan": list(self.plan),
            "power_mw": attrs.asdict(self.power),
            "heat_mw": attrs.asdict(self.heat),
            "network_heat_mw": {name: attrs.asdict(each) for name, each in self.networks.items()},
            "wind_mw": {"mean": self.mean_wind, "peak": self.peak_wind},
            "series": [attrs.asdict(series) for series in self.study.series],
            "future": self.study.futures and _varying_keys(self.study.futures),
            "warnings": [warning.one_line() for warning in self.study.warnings],
        }


def _varying_keys(futures: Futures) -> dict[str, Any]:
    return {
        "years": list(futures.years),
        "chances": {future.name: future.chance for future in futures.futures},
        "varying": {
            key: {name: [each.value for each in own.records] for name, own in by_future.items()}
            for key, by_future in futures.varying.items()
        },
    }


class _Survey(NamedTuple):
    """What the samples have, before any is dispatched."""

    lowest: Sample  # of all samples, step by step
    highest: Sample
    least: Floats  # of the power demand, the heat demand and the wind, in any step
    peak: Floats
    mean_wind: float
    is_doubtful: bool  # whether some demand lies beyond what the plants are known to reach


def check(study: Study, options: Options) -> Checked:
    """Raise the error that `solve` would, from the baseline of every sample that it would use."""
    plan = checked_plan(study, options)
    study, space = plan.study, Space(plan.study)
    with Simulation(plan.with_foresight().for_any_baseline()) as simulation:
        samples, periods = range(plan.samples + plan.fresh_samples), simulation.by_period()
        (survey, limits), *_ = [_check_baseline(period, samples) for period in periods]
        system, systems = simulation.system, [period.system for period in periods]
        has_own_rules = any(
            each.rules != each.baseline_rules or not each.retrofit_can_idle for each in systems
        )
        if has_own_rules or study.curtailment_target:
            _check_retrofit_rules(Space(simulation.study), simulation)
    lowest, highest, least, peak, mean_wind, _ = survey
    powers = np.sum([_output_range(region, "power") for region in limits.plants], axis=0)
    heats = np.array([_output_range(region, "heat") for region in limits.plants])
    networks = {
        name: Balance(heats[row, 0], heats[row, 1], lowest.heat[row].min(), highest.heat[row].max())
        for row, name in enumerate(system.networks)
    }
    return Checked(
        study=attrs.evolve(study, warnings=(*study.warnings, *Weather(study).warnings())),
        samples=plan.samples,
        engine=plan.engine,
        slowness=slowness(plan),
        optimizer=plan.optimizer.model.name if space.names else None,
        power=Balance(powers[0], powers[1], least[0], peak[0]),
        heat=Balance(heats[:, 0].sum(), heats[:, 1].sum(), least[1], peak[1]),
        mean_wind=mean_wind,
        peak_wind=peak[2],
        networks=networks if len(networks) > 1 else {},
        plan=tuple(plan_in_words(plan)),
    )


def _check_baseline(period: Simulation, samples: range) -> tuple[_Survey, OutputLimits]:
    """Returns what its samples have, and the limits of its first winter."""
    limits = [OutputLimits(winter) for winter in period.dispatcher.systems]
    survey = _survey(period, samples, limits)
    if survey.is_doubtful or period.system.baseline_rules or not limits[0].is_exact:
        _dispatch_baseline(period, samples, survey)
    return survey, limits[0]


def _survey(simulation: Simulation, samples: range, limits: list[OutputLimits]) -> _Survey:
    """It raises the error of the first sample whose demand plainly cannot be met."""
    dispatcher = simulation.dispatcher
    lowest = highest = dispatcher.sampler(0)
    least, peak = np.full(3, np.inf), np.zeros(3)
    mean_winds, is_doubtful = np.empty(len(samples)), False
    standing = np.array([0 if f.is_new else f.multiple.high for f in simulation.study.farms], float)
    for index in samples:
        sample, winter = dispatcher.sampler(index), index % len(limits)
        if beyond_limits(dispatcher.systems[winter], limits[winter], sample, index):
            if limits[winter].is_complete:
                simulation.run(None, (index,), _BASELINE)  # raises, with the cause
            is_doubtful = True
        lowest = Sample(*map(np.minimum, lowest, sample))
        highest = Sample(*map(np.maximum, highest, sample))
        totals = np.array([sample.power, sample.heat.sum(axis=0), standing @ sample.wind])
        least, peak = np.minimum(least, totals.min(1)), np.maximum(peak, totals.max(1))
        mean_winds[index] = totals[2].mean()
        simulation.report(_BASELINE, index + 1, len(samples))
    mean_wind = simulation.plan.weights.mean(mean_winds)
    return _Survey(lowest, highest, least, peak, mean_wind, is_doubtful)


def _dispatch_baseline(simulation: Simulation, samples: range, survey: _Survey) -> None:
    """Raise the error of the first sample that cannot be run."""
    plan, doubtful = simulation.plan, tuple(samples)
    if plan.dispatch.method is Method.SEARCH_AND_PROGRAM:  # all would take as long as a solve
        doubtful = doubtful[: 2 * MILP_SAMPLES]
    is_program = plan.dispatch.method is Method.PROGRAM
    if is_program and plan.traits.has_one_fleet and len(samples) >= _WORTH_THE_EXTREMES:
        doubtful = tuple(_not_shown_by_extremes(simulation, samples, survey))
    if doubtful:
        simulation.run(None, doubtful, _BASELINE, ignores_costs=is_program)


def _not_shown_by_extremes(
    simulation: Simulation, samples: range, survey: _Survey
) -> Iterator[int]:
    from ted_dsl.dispatch.general.extremes import Extremes  # loads SciPy

    def case(index: int) -> Case:
        return simulation.dispatcher.cases(simulation.job(None, [index]))[0]

    engine = simulation.dispatcher.engines().general
    extremes = Extremes(engine, case(0), survey.lowest, survey.highest)
    for index in samples:
        simulation.report(_BASELINE, index, len(samples))
        if not extremes.can_run(case(index)):
            yield index


def _output_range(region: Region, carrier: str) -> tuple[float, float]:
    return np.min(getattr(region, f"least_{carrier}")), np.max(getattr(region, f"most_{carrier}"))


def _check_retrofit_rules(space: Space, simulation: Simulation) -> None:
    """Try the largest sizes against the constraints that bind the retrofit alone."""
    if simulation.plan.dispatch.method is Method.SEARCH_AND_PROGRAM:
        simulation = simulation.on_first(min(simulation.plan.samples, MILP_SAMPLES))
    if not space.names:
        dispatch_chosen(simulation, space.sizes(space.upper), _CONSTRAINTS)
    elif space.study.curtailment_target:
        most_saving(space, simulation, simulation.run(None, purpose=_CONSTRAINTS, totals=True))
    else:
        saturating_sizes(SizingProblem(space, simulation, 1))

"""From a study to its result: baseline, optimizer, final dispatch, and fresh samples."""

import math
from typing import Any

import attrs
import numpy as np

from ted_dsl.dispatch.outcome import UNMET_DEMAND
from ted_dsl.errors import Diagnostic, TedError, warning
from ted_dsl.results import warnings as solve_warnings
from ted_dsl.results.commitment import commitment_of
from ted_dsl.results.result import Result
from ted_dsl.results.validation import Validation
from ted_dsl.samples.sampler import is_random, sample_count
from ted_dsl.samples.weather import Weather
from ted_dsl.simulation.options import Options
from ted_dsl.simulation.simulation import Policy, Simulation
from ted_dsl.sizing.baseline import baseline_sizes
from ted_dsl.sizing.choosing import choose
from ted_dsl.sizing.curtailment.dispatch import Target, dispatch_chosen
from ted_dsl.sizing.methods.joint import fits_one_milp
from ted_dsl.sizing.search import cannot_prove, optimizer_for, optimizer_named
from ted_dsl.sizing.space import Space
from ted_dsl.study.parameter import Floats
from ted_dsl.study.settings import MAX_SAMPLES
from ted_dsl.study.sizes import Design
from ted_dsl.study.states import has_states
from ted_dsl.study.study import PluginBlock, Study

MILP_SAMPLES = 4


def configure(
    study: Study, optimizer: str | None = None, samples: int | None = None, seed: int | None = None
) -> Study:
    """The study with these choices in place of those of its `solve` block."""
    settings = study.settings
    for key, value, least, most in (("samples", samples, 1, MAX_SAMPLES), ("seed", seed, 0, None)):
        if value is not None:
            if not isinstance(value, int | np.integer) or not least <= value <= (most or math.inf):
                allowed = f"from {least} to {most:,}" if most else f"from {least} up"
                raise TedError(f"{key} must be a whole number {allowed}, and is {value}")
            changed: dict[str, Any] = {key: int(value)}
            settings = attrs.evolve(settings, **changed)
    block = study.optimizer
    if optimizer is not None and (block is None or block.model.name != optimizer):
        block = optimizer_named(optimizer, block)
    return attrs.evolve(study, settings=settings, optimizer=block)


def solve(study: Study, options: Options, *, on_fresh_samples: bool = True) -> Result:
    """Size all that the study leaves to be built."""
    study, options, optimizer = prepared(study, options)
    space = Space(study, baseline_sizes(study, options))
    is_checked = on_fresh_samples and bool(study.retrofits) and is_random(study)
    with Simulation(study, options, baseline=space.baseline) as simulation:
        last_passes = bool(study.retrofits) + 2 * is_checked
        simulation.stage = "Baseline"
        simulation.passes_left = last_passes + 2 * bool(space.names or space.options)
        baseline = simulation.run(None, totals=True)
        chosen = choose(optimizer, space, simulation, baseline)
        space, point, found = chosen.space, chosen.point, chosen.search
        sizes, bill = space.sizes(point), space.bill(point)
        simulation.stage, simulation.passes_left = "Dispatching the chosen sizes", 2 * is_checked
        retrofitted, policy, wind_price, _ = dispatch_chosen(simulation, sizes)
        before, after = (run.operation(simulation.system) for run in (baseline, retrofitted))
        warnings = [*study.warnings, *solve_warnings.at_limits(space, point)]
        warnings += [*solve_warnings.dumping(study, before, after), *Weather(study).warnings()]
        warnings += map(warning, found.optimum.warnings if found else ())

        profits = baseline.costs - retrofitted.costs - bill.annual_cost
        validation, target, fresh_rate = None, None, None
        if is_checked and not simulation.time_limit.was_interrupted:
            incomes, fresh_rate, doubts = _on_fresh_samples(simulation, sizes, policy)
            validation = None if incomes is None else Validation(incomes - bill.annual_cost)
            warnings += doubts
        elif sizes and simulation.samples > 1 and not is_checked:
            validation = Validation(profits, fresh=False)
        if rule := study.curtailment_target:
            last_mwh_cost = chosen.last_mwh_cost if found else wind_price
            target = Target(float(rule.upper), last_mwh_cost, fresh_rate)
        commitment = commitment_of(simulation, baseline, retrofitted, chosen)
        return Result(
            study=attrs.evolve(study, optimizer=optimizer) if found else study,
            options=options,
            engine=simulation.engine,
            samples=simulation.samples,
            sizes=sizes,
            baseline_sizes=space.baseline,
            bill=bill,
            baseline=before,
            retrofitted=after,
            sample_profits=profits,
            search=found,
            validation=validation,
            warnings=(*warnings, *solve_warnings.cut_short(study, commitment)),
            curtailment_target=target,
            commitment=commitment,
            policy=policy,
        )


def prepared(study: Study, options: Options) -> tuple[Study, Options, PluginBlock]:
    """The study and options as they will be run, and the optimizer; or an error."""
    space = Space(study)
    space.check()
    optimizer = optimizer_for(space)
    if not has_states(study):
        return study, options, optimizer
    must_prove = bool(space.names) and getattr(optimizer.model, "needs_concave", False)
    with Simulation(study, attrs.evolve(options, scheduler=None)) as trial:
        if (
            trial.dispatcher.needs_milp
            and is_random(study)
            and not (study.settings.samples or study.winters)
        ):
            study = attrs.evolve(
                configure(study, samples=MILP_SAMPLES),
                warnings=(*study.warnings, solve_warnings.few_samples(study, MILP_SAMPLES)),
            )
        if must_prove:
            if options.engine == "fast" or not fits_one_milp(trial.system, sample_count(study)):
                raise cannot_prove(optimizer)
            options = attrs.evolve(options, engine="lp")
    return study, options, optimizer


def _on_fresh_samples(
    simulation: Simulation, sizes: Design, policy: Policy
) -> tuple[Floats | None, float | None, list[Diagnostic]]:
    """The income in each, the curtailment rate where that has a limit, and warnings."""
    fresh = range(simulation.samples, 2 * simulation.samples)
    has_target = simulation.study.curtailment_target is not None
    simulation.stage, simulation.passes_left = "Checking on fresh samples", 1
    # A MILP starts from the baseline's states. Else the longer pass goes first, to hide sampling.
    first = simulation.run(None, fresh) if simulation.system.states else None
    simulation.passes_left = int(first is None)
    after = simulation.operate(sizes, policy, fresh, totals=has_target)
    simulation.passes_left = 0
    before = (first or simulation.run(None, fresh)).costs
    runs, broken = np.isfinite(before) & np.isfinite(after.costs), after.violation
    if (broken and broken.constraints != (UNMET_DEMAND,)) or not runs.any():
        return None, None, [solve_warnings.fails_on_fresh(after, runs)]
    rate = (
        after.operation(simulation.system).curtailment_rate if has_target and not broken else None
    )
    doubts = [] if runs.all() else [solve_warnings.too_small_on_fresh(runs)]
    return before[runs] - after.costs[runs], rate, doubts

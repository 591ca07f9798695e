"""From a study to its result: baseline, optimizer, final dispatch, and fresh samples."""

import math
from contextlib import nullcontext
from typing import Any

import attrs
import numpy as np

from ted_dsl.dispatch.outcome import Outcome
from ted_dsl.errors import TedError, warning
from ted_dsl.results import warnings
from ted_dsl.results.commitment import commitment_of
from ted_dsl.results.result import Result
from ted_dsl.results.validation import Validation
from ted_dsl.samples.weather import Weather
from ted_dsl.simulation.control import Control, finishing_on_ctrl_c
from ted_dsl.simulation.options import Options
from ted_dsl.simulation.plan import Plan, make_plan
from ted_dsl.simulation.plan.optimizer import optimizer_named
from ted_dsl.simulation.purpose import Ending, Purpose
from ted_dsl.simulation.simulation import Policy, Simulation
from ted_dsl.sizing.baseline import baseline_sizes
from ted_dsl.sizing.choosing import Chosen, choose
from ted_dsl.sizing.curtailment.dispatch import Target, dispatch_chosen
from ted_dsl.sizing.space import Space
from ted_dsl.solving.bounds import Assessed, assess
from ted_dsl.solving.fresh_samples import FreshCheck, check_on_fresh_samples
from ted_dsl.solving.pilot import fitted_to_time_limit
from ted_dsl.study.settings import MAX_SAMPLES
from ted_dsl.study.study import Study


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


def checked_plan(study: Study, options: Options) -> Plan:
    """The plan of a study whose constraints on sizes can be kept; or an error."""
    Space(study).check()
    return make_plan(study, options)


def solve(study: Study, options: Options) -> Result:
    """Size all that the study leaves to be built."""
    control = options.start_control(study.settings.time_limit)
    plan = checked_plan(study, options)
    with finishing_on_ctrl_c(control.interrupt) if plan.is_time_limited else nullcontext():
        return carry_out(fitted_to_time_limit(plan, control), control)


def carry_out(plan: Plan, control: Control) -> Result:
    boilers, boilers_cut_short = baseline_sizes(plan, control)
    space = Space(plan.study, boilers)
    fresh_passes = 2 if plan.fresh_samples else 0
    sizing_passes = 2 if space.names or space.options else 0
    passes_left = sizing_passes + (1 if plan.study.retrofits else 0) + fresh_passes
    purpose = Purpose.followed_by(passes_left, "Baseline")

    def choose_on(samples: Simulation) -> tuple[Outcome, Chosen]:
        baseline = samples.run(None, purpose=purpose, totals=True)
        return baseline, choose(space, samples, baseline)

    with Simulation(plan, control, baseline=boilers) as simulation:
        used, (baseline, chosen) = simulation.within_time(choose_on)
        if boilers_cut_short or used is not simulation:
            chosen = chosen._replace(cut_short=True)
        return result_at(chosen, used, baseline)


def result_at(chosen: Chosen, simulation: Simulation, baseline: Outcome) -> Result:
    """Dispatch the chosen sizes on all samples, and check them on fresh ones."""
    sizes, bill = chosen.space.sizes(chosen.point), chosen.space.bill(chosen.point)
    fresh_passes = 2 if simulation.plan.fresh_samples else 0
    stage = "Dispatching the chosen sizes"
    final = Purpose.followed_by(fresh_passes, stage, ending=Ending.AT_DEADLINE)
    used, dispatched = simulation.within_time(
        lambda samples: dispatch_chosen(samples, sizes, final)
    )
    if used is not simulation:
        simulation, baseline = used, used.run(None, totals=True)
        chosen = chosen._replace(cut_short=True)
    plan, study = simulation.plan, simulation.plan.study
    retrofitted, policy, wind_price, _ = dispatched
    profits = baseline.costs - retrofitted.costs - bill.annual_cost

    fresh = FreshCheck(cut_short=bool(plan.fresh_samples))
    if plan.fresh_samples and not (simulation.is_finishing or simulation.is_overdue):
        fresh = check_on_fresh_samples(simulation, sizes, policy, bill.annual_cost)
    validation = fresh.validation
    if sizes and plan.samples > 1 and not plan.fresh_samples:
        validation = Validation(profits, fresh=False, weights=baseline.weights)
    target = None
    if rule := study.curtailment_target:
        last_mwh_cost = chosen.last_mwh_cost if chosen.search else wind_price
        target = Target(float(rule.upper), last_mwh_cost, fresh.curtailment_rate)

    before, after = (run.operation(simulation.system) for run in (baseline, retrofitted))
    assessed = Assessed(baseline, retrofitted)
    if policy == Policy():
        assessed = assess(simulation, sizes, baseline, retrofitted)
    commitment = commitment_of(simulation, *assessed, chosen, fresh.cut_short)
    of_optimizer = chosen.search.optimum.warnings if chosen.search else ()
    return Result(
        study=attrs.evolve(study, optimizer=plan.optimizer) if chosen.search else study,
        options=plan.options,
        engine=plan.engine,
        samples=plan.samples,
        sizes=sizes,
        baseline_sizes=chosen.space.baseline,
        bill=bill,
        baseline=before,
        retrofitted=after,
        sample_profits=profits,
        search=chosen.search,
        validation=validation,
        warnings=(
            *study.warnings,
            *warnings.at_limits(chosen.space, chosen.point),
            *warnings.dumping(study, before, after),
            *Weather(study).warnings(),
            *map(warning, of_optimizer),
            *fresh.warnings,
            *warnings.second_opinion(commitment),
            *warnings.cut_short(study, commitment),
        ),
        curtailment_target=target,
        commitment=commitment,
        policy=policy,
        plan=plan,
        outcomes=(baseline, retrofitted),
    )

"""From a study to its result: baseline, optimizer, final dispatch, and fresh samples."""

import math
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from typing import Any

import attrs
import numpy as np

from ted_dsl.dispatch.outcome import Outcome
from ted_dsl.errors import TedError, warning
from ted_dsl.results import warnings
from ted_dsl.results.commitment import commitment_of
from ted_dsl.results.forecasts import Earnings, on_forecasts_of
from ted_dsl.results.result import Result
from ted_dsl.results.validation import validation_of
from ted_dsl.samples.periods import periods_of
from ted_dsl.samples.weather import Weather
from ted_dsl.simulation.control import Control, finishing_on_ctrl_c
from ted_dsl.simulation.options import Options
from ted_dsl.simulation.plan import Plan, make_plan
from ted_dsl.simulation.plan.optimizer import optimizer_named
from ted_dsl.simulation.policy import Policy
from ted_dsl.simulation.purpose import DISPATCHING, Ending, Purpose
from ted_dsl.simulation.simulation import Simulation
from ted_dsl.sizing.baseline import baseline_sizes
from ted_dsl.sizing.choosing import Chosen, choose
from ted_dsl.sizing.curtailment.dispatch import Dispatched, Target, dispatch_chosen, tightest
from ted_dsl.sizing.curtailment.search import prices_of_the_limit
from ted_dsl.sizing.on_forecasts import choose_on_forecasts
from ted_dsl.sizing.space import Space
from ted_dsl.solving.bounds import Assessed, assess
from ted_dsl.solving.fresh_samples import FreshCheck, check_on_fresh_samples
from ted_dsl.solving.futures import over_the_futures
from ted_dsl.solving.pilot import fitted_to_time_limit
from ted_dsl.study.periods import with_wind_prices
from ted_dsl.study.settings import MAX_SAMPLES
from ted_dsl.study.study import Study

_SHARE_WITH_FORESIGHT = 0.4  # of the time limit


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
    if plan.study.operation:
        return _carry_out_on_forecasts(plan, control)
    with _sizing(plan, control) as (chosen, simulation, baseline):
        return result_at(chosen, simulation, baseline)


def _carry_out_on_forecasts(plan: Plan, control: Control) -> Result:
    """Perfect foresight gives the sizes to start from, and the price of a limit on curtailment."""
    ideal = attrs.evolve(plan.with_foresight(), fresh_samples=0)
    with _sizing(ideal, control.with_share(_SHARE_WITH_FORESIGHT)) as (start, foresight, _):
        if plan.study.curtailment_target:
            prices = _wind_prices(start, foresight)
            plan = attrs.evolve(plan, study=with_wind_prices(plan.study, prices))
        with Simulation(plan, control, baseline=start.space.baseline) as simulation:
            purpose = Purpose.followed_by(4, "Baseline on forecasts")
            baseline = simulation.run(None, purpose=purpose, totals=True)
            return result_at(
                choose_on_forecasts(start, simulation), simulation, baseline, foresight
            )


def _wind_prices(start: Chosen, foresight: Simulation) -> list[float]:
    """By period. Where the limit has set the sizes, its price is that which pays for them."""
    if start.last_mwh_cost and foresight.plan.traits.periods == 1:
        return [start.last_mwh_cost]
    if start.last_mwh_cost and (prices := prices_of_the_limit(start.space, foresight, start.point)):
        return prices
    return list(dispatch_chosen(foresight, start.space.sizes(start.point), DISPATCHING).prices)


@contextmanager
def _sizing(plan: Plan, control: Control) -> Iterator[tuple[Chosen, Simulation, Outcome]]:
    """The chosen sizes, the simulation of the samples that chose them, and their baseline."""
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
        yield chosen, used, baseline


def _income_with_foresight(
    simulation: Simulation, chosen: Chosen, policy: Policy, foresight: Simulation | None
) -> float:
    with ExitStack() as stack:
        if foresight is None:
            plan, baseline = simulation.plan.with_foresight(), chosen.space.baseline
            foresight = stack.enter_context(Simulation(plan, simulation.control, baseline=baseline))
        samples, purpose = range(foresight.plan.samples), Purpose("With perfect foresight")
        before = foresight.run(None, samples, purpose, totals=True)
        sizes = chosen.space.sizes(chosen.point)
        return foresight.operate(sizes, policy, samples, purpose, totals=True).income_over(before)


def _target(
    chosen: Chosen, simulation: Simulation, dispatched: Dispatched, fresh: FreshCheck
) -> Target | None:
    if not simulation.study.curtailment_target:
        return None
    number = tightest(simulation, dispatched)
    period = periods_of(simulation.study)[number]
    assert period.study.curtailment_target
    return Target(
        rate=float(period.study.curtailment_target.upper),
        last_mwh_cost=chosen.last_mwh_cost if chosen.search else dispatched.prices[number],
        fresh_rate=fresh.curtailment_rates[number] if fresh.curtailment_rates else None,
        reached_rate=dispatched.outcome.periods[number]
        .operation(simulation.system)
        .curtailment_rate,
        year=period.year,
        future=period.future,
    )


def result_at(
    chosen: Chosen, simulation: Simulation, baseline: Outcome, foresight: Simulation | None = None
) -> Result:
    """Dispatch the chosen sizes on all samples, and check them on fresh ones.

    `foresight` is the same samples' simulation without forecasts, if one is at hand.
    """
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
    retrofitted, policy = dispatched.outcome, dispatched.policy
    profits = baseline.costs - retrofitted.costs - bill.annual_cost

    fresh = FreshCheck(cut_short=bool(plan.fresh_samples))
    if plan.fresh_samples and not (simulation.is_finishing or simulation.is_overdue):
        fresh = check_on_fresh_samples(simulation, sizes, policy, bill.annual_cost)
    validation = fresh.validation
    if sizes and plan.samples > 1 and not plan.fresh_samples:
        validation = validation_of(study, baseline, retrofitted, bill.annual_cost, fresh=False)
    target = _target(chosen, simulation, dispatched, fresh)

    before, after = (run.operation(simulation.system) for run in (baseline, retrofitted))
    assessed = Assessed(baseline, retrofitted)
    if policy == Policy() and not study.operation:
        assessed = assess(simulation, sizes, baseline, retrofitted)
    commitment = commitment_of(simulation, *assessed, chosen, fresh.cut_short)
    on_forecasts = None
    if study.operation:
        income = _income_with_foresight(simulation, chosen, policy, foresight)
        # With perfect foresight no rule may be missed, so these sizes may be unable to run.
        earnings = Earnings(income, income - bill.annual_cost) if np.isfinite(income) else None
        on_forecasts = on_forecasts_of(study, before, after, earnings)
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
            *warnings.missed_rules(study, before, after),
            *warnings.missed_target(study, target),
            *warnings.cut_short(study, commitment),
        ),
        curtailment_target=target,
        commitment=commitment,
        operation=on_forecasts,
        future=over_the_futures(simulation, chosen, baseline, retrofitted),
        policy=policy,
        plan=plan,
        outcomes=(baseline, retrofitted),
    )

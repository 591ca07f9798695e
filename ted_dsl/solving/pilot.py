"""Timing a few samples, so that a solve takes on no more than its time limit allows."""

import time

import attrs

from ted_dsl.errors import Diagnostic, warning
from ted_dsl.simulation.control import Control, Progress
from ted_dsl.simulation.plan import Plan
from ted_dsl.simulation.purpose import Purpose
from ted_dsl.simulation.simulation import Simulation
from ted_dsl.sizing.space import Space

_TIMING = Purpose.without_proof("Timing a few samples")
_SHARE_OF_TIME = 0.75  # for the passes over all samples; the rest is for the coarser stages
_WORTH_REPEATING = 0.05  # of the time limit: a shorter pilot may be mostly setting up


def fitted_to_time_limit(plan: Plan, control: Control) -> Plan:
    """The plan, or where its samples cannot fit, that on fewer with a warning."""
    at_once = plan.options.threads
    if not plan.is_time_limited or plan.options.scheduler or plan.samples <= at_once:
        return plan
    space = Space(plan.study)
    sizes = space.sizes(space.modest_tops) if plan.study.retrofits else None
    with Simulation(plan.for_any_baseline(), control) as simulation:

        def seconds_for(first: int) -> float:
            began = time.monotonic()
            simulation.run(sizes, range(first, first + at_once), _TIMING)
            return time.monotonic() - began

        def affordable(seconds: float) -> int:
            turns = _SHARE_OF_TIME * control.seconds_left / (plan.full_passes * seconds)
            return max(int(turns), 1) * at_once

        if plan.dispatch.tries_fast_engine:  # a first run compiles it, which must not be timed
            simulation.run(sizes, range(1), _TIMING, totals=True, relaxed=True)
        seconds = seconds_for(0)
        if affordable(seconds) < plan.samples and seconds < _WORTH_REPEATING * control.seconds:
            seconds = seconds_for(at_once if plan.fresh_samples else plan.samples - at_once)
    count = affordable(seconds)
    if count >= plan.samples or control.is_finishing:
        return plan
    needed_minutes = plan.full_passes * seconds * plan.samples / at_once / _SHARE_OF_TIME / 60
    too_many = _too_many(plan, count, needed_minutes)
    control.report(Progress(_TIMING.stage, at_once, at_once, note=f"Note: {too_many.message}."))
    fewer = plan.on_first(count)
    study = attrs.evolve(fewer.study, warnings=(*fewer.study.warnings, too_many))
    return attrs.evolve(fewer, study=study)


def _too_many(plan: Plan, count: int, needed_minutes: float) -> Diagnostic:
    limit, places = plan.study.settings.time_limit, plan.study.places
    return warning(
        f"{plan.samples:,} samples would take about {needed_minutes:.2g} min, and the time limit "
        f"is {limit:.4g} min, so only the first {count:,} are used",
        places.get("solve.time_limit") or places.get("solve"),
        "the answer then depends on the machine; allow more time with solve { time_limit = ... }",
    )

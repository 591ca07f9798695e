"""Why a baseline cannot meet demand: when, where, by how many MW, and what is in the way."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from ted_dsl.dispatch.program import HEAT_BALANCE, POWER_BALANCE, Program, solved
from ted_dsl.dispatch.reach import Reach
from ted_dsl.dispatch.schedule import Sample
from ted_dsl.dispatch.system import System, describe
from ted_dsl.errors import Diagnostic, InfeasibleError, Place
from ted_dsl.study.constraints import Constraint

_FEASIBILITY_TOLERANCE = 1e-7  # MW, as in HiGHS
_GRID, _NETWORK = "the power grid", "the heat network"
Item = TypeVar("Item")


def irreducible(items: Sequence[Item], feasible: Callable[[list[Item]], bool]) -> list[Item]:
    """Of items that are infeasible together, a set that is so too but not with any one dropped."""
    needed = list(items)
    for item in items:
        rest = [other for other in needed if other is not item]
        if not feasible(rest):
            needed = rest
    return needed


def _mw(value: float) -> str:
    return f"{value:,.1f} MW" if abs(value) >= 1 or not value else f"{value:.2g} MW"


def _error(
    system: System, index: int, step: int, what: str, cure: str, place: Place | None = None
) -> InfeasibleError:
    when = f"{system.season.time_of(step):%Y-%m-%d %H:%M} ({system.season.timezone})"
    message = f"the baseline cannot meet demand at {when} in sample {index}: {what}"
    return InfeasibleError(Diagnostic(message, place, cure))


def beyond_reach(
    system: System, reach: Reach, sample: Sample, index: int
) -> tuple[int, InfeasibleError] | None:
    """The first step that fails through capacity or minimum output alone, if any."""
    least, most = reach.power_at(sample.heat)
    wind = sample.wind.sum(axis=0)
    misses = np.array(
        [
            sample.heat - reach.most_heat,
            reach.least_heat - sample.heat,
            sample.power - most - wind,
            least - sample.power,
        ]
    )
    failing = misses > _FEASIBILITY_TOLERANCE
    if not failing.any():
        return None
    steps = np.flatnonzero(failing.any(axis=0))
    step = int(steps[0])
    kind = int(failing[:, step].argmax())
    heat, power, miss = _mw(sample.heat[step]), _mw(sample.power[step]), _mw(misses[kind, step])
    what, cure = (
        (
            f"{_NETWORK} is {miss} short, for lack of capacity",
            f"heat demand is {heat}, and the plants make at most {_mw(reach.most_heat)}\n"
            "add a heat_boiler, or lower the demand or its uncertainty",
        ),
        (
            f"{_NETWORK} is {miss} over, because of minimum output",
            f"heat demand is {heat}, and the plants make at least {_mw(reach.least_heat)}\n"
            "plants stay on: lower a minimum, or leave out one that does not run in this season",
        ),
        (
            f"{_GRID} is {miss} short, for lack of capacity",
            f"power demand is {power}; wind gives {_mw(wind[step])}, and at {heat} of heat the "
            f"plants make at most {_mw(most[step])}\n"
            "add a condensing plant, or lower the demand or its uncertainty",
        ),
        (
            f"{_GRID} is {miss} over, because of minimum output",
            f"power demand is {power}, and at {heat} of heat the plants make at least "
            f"{_mw(least[step])}, even with all wind curtailed\n"
            "plants stay on: lower a minimum, add a heat_boiler, or count exports as demand",
        ),
    )[kind]
    if len(steps) > 1:
        cure = f"{len(steps):,} of {system.season.steps:,} steps fail; in the first, {cure}"
    keys = [f"{name}.{'heat' if kind < 2 else 'power'}" for name in system.demands]
    place = next((system.places[key] for key in keys if key in system.places), None)
    return step, _error(system, index, step, what, cure, place)


def explain(system: System, sample: Sample, index: int) -> InfeasibleError:
    """The error for a sample whose baseline has no schedule."""

    def feasible(rules: Sequence[Constraint], steps: int) -> bool:
        return solved(Program(system, rules, steps=steps).load(sample, None))

    rules = system.baseline_rules
    out_of_reach = beyond_reach(system, Reach(system), sample, index)
    horizon = out_of_reach[0] if out_of_reach else system.season.steps
    if out_of_reach and (not rules or not horizon or feasible(rules, horizon)):
        return out_of_reach[1]
    # The first step that fails whatever is done before it.
    step = bisect_left(range(horizon - 1), True, key=lambda last: not feasible(rules, last + 1))
    culprits = irreducible(rules, lambda some: feasible(some, step + 1))
    names = " together with ".join(map(describe, culprits)) or "the plants' limits"
    place = next((rule.place for rule in culprits if rule.place), None)
    miss = _miss_at(system, sample, culprits, step)
    what = f"{miss}, because of {names}" if miss else f"no output of the plants can keep {names}"
    cure = "a ramp or constraint that names no ted binds the baseline too; loosen it, or add plant"
    return _error(system, index, step, what, cure, place)


def _miss_at(system: System, sample: Sample, rules: Sequence[Constraint], step: int) -> str | None:
    """The least imbalance in this step when all the earlier ones balance."""
    where = {POWER_BALANCE: _GRID, HEAT_BALANCE: _NETWORK}
    for balances in ([POWER_BALANCE], [HEAT_BALANCE], list(where)):
        program = Program(system, rules, steps=step + 1, elastic=balances)
        program.upper[program.slack, :step] = 0
        highs = program.load(sample, None)
        if solved(highs):
            slack = program.values(highs)[program.slack, step].reshape(-1, 2)
            return " and ".join(
                f"{where[balance]} is {_mw(max(short, over))} {'short' if short > over else 'over'}"
                for balance, (short, over) in zip(balances, slack, strict=True)
            )
    return None

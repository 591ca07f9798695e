"""Meeting a limit on curtailment, which ties the samples together, by a price on curtailment.

The least cost is convex in the wind saved. So a mix of two answers, one on each side of the
limit, keeps it; and the slope between them is the next price to try.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import attrs
import numpy as np

from ted_dsl.dispatch.outcome import Outcome, Violation
from ted_dsl.dispatch.rules import describe
from ted_dsl.errors import Diagnostic, InfeasibleError
from ted_dsl.simulation.policy import Policy
from ted_dsl.simulation.purpose import Purpose
from ted_dsl.simulation.simulation import Simulation
from ted_dsl.study.parameter import Floats
from ted_dsl.study.periods import period_studies
from ted_dsl.study.sizes import Design
from ted_dsl.study.study import Study

_TOP_PRICE = 1e3  # times the dearest output: wind that costs more to save is out of reach
_RATE_SLACK = 1e-7
_COST_SLACK = 2e-9  # of the operating cost
_SEARCH_NOISE = 1e-5  # of it, where states are chosen
_MAX_PRICES = 60


@attrs.frozen
class Target:
    """A limit on the curtailment rate, and what keeping it costs.

    Attributes:
        rate: The limit.
        last_mwh_cost: The profit given up for the last MWh of wind saved: 0 where the limit does
            not bind, and None where it could not be worked out.
        fresh_rate: The rate on the fresh samples, where there are any.
        reached_rate: The rate on the samples that chose the sizes.
        year, future: Where these differ, all the above is of those in which it is tightest.
    """

    rate: float
    last_mwh_cost: float | None
    fresh_rate: float | None = None
    reached_rate: float = 0.0
    year: int | None = None
    future: str | None = None


class Trial(NamedTuple):
    """The best answer at one price. Its cost leaves that price out."""

    price: float
    cost: float
    excess: float  # MWh a year curtailed beyond the limit; 0 within rounding of it
    slope: Floats  # of the priced cost, in the sizes
    answer: Any


class Bracket(NamedTuple):
    """Two trials that lie over and under the limit, and whose mix just keeps it."""

    over: Trial
    under: Trial
    share: float  # of `over` in the mix
    last: Trial  # at the price that makes the two equally good


def bracket_limit(
    attempt: Callable[[float], Trial], over: Trial, under: Trial, slack: Callable[[Trial], float]
) -> Bracket:
    """Narrow two trials until no price finds an answer cheaper than their mix by its `slack`."""
    for _ in range(_MAX_PRICES):
        price = max(under.cost - over.cost, 0.0) / (over.excess - under.excess)
        last = attempt(price)
        if over.cost - last.cost + price * (over.excess - last.excess) <= slack(last):
            break
        over, under = (last, under) if last.excess > 0 else (over, last)
    return Bracket(over, under, under.excess / (under.excess - over.excess), last)


def rounding(trial: Trial) -> float:
    return _COST_SLACK * abs(trial.cost)


def _search_noise(trial: Trial) -> float:
    return _SEARCH_NOISE * abs(trial.cost)


def top_price(simulation: Simulation) -> float:
    return _TOP_PRICE * max(period.system.dearest_output for period in simulation.by_period())


def trial_of(simulation: Simulation, outcome: Outcome, price: float) -> Trial:
    """A dispatch with totals at this price, set against the study's target."""
    target, operation = simulation.study.curtailment_target, outcome.operation(simulation.system)
    available, rate = operation.available_mwh, float(target.upper) if target else 1.0
    curtailed = operation.curtailed_mwh
    excess = curtailed - rate * available
    excess = 0.0 if 0 < excess <= _RATE_SLACK * available else excess
    return Trial(price, outcome.cost - price * curtailed, excess, outcome.slope, outcome)


def rooms(simulation: Simulation, outcome: Outcome) -> list[float]:
    """By how much the curtailment rate lies under its limit, in each period."""
    limits = (period.curtailment_target for period in period_studies(simulation.study))
    return [
        float(limit.upper if limit else 1.0) - run.operation(simulation.system).curtailment_rate
        for limit, run in zip(limits, outcome.periods, strict=True)
    ]


def tightest(simulation: Simulation, dispatched: "Dispatched") -> int:
    """The period that misses the limit most; else that in which it costs most, or comes nearest."""
    left = rooms(simulation, dispatched.outcome)
    if any(dispatched.prices) and not simulation.study.operation:
        return int(np.argmax(dispatched.prices))
    return int(np.argmin(left))


class Dispatched(NamedTuple):
    outcome: Outcome  # without the price; it has a violation where the target is out of reach
    policy: Policy
    prices: tuple[float, ...]  # of the last MWh saved, by period
    best_rate: float | None = None  # where the target is out of reach


def price_on_forecasts(period: Study) -> float:
    return period.operation.wind_price if period.operation else 0.0


def operate_on_forecasts(
    simulation: Simulation, sizes: Design, samples: range, purpose: Purpose
) -> Dispatched:
    """No one knows the season's rate in advance, so a limit on it is only its price."""
    prices = tuple(map(price_on_forecasts, period_studies(simulation.study)))
    policy = Policy.join([Policy((price,)) for price in prices])
    outcome = simulation.operate(sizes, policy, samples, purpose, totals=True)
    return Dispatched(outcome, policy, prices)


def dispatch_to_target(
    simulation: Simulation, sizes: Design, samples: range, purpose: Purpose, relaxed: bool = False
) -> Dispatched:
    """The cheapest dispatch at these sizes that keeps the study's target, if it has one."""
    if simulation.study.operation:
        return operate_on_forecasts(simulation, sizes, samples, purpose)
    plain = simulation.run(sizes, samples, purpose, totals=True, relaxed=relaxed)
    if not simulation.study.curtailment_target or plain.violation:
        return Dispatched(plain, Policy(), (0.0,) * len(plain.periods))
    runs = [
        _to_target_in(period, unpriced, sizes, samples, purpose, relaxed)
        for period, unpriced in zip(simulation.by_period(), plain.periods, strict=True)
    ]
    outcome = Outcome.levelised([run.outcome for run in runs], simulation.period_weights)
    missed = (run.best_rate for run in runs if run.outcome.violation is outcome.violation)
    policy = Policy.join([run.policy for run in runs])
    return Dispatched(outcome, policy, tuple(run.prices[0] for run in runs), next(missed))


def _to_target_in(
    simulation: Simulation,
    plain: Outcome,
    sizes: Design,
    samples: range,
    purpose: Purpose,
    relaxed: bool,
) -> Dispatched:
    """Of one period, whose dispatch with no price is `plain`."""

    def run(price: float) -> Outcome:
        return simulation.run(
            sizes, samples, purpose, totals=True, relaxed=relaxed, wind_price=price
        )

    def attempt(price: float) -> Trial:
        return trial_of(simulation, run(price), price)

    target, over = simulation.study.curtailment_target, trial_of(simulation, plain, 0.0)
    if target is None or over.excess <= 0:
        return Dispatched(plain, Policy(), (0.0,))
    under = attempt(top_price(simulation))
    if under.excess > 0:
        slope, names = under.slope / under.price, (describe(target),)
        missed = Violation(under.excess, slope, samples[0], names, target.place, simulation.label)
        rate = under.answer.operation(simulation.system).curtailment_rate
        return Dispatched(attrs.evolve(plain, violation=missed), Policy(), (under.price,), rate)
    has_states = simulation.plan.dispatch.has_states
    over, under, share, last = bracket_limit(
        attempt, over, under, _search_noise if has_states else rounding
    )
    if has_states:  # two commitments cannot be mixed
        outcome = Outcome.mix([under.answer], [under.price], [1.0])
        return Dispatched(outcome, Policy((under.price,)), (last.price,))
    policy = Policy((over.price, under.price), (share, 1 - share))
    mixed = Outcome.mix([over.answer, under.answer], policy.wind_prices, policy.shares)
    return Dispatched(attrs.evolve(mixed, slopes=last.answer.slopes), policy, (last.price,))


def out_of_reach(period: Simulation, best_rate: float, sizes: str, hint: str) -> InfeasibleError:
    """The error for a target that no allowed sizes can keep."""
    target = period.study.curtailment_target
    assert target
    decimals = next((n for n in range(2, 7) if best_rate - target.upper > 10.0 ** -(n + 2)), 7)
    where = f" in {period.label}" if period.label else ""
    message = f"{sizes} keep {describe(target)}{where}: "
    message += f"the best rate that can be reached is {100 * best_rate:.{decimals}f} %"
    return InfeasibleError(Diagnostic(message, target.place, hint))


def dispatch_chosen(simulation: Simulation, sizes: Design, purpose: Purpose) -> Dispatched:
    """Dispatch all samples at sizes that are settled. A constraint that they break is an error."""
    run = dispatch_to_target(simulation, sizes, range(simulation.plan.samples), purpose)
    if violation := run.outcome.violation:
        if run.best_rate is None:
            raise cannot_run(violation, "no schedule at these sizes")
        period = next(each for each in simulation.by_period() if each.label == violation.period)
        hint = "give a ted or a heat_pump a range of sizes, or ease the limit"
        raise out_of_reach(period, run.best_rate, "no schedule at these sizes can", hint)
    return run


def cannot_run(violation: Violation, which: str) -> InfeasibleError:
    """The error for sizes at which the step constraints cannot be kept."""
    rules = " together with ".join(violation.constraints)
    message = f"{which} can keep {rules} in sample {violation.sample}"
    if violation.period:
        message += f" (in {violation.period})"
    hint = (
        "loosen the constraint or allow larger sizes; a tank starts empty unless start_level is set"
    )
    return InfeasibleError(Diagnostic(message, violation.place, hint))

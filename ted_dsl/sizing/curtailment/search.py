"""Choosing sizes under a limit on curtailment."""

import attrs
import numpy as np

from ted_dsl.dispatch.outcome import Outcome
from ted_dsl.errors import InfeasibleError
from ted_dsl.simulation.plan.optimizer import optimizer_named
from ted_dsl.simulation.purpose import Purpose
from ted_dsl.simulation.simulation import Simulation
from ted_dsl.sizing.curtailment.dispatch import (
    Trial,
    bracket_limit,
    dispatch_chosen,
    out_of_reach,
    rooms,
    rounding,
    top_price,
    trial_of,
)
from ted_dsl.sizing.open_ranges import saturating_sizes
from ted_dsl.sizing.problem import SizingProblem
from ted_dsl.sizing.search import Search, search
from ted_dsl.sizing.space import Space
from ted_dsl.study.parameter import Floats

_GAP = 3e-6  # of the income
_NUDGE = 1e-4
_PRICING = Purpose.followed_by(6, "Pricing the limit on curtailment")


def _trial(space: Space, simulation: Simulation, point: Floats, wind_price: float) -> Trial:
    """A point as a trial, with the cost of its sizes included. Its excess is the worst period's."""
    outcome = _priced(space, simulation, point, wind_price)
    excesses = (
        trial_of(period, own, wind_price).excess
        for period, own in zip(simulation.by_period(), outcome.periods, strict=True)
    )
    trial = trial_of(simulation, outcome, wind_price)
    cost = trial.cost + space.annual_cost(point)
    return trial._replace(cost=cost, excess=max(excesses), answer=point)


def _priced(space: Space, simulation: Simulation, point: Floats, wind_price: float) -> Outcome:
    return simulation.run(space.sizes(point), purpose=_PRICING, totals=True, wind_price=wind_price)


def most_saving(space: Space, simulation: Simulation, baseline: Outcome) -> Trial:
    """The allowed sizes that curtail least. It is an error if even those miss the target."""
    periods, top = simulation.by_period(), top_price(simulation)
    problem = SizingProblem(space, simulation, baseline=baseline, wind_price=top, free=True)
    # Larger sizes never curtail more, unless a constraint stands in their way.
    point, trial = space.modest_tops, None
    is_free = all(period.system.rules == period.system.baseline_rules for period in periods)
    if is_free and not space.broken(point):
        trial = _trial(space, simulation, point, top)
        if trial.excess > 0 and space.is_open.any():
            point = saturating_sizes(problem).point
            trial = None if space.broken(point) else _trial(space, simulation, point, top)
    if trial is None and len(periods) > 1:  # the sizes that suit one period may not suit another
        for period, own_baseline in zip(periods, baseline.periods, strict=True):
            trial = most_saving(space, period, own_baseline)
        assert trial
        return trial
    if trial is None:
        is_linear = problem.concave and problem.cost_slope is not None
        # With stops, a limit on the passes of the study's own search holds for this one too.
        own = None if problem.concave else simulation.plan.optimizer
        sizing = search(optimizer_named("exact" if is_linear else "ipcg", own), problem)
        point = np.asarray(sizing.optimum.point)
        trial = _trial(space, simulation, point, top)
    if trial.excess > 0:
        raise _out_of_reach(space, simulation, point)
    return trial


def _out_of_reach(space: Space, simulation: Simulation, point: Floats) -> InfeasibleError:
    outcome = _priced(space, simulation, point, top_price(simulation))
    worst = int(np.argmin(rooms(simulation, outcome)))
    rate = outcome.periods[worst].operation(simulation.system).curtailment_rate
    held_back = space.study.size_constraints or not space.is_open.all() or any(point >= space.upper)
    hint = f"it is reached with {space.in_words(point)}\n"
    hint += "allow larger sizes, or ease the limit" if held_back else "ease the limit"
    sizes = "no sizes within the ranges and constraints can"
    return out_of_reach(simulation.by_period()[worst], rate, sizes, hint)


def search_to_target(
    space: Space, simulation: Simulation, baseline: Outcome
) -> tuple[Search, float | None]:
    """The best sizes that keep the target, and the cost of the last MWh that they save."""
    under, optimizer = most_saving(space, simulation, baseline), simulation.plan.optimizer
    if not simulation.plan.prices_target:
        problem = SizingProblem(space, simulation, baseline=baseline)
        sizing = search(optimizer, problem)
        point = np.asarray(sizing.optimum.point)
        prices = prices_of_the_limit(space, simulation, point) if problem.concave else None
        return sizing, max(prices) if prices else None
    searches = []

    def attempt(wind_price: float) -> Trial:
        problem = SizingProblem(space, simulation, baseline=baseline, wind_price=wind_price)
        searches.append(search(optimizer, problem))
        return _trial(space, simulation, np.asarray(searches[-1].optimum.point), wind_price)

    if (over := attempt(0.0)).excess <= 0:
        return searches[0], 0.0

    def slack(trial: Trial) -> float:
        income = baseline.cost - trial.cost + space.annual_cost(trial.answer)
        return max(_GAP * abs(income), rounding(trial))

    over, under, share, last = bracket_limit(attempt, over, under, slack)
    # The last bound stays: at any price, it holds for all sizes that keep the target.
    point = np.clip(share * over.answer + (1 - share) * under.answer, space.lower, space.upper)
    optimum = attrs.evolve(searches[-1].optimum, point=point)
    evaluations = sum(each.evaluations for each in searches)
    return attrs.evolve(searches[-1], optimum=optimum, evaluations=evaluations), last.price


def prices_of_the_limit(space: Space, simulation: Simulation, point: Floats) -> list[float] | None:
    """What the last MWh saved costs in each period, if that can be worked out.

    In each, it lies between the prices of its dispatch at slightly larger and slightly smaller
    sizes. Within those, it is the price at which larger sizes would just pay for themselves.
    """
    from scipy.optimize import brentq

    periods, top = simulation.by_period(), top_price(simulation)

    def prices_at(sizes: Floats) -> list[float]:
        return list(dispatch_chosen(simulation, space.sizes(sizes), _PRICING).prices)

    smaller = point * (1 - 10 * _NUDGE)
    highest = [_most_price(space, period, smaller, top, len(periods) > 1) for period in periods]
    if not any(highest):
        return highest
    growth = _NUDGE * point * (point * (1 + _NUDGE) < space.upper) * (point > space.lower)
    if not growth.any() or space.broken(point + growth):
        return prices_at(point) if max(highest) < top else None
    lowest = prices_at(point + growth) if len(periods) > 1 else [0.0]
    dearer = space.annual_cost(point + growth) - space.annual_cost(point)

    def prices_with(wind_price: float) -> list[float]:
        return list(map(float, np.clip(wind_price, lowest, np.maximum(lowest, highest))))

    def gain(wind_price: float) -> float:
        slopes = [
            period.run(space.sizes(point), purpose=_PRICING, wind_price=price).slope
            for period, price in zip(periods, prices_with(wind_price), strict=True)
        ]
        slope = np.dot(simulation.period_weights, slopes)
        return float(-space.slope_of(slope) @ growth - dearer)

    if gain(0.0) >= 0:
        return prices_with(0.0)
    if gain(top) > 0:
        return prices_with(brentq(gain, 0, max(highest), rtol=1e-3))
    return prices_with(top) if max(highest) < top else None


def _most_price(
    space: Space, period: Simulation, point: Floats, top: float, is_one_of_many: bool
) -> float:
    """At which a period's dispatch keeps the limit. A single period needs no close bound."""
    if _trial(space, period, point, top if is_one_of_many else 0.0).excess > 0:
        return top
    if not is_one_of_many:
        return 0.0
    return dispatch_chosen(period, space.sizes(point), _PRICING).prices[0]

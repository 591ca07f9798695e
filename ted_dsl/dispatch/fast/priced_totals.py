"""Constraints on totals, priced into the search over states (Dantzig-Wolfe decomposition).

A small linear program finds the cheapest mix of the schedules so far that keeps the totals. Its
dual values are the prices for the next search, until that finds nothing to improve the mix.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ted_dsl.dispatch.fast.engine import FastEngine
from ted_dsl.dispatch.outcome import Solution
from ted_dsl.dispatch.rules import left_side, scale_of
from ted_dsl.dispatch.schedule import Case, Key, Schedule
from ted_dsl.dispatch.system import System
from ted_dsl.study.constraints import Constraint
from ted_dsl.study.parameter import Floats

_TOP_PRICE = 10.0  # times the dearest output
_SEARCHES, _SEARCHES_A_TOTAL = 8, 5
_SETTLED = 1e-3  # of what keeping the totals costs


class Mix(NamedTuple):
    """The estimate has the cost and the slope of the mix, and no schedule."""

    estimate: Solution
    schedules: list[Schedule]  # those in it, the largest share first


class _Column(NamedTuple):
    solution: Solution  # its cost is without the prices
    totals: Floats


def mix_keeping(
    totals: Sequence[Constraint], system: System, case: Case, unpriced: Solution
) -> Mix:
    """The cheapest mix found, from the search's solution at no price."""

    def column_of(solution: Solution) -> _Column:
        schedule = solution.schedule or {}
        sums = np.ravel([left_side(system, schedule, case.sizes, rule) for rule in totals])
        return _Column(solution._replace(cost=system.cost_of(schedule, case)), sums)

    hours = system.season.yearly_weight
    top_prices = _TOP_PRICE * system.dearest_output * hours
    top_prices /= np.array([scale_of(system, rule) for rule in totals])
    columns = [column_of(unpriced)]
    shares, prices = _cheapest_mix(columns, totals, top_prices)
    for _ in range(_SEARCHES + _SEARCHES_A_TOTAL * len(totals)):
        priced = system.with_added_costs(_added_costs(system, totals, prices / hours))
        solution = FastEngine(priced, case.steering).solve(case, schedule=True)
        if solution is None:
            break
        least_so_far = min(column.solution.cost + prices @ column.totals for column in columns)
        columns.append(newest := column_of(solution))
        gain = least_so_far - newest.solution.cost - prices @ newest.totals
        shares, prices = _cheapest_mix(columns, totals, top_prices)
        costs = np.array([column.solution.cost for column in columns])
        if gain <= _SETTLED * abs(shares @ costs - costs[0]):
            break
    cost = sum(share * column.solution.cost for share, column in zip(shares, columns, strict=True))
    slope = shares @ np.array([column.solution.slope for column in columns])
    slope += prices @ np.array([_in_sizes(system, rule) for rule in totals])
    in_mix = [columns[place] for place in np.argsort(-shares, kind="stable") if shares[place] > 0]
    schedules = [column.solution.schedule or {} for column in in_mix]
    return Mix(unpriced._replace(cost=cost, slope=slope, schedule=schedules[0]), schedules)


def _cheapest_mix(
    columns: Sequence[_Column], totals: Sequence[Constraint], top_prices: Floats
) -> tuple[Floats, Floats]:
    """The share of each column, and each total's price. A total may be missed at its top price."""
    from scipy.optimize import linprog

    costs = np.array([column.solution.cost for column in columns])
    sums = np.array([column.totals for column in columns]).T
    sides = [
        (number, sign, float(limit))
        for number, rule in enumerate(totals)
        for sign, limit in ((1, rule.upper), (-1, rule.lower))
        if np.isfinite(limit)
    ]
    # Each miss is counted in money, and all money in a unit that suits the solver's tolerances.
    misses = np.array([top_prices[n] * sign * (sums[n] - limit) for n, sign, limit in sides])
    money = np.ptp(costs) or np.abs(misses).max() or 1.0
    optimum = linprog(
        np.append((costs - costs.min()) / money, np.ones(len(sides))),
        A_ub=np.hstack([misses / money, -np.eye(len(sides))]),
        b_ub=np.zeros(len(sides)),
        A_eq=[np.append(np.ones(len(costs)), np.zeros(len(sides)))],
        b_eq=[1.0],
    )
    prices = np.zeros(len(totals))
    for (number, sign, _), dual_value in zip(sides, optimum.ineqlin.marginals, strict=True):
        prices[number] -= sign * dual_value * top_prices[number]
    return optimum.x[: len(costs)], prices


def _added_costs(system: System, totals: Sequence[Constraint], prices: Floats) -> dict[Key, Floats]:
    """What these prices on the totals add to each variable's cost an hour."""
    added: dict[Key, Floats] = {}
    for rule, price in zip(totals, prices, strict=True):
        for term, coefficient in rule.terms.items():
            for key, factor in system.parts_of(term).items() if term.summed else ():
                for priced_key in _as_searched(system, key):
                    added[priced_key] = added.get(priced_key, 0.0) + price * coefficient * factor
    return added


def _as_searched(system: System, key: Key) -> list[Key]:
    """A plant with modes is on in any of its states, and the search pays only for those."""
    name, quantity = key
    choice = next(block for block in system.equipment if block.name == name).choice()
    if choice and key in system.states and quantity not in choice.states:
        return [(name, state) for state in choice.states]
    return [] if key in system.given else [key]


def _in_sizes(system: System, rule: Constraint) -> Floats:
    """The coefficient of each size in a constraint."""
    coefficients = np.zeros(len(system.size_keys))
    for term, coefficient in rule.terms.items():
        if (size := system.size_of(term)) is not None:
            coefficients[size] += float(coefficient)
    return coefficients

"""Prints the tables of docs/paper.md."""

import numpy as np

from ted_dsl_optimizers.conjugate import Cg, Ipcg
from ted_dsl_optimizers.exact import Exact
from tests.benchmarks.paper_study import STATED, problem_of, starts

SAMPLES = 200
CHEAPEST = {"economics.equity_share": "100 %", "table1.temperature_swing": "60 K"}
# CNY per MWh of wind saved, if it replaced both a MWh of power and a MWh of heat.
COAL_VALUE = (0.1229 + 3.6 * 0.03412) * (650 + 50 * 2.66)
SALE_VALUE = 386.4 + 3.6 * 21.5

HEADERS = (
    "Scenario | MW | MWh | Wind saved, GWh | Stated profit | Least cost | Most income"
    " | Income at sale prices",
    "Scenario | Stated profit | Profit at its sizes | GWh saved there | Our MW | Our MWh"
    " | Our profit | Our GWh saved",
    "Scenario | cg from (80, 120) | cg from (80, 420) | cg from (480, 420) | ipcg, refine = 0"
    " | ipcg | exact | Error of the fit",
)


def rows(scenario):
    """This scenario's row of each table."""
    ratio, power, tank, profit, saved = STATED[scenario]
    stated, points = (power / (1 + ratio), tank), np.array(starts(scenario))
    with problem_of(scenario, SAMPLES, CHEAPEST) as problem:
        cost = problem.cost(stated)[0] / 1e6
    incomes = [saved * value / 1e3 for value in (COAL_VALUE, SALE_VALUE)]
    with problem_of(scenario, SAMPLES) as problem:
        optimizers = [Cg(starts=start[None]) for start in points]
        optimizers += [Ipcg(starts=points, refine=0), Ipcg(starts=points), Exact()]
        found = [optimizer.optimize(problem) for optimizer in optimizers]
        best = found[-1].point
        saved_there, our_saved = problem.wind_saved([stated, best]) / 1e3
        profits = problem.profit([stated, *(each.point for each in found)]) / 1e6
    our_sizes = best[0] * (1 + ratio), best[1]
    return (
        [power, tank, saved, profit, cost, *incomes],
        [profit, profits[0], saved_there, *our_sizes, profits[-1], our_saved],
        [*profits[1:], found[0].details["income_fit_error"] / 1e6],
    )


def tables():
    by_table = zip(*map(rows, STATED), strict=True)
    for header, table, digits in zip(HEADERS, by_table, (1, 2, 3), strict=True):
        lines = [f"| {header} |", "|" + "---|" * (header.count("|") + 1)]
        for scenario, row in zip(STATED, table, strict=True):
            lines.append(f"| {scenario} | {' | '.join(f'{x:z.{digits}f}' for x in row)} |")
        yield "\n".join(lines)


if __name__ == "__main__":
    print(*tables(), sep="\n\n")

"""`ipcg` on a profit that jumps, with a budget of passes."""

import numpy as np
import pytest

from ted_dsl.plugin.conformance.known_problem import KnownProblem
from ted_dsl_optimizers.conjugate import Ipcg


class Jumping(KnownProblem):
    """Each size runs to 300 and costs 1 a unit. Only `feasible` knows the budget."""

    concave = False

    def __init__(self, sizes, earns, budget=np.inf):
        super().__init__(sizes, upper=300.0)
        self.prices, self.cost_slope = np.ones(sizes), None
        self.earns, self.budget, self.dispatched = earns, budget, set()

    def income(self, points):
        rows = np.atleast_2d(points)
        self.dispatched |= set(map(tuple, rows))
        return np.array([self.earns(row) for row in rows], float), 0 * rows

    def feasible(self, points):
        return super().feasible(points) & (self.cost(points) <= self.budget)


def smooth(sizes):
    return 20 * np.sqrt(sizes).sum()


def test_a_size_that_pays_only_at_the_top_of_its_range_is_found():
    problem = Jumping(1, lambda sizes: 400 * (sizes[0] >= 290))
    assert Ipcg(passes_with_stops=13).optimize(problem).point[0] >= 290


def test_sizes_that_earn_only_together_leave_a_start_at_zero():
    problem = Jumping(2, lambda sizes: 5 * min(*sizes, 40))
    optimum = Ipcg(starts=np.zeros((1, 2)), passes_with_stops=20).optimize(problem)
    assert problem.profit(optimum.point)[0] > 0


def test_a_start_that_costs_too_much_is_shrunk_to_the_budget():
    problem = Jumping(2, smooth, budget=20)
    optimum = Ipcg(starts=np.full((1, 2), 100.0), passes_with_stops=20).optimize(problem)
    assert optimum.point == pytest.approx([10, 10], rel=0.1)
    assert problem.feasible(list(problem.dispatched)).all()


@pytest.mark.parametrize("passes", [1, 20, 50])
def test_the_search_uses_its_passes_and_no_more(passes):
    problem = Jumping(2, smooth)
    Ipcg(passes_with_stops=passes).optimize(problem)
    assert len(problem.dispatched) == passes

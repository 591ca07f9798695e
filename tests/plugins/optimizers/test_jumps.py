"""`ipcg` on made-up profits that jump: over the whole ranges, and from a coarse problem."""

import numpy as np
import pytest

from ted_dsl_optimizers.conjugate import Ipcg
from tests.plugins.optimizers.test_few_passes import Jumping, smooth


class Confirming(Jumping):
    """A problem that affords three passes, and whose coarse one earns in another way."""

    affordable_passes = 3

    def __init__(self, sizes, earns, coarse_earns):
        super().__init__(sizes, earns)
        self.guide = Jumping(sizes, coarse_earns)


class Curved(Jumping):
    """Its best sizes are all `best`, and it has slopes."""

    affordable_passes = 30

    def __init__(self, best):
        super().__init__(2, lambda sizes: 2 * np.sqrt(best * sizes).sum())
        self.best = best

    def income(self, points):
        slopes = np.sqrt(self.best / np.maximum(np.atleast_2d(points), 1e-6))
        return super().income(points)[0], slopes


def above(*edges, income=300):
    return lambda sizes: income * (sizes >= edges).all()


def best_of(problem):
    return np.asarray(Ipcg().optimize(problem).point)


@pytest.mark.parametrize("top", [130, 250, 4000])
def test_a_narrow_peak_is_found_whatever_the_tops_of_the_ranges(top):
    problem = Jumping(3, above(60, 90, 120, income=290))
    problem.upper = np.full(3, float(top))
    assert best_of(problem) == pytest.approx([60, 90, 120], rel=0.01)


def test_a_size_that_adds_nothing_is_not_bought_however_cheap():
    problem = Jumping(3, above(100, 0, 0))
    problem.prices = np.array([1, 1e-6, 0])
    assert best_of(problem).tolist() == [pytest.approx(100, rel=0.01), 0, 0]


def test_the_edge_of_a_jump_is_found_on_the_coarse_problem_and_only_confirmed():
    problem = Confirming(2, above(70, 110), above(70, 110))
    assert best_of(problem) == pytest.approx([70, 110], rel=2e-3)
    assert len(problem.dispatched) == 1


def test_a_jump_that_lies_higher_in_the_fine_problem_is_still_reached():
    problem = Confirming(2, above(70, 118), above(70, 110))
    assert problem.profit(best_of(problem))[0] > 90
    assert len(problem.dispatched) <= 3


def test_a_design_that_pays_only_in_the_fine_problem_is_tried():
    problem = Confirming(2, above(70, 110), above(70, 110, income=175))
    assert problem.profit(best_of(problem))[0] > 100


@pytest.mark.parametrize("budget", [np.inf, 150])
def test_only_the_size_that_is_too_small_for_the_fine_problem_grows(budget):
    def needing(least):
        return lambda sizes: smooth(sizes[1:]) if sizes[0] >= least else -np.inf

    problem = Confirming(2, needing(65), needing(50))
    problem.budget = problem.guide.budget = budget
    if np.isfinite(budget):
        problem.rows = problem.guide.rows = [((1.0, 1.0), budget)]
    assert best_of(problem) == pytest.approx([65, min(100, budget - 65)], rel=0.1)


def test_the_slopes_of_the_fine_problem_move_the_coarse_answer():
    problem = Curved(best=130)
    problem.affordable_passes, problem.guide = 3, Curved(best=90)
    assert best_of(problem) == pytest.approx([130, 130], rel=0.15)
    assert len(problem.dispatched) == 2

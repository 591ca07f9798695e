from operator import attrgetter

import pytest

from ted_dsl.plugin import TedError
from ted_dsl.plugin.conformance.known_problem import CurvedProblem, KnownProblem
from ted_dsl_optimizers.conjugate import Ipcg
from ted_dsl_optimizers.evolution import DifferentialEvolution
from ted_dsl_optimizers.exact import Exact

SEARCHES = [Ipcg(), DifferentialEvolution()]
CASES = {
    "one size": {"sizes": 1},
    "three sizes": {"sizes": 3},
    "wide ranges": {"sizes": 3, "upper": 1e6},
    "budget": {"sizes": 3, "rows": [((1, 2, 1), 200)]},
    "equality": {"sizes": 3, "rows": [((1, -2, 0), 0), ((-1, 2, 0), 0)]},
    "learnt row": {"sizes": 2, "hidden": ((-1, 0), -250)},
}


@pytest.mark.parametrize("case", [*CASES.values(), {"sizes": 12}], ids=[*CASES, "twelve sizes"])
def test_exact_finds_the_optimum_and_bounds_it(case):
    problem = KnownProblem(**case)
    found, best = Exact().optimize(problem), problem.best_profit()
    gap = 1e-5 * problem.income(found.point)[0][0]
    assert problem.feasible(found.point)[0]
    assert problem.profit(found.point)[0] == pytest.approx(best, abs=gap)
    assert best - 1e-3 * gap <= found.bound <= best + gap


def test_a_misleading_coarse_problem_changes_neither_optimum_nor_bound():
    problem = KnownProblem(3)
    problem.coarse = lambda: KnownProblem(3, seed=1, price=0.8)
    found = Exact().optimize(problem)
    assert found.bound >= problem.best_profit() - 1e-3
    assert problem.profit(found.point)[0] == pytest.approx(problem.best_profit(), rel=1e-4)


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
@pytest.mark.parametrize("optimizer", SEARCHES, ids=attrgetter("name"))
def test_a_search_comes_within_half_a_percent(optimizer, case):
    problem = KnownProblem(**case)
    found = optimizer.optimize(problem)
    assert problem.feasible(found.point)[0]
    assert problem.profit(found.point)[0] == pytest.approx(problem.best_profit(), rel=5e-3)


@pytest.mark.parametrize("optimizer", [Exact(), *SEARCHES], ids=attrgetter("name"))
def test_nothing_is_built_where_nothing_pays(optimizer):
    assert list(optimizer.optimize(KnownProblem(3, price=1.2)).point) == [0, 0, 0]


@pytest.mark.parametrize("optimizer", [Exact(), *SEARCHES], ids=attrgetter("name"))
def test_constraints_that_leave_no_point_are_an_error(optimizer):
    with pytest.raises(TedError, match="constraints"):
        optimizer.optimize(KnownProblem(2, rows=[((1, 1), -1)]))


@pytest.mark.parametrize("optimizer", SEARCHES, ids=attrgetter("name"))
def test_a_search_finds_the_narrow_peak_where_one_size_takes_the_whole_budget(optimizer):
    problem = CurvedProblem(budget=4e6)
    found = optimizer.optimize(problem)
    assert problem.feasible(found.point)[0]
    assert problem.profit(found.point)[0] >= 0.999 * problem.best_profit()


def test_a_size_that_costs_nothing_is_no_larger_than_is_useful():
    problem = KnownProblem(1, price=0, upper=4000.0)
    useful = (problem.caps / problem.mix[:, 0]).max()
    assert Exact().optimize(problem).point[0] == pytest.approx(useful, abs=10)

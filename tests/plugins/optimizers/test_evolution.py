import numpy as np
import pytest

import ted_dsl
from ted_dsl.plugin.conformance.known_problem import CurvedProblem, KnownProblem
from ted_dsl_optimizers.evolution import DifferentialEvolution
from tests.reference import reference_case
from tests.small_specs import FREE_SIZES, two_hours

NAME = "differential_evolution"


def assert_near_exact(study):
    exact, evolved = (ted_dsl.solve(study, optimizer=name) for name in ("exact", NAME))
    assert evolved.annual_profit == pytest.approx(exact.annual_profit, rel=5e-3)
    assert evolved.annual_profit <= exact.search.optimum.bound + 1e-7 * exact.annual_income


@pytest.mark.parametrize("case", ["constraints", "four_winters", "copenhagen"])
def test_it_is_near_exact_on_the_reference_cases(case):
    assert_near_exact(ted_dsl.load(reference_case(case).spec))


@pytest.mark.parametrize(
    "rule",
    [
        "retrofit.storage_energy == 2 h * retrofit.boiler_power",
        "investment == 1.5e6 CNY",
        "investment <= 1e6 CNY",
        "retrofit.boiler_input >= 5 MW",
    ],
)
def test_it_is_near_exact_under_a_constraint(tmp_path, rule):
    assert_near_exact(two_hours(tmp_path, FREE_SIZES, f"constraint rule {{ {rule} }}\n"))


@pytest.mark.parametrize(
    "problem",
    [
        KnownProblem(3, price=0.95, upper=1e4),
        KnownProblem(3, upper=1e6, rows=[((1, 2, 1), 200)]),
        KnownProblem(2, rows=[((1, 0), 50), ((-1, 0), -50), ((0, 1), 70), ((0, -1), -70)]),
        KnownProblem(3, guide=KnownProblem(3, price=1.2)),
        CurvedProblem(budget=1e6),
    ],
    ids=["thin margin", "small budget", "one allowed point", "coarse builds nothing", "curved"],
)
def test_it_finds_an_optimum_that_is_easy_to_miss(problem):
    found = DifferentialEvolution().optimize(problem)
    assert problem.feasible(found.point)[0]
    assert problem.profit(found.point)[0] >= 0.995 * problem.best_profit()


def test_a_coarse_problem_saves_dispatches():
    def dispatches(problem):
        tried, profit = [], problem.profit
        problem.profit = lambda points: tried.append(points) or profit(points)
        DifferentialEvolution().optimize(problem)
        return len(tried)

    assert dispatches(KnownProblem(3, guide=KnownProblem(3))) < 0.7 * dispatches(KnownProblem(3))


def test_its_seed_alone_decides_the_answer():
    first, again, other = (
        DifferentialEvolution(search_seed=seed).optimize(KnownProblem(3)).point
        for seed in (1, 1, 2)
    )
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_running_out_of_generations_is_a_warning():
    assert not DifferentialEvolution().optimize(KnownProblem(3)).warnings
    (warning,) = DifferentialEvolution(generations=1).optimize(KnownProblem(3)).warnings
    assert "raise its generations" in warning

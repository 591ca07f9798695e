"""Sizing many samples by batch, beside cuts on their mean."""

import numpy as np
import pytest

import ted_dsl
from ted_dsl.dispatch.general.size_domain import SizeDomain
from ted_dsl.simulation.running.dispatcher import Dispatcher
from ted_dsl.sizing.methods.by_batch.benders import proved_sizes
from ted_dsl.sizing.problem import SizingProblem
from tests.small_specs import FUXIN, write

A_WEEK = {"season.length": "7 day", "season.per_year": "22"}
A_WEEK |= {"winter_by_day": "0.6", "winter_by_week": "0.6"}
PRICES = [50] * 4 + [250] * 13 + [375] * 3 + [250] * 4
MARKET = f"""market grid {{
  price = by_hour({PRICES} CNY/MWh), import_limit = 500 MW, export_limit = 500 MW
}}"""


@pytest.mark.parametrize(
    ("extra", "changes"),
    [
        ("", {}),
        ("constraint bank { investment <= 1e8 CNY }", {}),
        ("constraint tied { retrofit.storage_energy == 4 h * retrofit.storage_power }", {}),
        ("", {"retrofit.storage_energy": "0 .. 1000 MWh", "retrofit.boiler_power": "90 .. 99 MW"}),
        ("", {"quote.tank": "7000 CNY/m^3"}),
        ("", {"season.per_year": "0.1"}),
        ("", {"retrofit.start_level": "30 %"}),
        (MARKET, {}),
    ],
    ids=["free", "budget", "equality", "ends", "no tank", "nothing", "level", "shared kinks"],
)
def test_it_proves_the_optimum_that_cuts_on_the_mean_find(tmp_path, monkeypatch, extra, changes):
    text = f'include "{FUXIN.as_posix()}"\n{extra}'
    # 203 samples make groups of two, and a last one of one.
    study = ted_dsl.load(write(tmp_path, text), overrides=A_WEEK | changes | {"solve.samples": 203})
    solve_whole, wholes = SizingProblem.solve_whole, []

    def recorded(problem, tilt):
        wholes.append(solve_whole(problem, tilt))
        return wholes[-1]

    monkeypatch.setattr(SizingProblem, "solve_whole", recorded)
    found = ted_dsl.solve(study)
    assert wholes[0].bound == pytest.approx(found.search.optimum.bound, abs=5)
    monkeypatch.setattr(SizingProblem, "solve_whole", lambda *_: None)
    expected = ted_dsl.solve(study)
    slack, bound = 1e-5 * expected.annual_income + 5, found.search.optimum.bound
    assert found.annual_profit == pytest.approx(expected.annual_profit, abs=slack)
    assert expected.annual_profit - 0.05 * slack <= bound <= found.annual_profit + slack
    assert (found.builds, found.warnings) == (expected.builds, expected.warnings)


def test_fuxin_is_sized_and_added_up_in_under_three_passes(monkeypatch):
    run, dispatched = Dispatcher.run, []

    def counted(dispatcher, job):
        dispatched.extend(n for n in job.samples if n < 200 and not job.is_baseline)
        return run(dispatcher, job)

    monkeypatch.setattr(Dispatcher, "run", counted)
    optimum = ted_dsl.solve(ted_dsl.load(FUXIN)).search.optimum
    assert len(np.unique(optimum.paths[0], axis=0)) > 3  # the report draws the Newton steps
    assert 2 * 200 <= len(dispatched) < 3 * 200


@pytest.mark.parametrize("power", [0, 4], ids=["equal weights", "unequal weights"])
def test_a_quadratic_is_solved_by_one_pass_and_proved_by_a_second(power):
    hessian, whole_passes = np.array([[3.0, 1.0], [1.0, 2.0]]), []
    centres = np.random.default_rng(0).normal([50, 30], 5, (1000, 2))
    weights = centres[:, 0] ** power

    def dispatch(point, samples, is_last):
        whole_passes.extend([point] * is_last)
        slopes = (point - centres[samples]) @ hessian
        return ((point - centres[samples]) * slopes).sum(axis=1) / 2 - 1e4, slopes

    zero, cost = np.zeros(2), np.array([4.0, 3.0])
    domain = SizeDomain(zero, np.eye(2), zero, zero + 100, np.zeros((0, 2)), np.zeros(0), cost)
    path, floor = proved_sizes(dispatch, domain, np.array([45.0, 33.0]), weights, noise=1e-6)
    best = np.average(centres, axis=0, weights=weights) - np.linalg.solve(hessian, cost)
    assert whole_passes == [pytest.approx(best, rel=1e-6)]
    assert path[-1] is whole_passes[0]
    least = np.average(dispatch(best, range(1000), False)[0], weights=weights) + cost @ best
    assert least - 1e-5 * 1e4 <= floor <= least + 1e-6

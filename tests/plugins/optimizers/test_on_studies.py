from pathlib import Path

import pytest

import ted_dsl
from tests.reference import reference_case

SPECS = Path(__file__).parents[3] / "specs"


def assert_ipcg_is_near_exact(path, samples=None, scenario=None, overrides=None):
    study = ted_dsl.load(path, scenario, overrides)
    exact, ipcg = (ted_dsl.solve(study, optimizer=o, samples=samples) for o in ("exact", "ipcg"))
    assert ipcg.annual_profit == pytest.approx(exact.annual_profit, rel=5e-3)
    assert ipcg.annual_profit <= exact.search.optimum.bound + 1e-7 * exact.annual_income


@pytest.mark.parametrize("case", ["quarter_hours", "constraints", "four_winters", "copenhagen"])
def test_ipcg_is_near_exact_on_the_reference_cases(case):
    assert_ipcg_is_near_exact(reference_case(case).spec)


def test_ipcg_is_near_exact_on_fuxin():
    assert_ipcg_is_near_exact(SPECS / "fuxin.ted", samples=8)


def test_fuxin_builds_nothing_under_the_capacity_tariff():
    assert not ted_dsl.solve(ted_dsl.load(SPECS / "fuxin.ted", "with_tariff"), samples=8).builds


def test_the_papers_study_has_the_papers_two_totals():
    study = ted_dsl.load(SPECS / "rong2016.ted", "E")
    baseline = ted_dsl.solve(study, samples=20).baseline
    assert baseline.wind_available_mwh == pytest.approx(175e3, rel=0.01)
    assert baseline.curtailment_rate == pytest.approx(0.334, abs=0.005)


@pytest.mark.parametrize("scenario", "EF")
def test_ipcg_is_near_exact_where_the_optimum_lies_on_a_crease(scenario):
    assert_ipcg_is_near_exact(SPECS / "rong2016.ted", 8, scenario, {"solve.refine": "30"})

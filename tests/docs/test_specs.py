import re

import pytest

import ted_dsl
from ted_dsl.solving import solve
from ted_dsl.solving.bounds import Assessed
from ted_dsl.study.states import has_states
from tests.docs.fragments import SPECS, STUDIES
from tests.properties.schedule_check import checked_income
from tests.report import village

FIXED = {"retrofit.boiler_power": "20 MW", "retrofit.storage_power": "600 MW"}
FIXED |= {"retrofit.storage_energy": "1600 MWh"}
PRICE_TABLES = sorted((SPECS / "prices").glob("*.ted"))


@pytest.mark.parametrize("path", STUDIES, ids=lambda path: path.name)
def test_in_each_scenario_a_study_earns_what_its_schedules_save(path, monkeypatch):
    # To prove bounds on a heuristic's costs takes most of the time, and changes no schedule.
    monkeypatch.setattr(solve, "assess", lambda _simulation, _sizes, *runs: Assessed(*runs))
    for scenario in (None, *ted_dsl.load(path).scenarios):
        study = ted_dsl.load(path, scenario)
        has_winters = any(getattr(farm.model, "sample_count", None) for farm in study.farms)
        if has_states(study):  # sizing them takes long, and has tests of its own
            study = ted_dsl.change(study, FIXED)
        if study.operation:  # and so does this
            continue
        if study.futures and scenario:  # it has been checked as one of the futures
            continue
        result = ted_dsl.solve(study, samples=None if has_winters else 1)
        slack = 1e-7 * abs(result.baseline.operating_cost)
        assert result.annual_income == pytest.approx(checked_income(result), abs=slack), scenario
        if scenario is None:  # a scenario may show that nothing pays, but not the example itself
            assert result.builds


def test_every_other_file_is_included_by_a_study_or_is_a_price_table():
    used = {
        (path.parent / name).resolve()
        for path in STUDIES
        for name in ted_dsl.load(path).input_hashes
    }
    assert {path.resolve() for path in {*SPECS.rglob("*.ted")} - {*PRICE_TABLES}} <= used


@pytest.mark.parametrize("table", PRICE_TABLES, ids=lambda path: path.name)
def test_at_the_prices_of_each_table_the_village_builds_the_boiler_that_takes_its_wind(
    tmp_path, table
):
    currency = re.search(r"\d ([A-Z]{3})/", table.read_text("utf-8"))[1]
    ted = village.RETROFIT[village.RETROFIT.index("ted ") :]
    text = f'include "{table.as_posix()}"' + (village.REGION + ted).replace("CNY", currency)
    result = village.solved(tmp_path, {"season.per_year": 300}, text=text)
    assert result.sizes["retrofit"] == pytest.approx((20, 0, 0), abs=1e-3)

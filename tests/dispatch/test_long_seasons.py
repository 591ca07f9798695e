"""Stops where the search sees only a stand-in: a second tank, ramps, totals, long minimum times."""

from pathlib import Path

import numpy as np
import pytest

import ted_dsl
from ted_dsl.dispatch.fast import commitment
from ted_dsl.dispatch.general import local_search
from ted_dsl.simulation.options import Options
from ted_dsl.simulation.plan import dispatch, make_plan
from ted_dsl.simulation.policy import Policy
from ted_dsl.simulation.simulation import Simulation
from tests.properties.schedule_check import checked_cost
from tests.reference import reference_case
from tests.small_specs import GAS_TOWN, write

FAULTS = Path(__file__).parents[1] / "reference" / "faults"
FIXED = {"retrofit.boiler_power": "10 MW", "retrofit.storage_power": "30 MW"}
FIXED |= {"retrofit.storage_energy": "400 MWh"}
FIVE_DAYS = FIXED | {"season.length": "5 day", "season.per_year": "44"}
SIX_WEEKS = {"season.length": "42 day", "winter_by_day": "0.6", "winter_by_week": "0.6"}
OLD_TANK = "ted old { existing = true, boiler_power = 0, storage_power = 25 MW, "


def town(folder, extra, changes):
    text = f'include "{(FAULTS / "town.ted").as_posix()}"\n{extra}'
    return ted_dsl.load(write(folder, text), overrides=changes)


@pytest.fixture
def as_if_long(monkeypatch):
    """Returns a function after whose call no season is short enough for one MILP."""
    return lambda: monkeypatch.setattr(dispatch, "MOST_WHOLE_STATES", 0)


@pytest.mark.parametrize(
    ("extra", "changes"),
    [
        (OLD_TANK + "storage_energy = 300 MWh }", {}),
        (OLD_TANK + "storage_energy = 50 MWh, cyclic = true, storage_loss = 1 %/h }", {}),
        pytest.param("", {"backup.heat_ramp": "12 MW/h"}, marks=pytest.mark.long),
        ("constraint c { total(engine1.power) + total(engine2.power) <= 2 GWh }", {}),
        ("constraint c { total(engine2.on) >= 110 h\n total(backup.heat) <= 2 GWh }", {}),
    ],
    ids=["like tank", "unlike tank", "ramp", "total", "two totals"],
)
def test_states_from_the_stand_in_come_near_the_proved_optimum(
    tmp_path, as_if_long, extra, changes
):
    study = town(tmp_path, extra, FIVE_DAYS | changes)
    proved = ted_dsl.solve(study)
    as_if_long()
    searched = ted_dsl.solve(study)
    assert proved.commitment.proved
    assert "stand-in" in " ".join(ted_dsl.check(study).plan)
    for run in ("baseline", "retrofitted"):
        least, cost = (getattr(result, run).operating_cost for result in (proved, searched))
        assert least * (1 - 1e-5) <= cost <= least + 0.02 * proved.annual_income
    sizes = {ted.name: ted.largest for ted in study.teds}
    rebuilt = checked_cost(study, sizes, searched.schedule())
    assert rebuilt == pytest.approx(searched.retrofitted.operating_cost, rel=1e-6)
    low, high = searched.commitment.income_range
    assert low - 100 <= proved.annual_income <= high + 100


def test_states_that_a_ramp_cannot_follow_are_repaired(tmp_path, as_if_long):
    # The dear engine is needed from the fourth hour. But the turbine cannot jump by 40 MW, so the
    # engine must carry the hour before too, in which the search would leave it off.
    text = """demand town { power = by_step([20, 20, 60, 130, 130, 100] MW) }
    condensing turbine { fuel = gas, power = 0 .. 100 MW, fuel_per_power = 2 MWh/MWh
      power_ramp = 30 MW/h }
    condensing engine { fuel = gas, power = 10 .. 60 MW, fuel_per_power = 3 MWh/MWh
      start_cost = 100 EUR, initially_on = false }"""
    as_if_long()
    study = ted_dsl.load(write(tmp_path, GAS_TOWN + text), overrides={"season.length": "6 h"})
    schedule = ted_dsl.solve(study).schedule()
    assert schedule["baseline.engine.on"].tolist() == [0, 0, 1, 1, 1, 0]
    assert schedule["baseline.turbine.power_mw"].tolist() == pytest.approx(
        [20, 20, 50, 80, 100, 100]
    )


def test_a_limit_on_a_years_total_agrees_with_the_milp():
    spec, expected = reference_case("stops_with_permit")
    result, income = ted_dsl.solve(ted_dsl.load(spec)), expected["annual_income"]
    for run in ("baseline", "retrofitted"):
        least, cost = expected[run]["operating_cost"], getattr(result, run).operating_cost
        assert least - 5e-4 * abs(least) <= cost <= least + 0.01 * income
    assert result.annual_profit == pytest.approx(expected["annual_profit"], abs=0.01 * income)


@pytest.mark.long
def test_a_tiny_old_tank_hardly_changes_a_years_design():
    study = ted_dsl.load(FAULTS / "existing_tank_year.ted", "year")
    result = ted_dsl.solve(study)
    assert result.commitment.ended_by is None
    assert result.sizes["retrofit"] == pytest.approx((39, 46, 1270), rel=0.15)
    # Without it the profit is 3.55 million. It saves the baseline 0.11 million of that.
    assert result.annual_profit == pytest.approx(3.55e6 - 0.11e6, abs=0.01 * result.annual_income)


@pytest.mark.parametrize(
    ("spec", "changes"),
    [("existing_tank_stops", {}), ("quarter_hours_stops", SIX_WEEKS | {"season.step": "15 min"})],
)
def test_a_regions_winter_with_an_old_tank_or_ramps_needs_no_milp(spec, changes):
    fixed = dict(zip(FIXED, ("20 MW", "900 MW", "2500 MWh"), strict=True))
    study = ted_dsl.load(FAULTS / f"{spec}.ted", "plants_stop", fixed | changes)
    plan = make_plan(study, Options())
    assert (plan.dispatch.method, plan.samples) == (dispatch.Method.SEARCH_AND_PROGRAM, 200)
    sizes = {ted.name: ted.largest for ted in study.teds}
    with Simulation(plan) as simulation:
        outcome = simulation.run({"retrofit": sizes["retrofit"]}, range(1), totals=True)
        columns = simulation.schedule_columns({"retrofit": sizes["retrofit"]}, Policy(), 0)
    assert not outcome.proof.by_milp
    assert checked_cost(study, sizes, columns) == pytest.approx(outcome.cost, rel=1e-7)


def test_a_minimum_time_of_a_month_does_not_spoil_the_baseline():
    result = ted_dsl.solve(ted_dsl.load(FAULTS / "long_min_up_baseline.ted", "s"))
    assert result.baseline.operating_cost <= 5.15e6
    assert result.annual_profit == pytest.approx(0.6e6, abs=0.05e6)
    # The LP relaxation shows that neither schedule can be much cheaper.
    assert max(result.commitment.baseline_gap, result.commitment.retrofitted_gap) < 6e4


def test_the_lp_engine_is_no_worse_than_the_search_even_without_time(tmp_path):
    study = town(tmp_path, "", FIXED | {"engine1.min_up": "100 h", "solve.time_limit": "1e-6 s"})
    searched, milp = (ted_dsl.solve(study, engine=engine) for engine in ("fast", "lp"))
    for run in ("baseline", "retrofitted"):
        costs = [getattr(result, run).operating_cost for result in (milp, searched)]
        assert costs[0] <= costs[1] * (1 + 1e-7)


def test_a_narrow_range_is_stated_and_holds_the_optimum(tmp_path):
    study = town(tmp_path, "", FIXED | {"season.length": "20 day"})
    searched, proved = (ted_dsl.solve(study, engine=engine) for engine in ("fast", "lp"))
    low, high = searched.to_dict()["commitment"]["income_range"]
    assert low - 100 <= proved.annual_income <= high + 100
    assert high - low < 0.05 * proved.annual_income
    assert "is proved to lie between" in " ".join(searched.summary().split())
    assert searched.commitment.second_opinion is None


def test_a_second_opinion_warns_of_a_poor_search(tmp_path, monkeypatch):
    def ignoring_start_costs(stops, make=commitment._stopping):
        return make(stops)._replace(start_costs=np.zeros((1, 256)))

    changes = FIVE_DAYS | {"engine1.start_cost": "9000 EUR", "engine2.start_cost": "9000 EUR"}
    study = town(tmp_path, "", changes)
    good = ted_dsl.solve(study)
    monkeypatch.setattr(commitment, "_stopping", ignoring_start_costs)
    poor = ted_dsl.solve(study)
    error = poor.annual_income / good.annual_income - 1
    assert abs(error) > 0.05
    assert not [warning for warning in good.warnings if "MILP" in warning.message]
    assert f"may be too {'high' if error > 0 else 'low'}" in poor.warnings[-1].message


@pytest.mark.parametrize("steps", [1, 5, 96, 97, 500])
def test_windows_cover_the_season(tmp_path, steps):
    season = town(tmp_path, "", {"season.length": f"{steps} h"}).season
    windows = local_search.overlapping_windows(season)
    assert {step for window in windows for step in window.states} == set(range(steps))

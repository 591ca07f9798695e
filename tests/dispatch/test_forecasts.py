"""Operation on forecasts, against the plain policy and on cases worked out by hand."""

import json

import numpy as np
import pytest

import ted_dsl
from ted_dsl.cli import run
from ted_dsl.simulation.options import Options
from ted_dsl.simulation.plan import make_plan
from ted_dsl.solving.solve import carry_out, configure
from tests.properties.schedule_check import checked_cost, checked_margin
from tests.reference import reference_case
from tests.report import village
from tests.small_specs import FUXIN, GAS_TOWN, write

# The forecast promises wind for the third and fourth hours, and none comes.
CALM = (
    GAS_TOWN.replace("2 h", "4 h")
    + """
demand town { power = 50 MW }
condensing plant { fuel = gas, power = 20 .. 60 MW, fuel_per_power = 1 MWh/MWh, start_cost = 0 }
wind hill using series { power = by_step([60, 60, 0, 0] MW) }
operation { known = 1 h, look_ahead = 4 h, commit_every = 4 h, wind_forecast = 60 MW }
"""
)
WEEK = {"season.length": "7 day", "season.per_year": "21", "winter_by_day": "0.6"}
WEEK |= {"winter_by_week": "0.6"}


@pytest.mark.parametrize(
    ("case", "tolerance"),
    [("forecast_plain", 0.005), ("forecast_stops_tank", 0.05), ("forecast_stops_boiler", 0.05)],
)
def test_it_costs_no_more_than_the_plain_policy(case, tolerance):
    spec, expected = reference_case(case)
    result = ted_dsl.solve(ted_dsl.load(spec))
    columns = {name: column.to_numpy() for name, column in result.schedule().items()}
    for name in ("baseline", "retrofitted"):
        cost, most = getattr(result, name).operating_cost, expected[name]["operating_cost"]
        assert expected[name]["least_cost"] * (1 - 1e-7) <= cost
        assert cost <= most + tolerance * expected["annual_income"]
        checked_margin(result.study, columns, name)
    cost = checked_cost(result.study, result.sizes, columns)
    assert cost == pytest.approx(result.retrofitted.operating_cost, rel=1e-8)


def test_billund_keeps_most_of_its_tanks_income_on_day_ahead_prices():
    spec, expected = reference_case("billund")
    result = ted_dsl.solve(ted_dsl.load(spec, overrides={"operation.known": "24 h"}))
    assert 0.9 * expected["annual_income"] <= result.annual_income < expected["annual_income"]


@pytest.mark.parametrize("engine", ["fast", "lp"])
@pytest.mark.parametrize(("margin", "unserved", "fuel"), [(0, 100, 0), (30, 0, 20 + 100)])
def test_a_margin_keeps_the_plant_on_that_a_wrong_forecast_would_stop(
    tmp_path, engine, margin, unserved, fuel
):
    study = ted_dsl.load(write(tmp_path, CALM), overrides={"operation.wind_margin": f"{margin} MW"})
    result = ted_dsl.solve(study, engine=engine)
    assert result.baseline.unserved_power_mwh == pytest.approx(unserved, abs=1e-6)
    assert result.baseline.operating_cost == pytest.approx(30 * fuel + 20 * 30 * unserved)
    assert list(result.schedule()["wind_forecast_mw"]) == [60] * 4


def test_a_total_holds_or_the_result_says_by_how_much_it_is_missed(tmp_path):
    text = f'include "{FUXIN.as_posix()}"\nconstraint permit {{ total(unit1.power) <= 44 GWh }}'
    sizes = {"retrofit.boiler_power": "50 MW", "retrofit.storage_power": "400 MW"}
    sizes |= {"retrofit.storage_energy": "1500 MWh", "operation.known": "12 h"}
    result = ted_dsl.solve(ted_dsl.load(write(tmp_path, text), overrides=WEEK | sizes), samples=1)
    made = result.schedule()["retrofitted.unit1.power_mw"].sum()
    missed = result.operation.missed["retrofitted"]["permit"]
    assert missed == pytest.approx(max(made / 44_000 - 1, 0), abs=1e-7)
    assert made == pytest.approx(44_000, rel=0.01)


@pytest.mark.parametrize("scenario", ["on_forecasts", "stops_on_forecasts"])
def test_sizes_do_no_worse_than_those_of_perfect_foresight_on_any_threads(scenario):
    days = WEEK | {"season.length": "4 day", "season.per_year": "38", "season.step": "2 h"}
    study = ted_dsl.load(FUXIN, scenario, days)
    result = ted_dsl.solve(study, samples=2)
    foreseen = ted_dsl.load(FUXIN, "plants_stop" if "stops" in scenario else None, days)
    ideal = make_plan(configure(foreseen, samples=2), Options())
    sizes = carry_out(ideal, Options().start_control(10)).sizes["retrofit"]
    units = "MW", "MW", "MWh"
    fixed = {
        f"retrofit.{k}": f"{x!r} {u}" for k, x, u in zip(sizes._fields, sizes, units, strict=True)
    }
    at_those, on_one_thread = (
        ted_dsl.solve(ted_dsl.change(study, fixed), samples=2, threads=count) for count in (2, 1)
    )
    assert on_one_thread.to_dict() == at_those.to_dict()
    assert result.annual_profit >= at_those.annual_profit - 1e-6 * result.annual_income
    assert result.search.optimum.bound is None
    assert "on forecasts" in result.summary()


def test_a_limit_on_curtailment_is_not_dropped_for_a_design_that_earns_more(tmp_path):
    text = f'include "{FUXIN.as_posix()}"\nconstraint policy {{ curtailment_rate <= 8 % }}'
    study = ted_dsl.load(
        write(tmp_path, text), "on_forecasts", WEEK | {"quote.boiler": "3e6 CNY/MW"}
    )
    result = ted_dsl.solve(study, samples=2, alternatives=True)
    assert result.annual_profit < 0
    assert result.retrofitted.curtailment_rate < 0.5 * result.baseline.curtailment_rate
    assert "acts as a price" in " ".join(result.summary().split())


def test_a_search_that_runs_out_of_time_says_so():
    study = ted_dsl.load(FUXIN, "on_forecasts", WEEK | {"solve.time_limit": "1e-6 s"})
    result = ted_dsl.solve(study, samples=2)
    assert result.builds
    assert any("time limit ended the search" in each.message for each in result.warnings)


def test_a_cluster_gives_the_same_answer():
    distributed = pytest.importorskip("distributed")
    sizes = {"retrofit.boiler_power": "50 MW", "retrofit.storage_power": "400 MW"}
    study = ted_dsl.load(
        FUXIN, "stops_on_forecasts", WEEK | sizes | {"retrofit.storage_energy": "1 GWh"}
    )
    local = {"host": "127.0.0.1", "dashboard_address": None, "n_workers": 1, "processes": False}
    with distributed.LocalCluster(**local, protocol="tcp") as cluster:
        remote = ted_dsl.solve(study, samples=3, scheduler=cluster.scheduler_address)
    assert remote.to_dict() == ted_dsl.solve(study, samples=3).to_dict()


def test_a_report_says_what_to_expect_on_forecasts(tmp_path, capsys):
    assert (
        run(["solve", str(village.write(tmp_path)), "--json", "--out", str(tmp_path / "out")]) == 0
    )
    found = json.loads(capsys.readouterr().out)
    assert found["operation"] is None
    assert 0 < found["on_forecasts"]["annual_income"] <= found["annual_income"] * (1 + 1e-9)
    assert "expect about" in (tmp_path / "out/report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"operation.known": "5 h"}, "shorter than known"),
        ({"operation.commit_every": "5 h"}, "shorter than commit_every"),
        ({"operation.wind_forecast": "by_step([1, 2, 3] MW)"}, "4"),
        ({"hill.power": "[1 MW, 2 MW]"}, "the wind lists 2 winters"),
        ({"hill.power": "[1, 2] MW", "operation.wind_forecast": "[1, 2, 3] MW"}, "lists 3 winters"),
    ],
)
def test_rules_that_cannot_hold_are_refused_at_their_place(tmp_path, changes, words):
    with pytest.raises(ted_dsl.TedError, match=words) as raised:
        ted_dsl.load(write(tmp_path, CALM), overrides=changes)
    assert raised.value.diagnostics[0].place


def test_each_listed_winter_has_its_own_forecast(tmp_path):
    changes = {"hill.power": "[60, 0] MW", "operation.wind_forecast": "[60, 0] MW"}
    result = ted_dsl.solve(ted_dsl.load(write(tmp_path, CALM), overrides=changes))
    assert result.baseline.operating_cost == pytest.approx(4 * 50 * 30 / 2)
    assert np.all(result.schedule(1)["wind_forecast_mw"] == 0)

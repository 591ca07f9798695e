"""One design for years that differ, on the village that can be worked out by hand.

Each MW of its boiler lets in 2 MW of wind and saves 1,200 t of coal a year, and costs a tenth of
its price a year. With no discounting, 2030 counts 25 % of the ten years and 2034 the other 75 %.
"""

import json

import numpy as np
import pytest
from typer.testing import CliRunner

import ted_dsl
from ted_dsl.cli.app import app
from ted_dsl.report.text.premises import taken_for_granted
from ted_dsl.results.validation import Validation
from tests.properties.schedule_check import checked_income
from tests.report import village
from tests.small_specs import FUXIN

SPEC = village.REGION + village.RETROFIT + "future { years = [2030, 2034] }\n"
# The wind falls from 40 to 20 MW. So the first 10 MW earn 120,000 a year each, and the next 30,000.
FALLING = {"farm.power": "by_year([2030, 2034], [40, 20] MW)", "list.boiler_power": "500 CNY/kW"}
DEAR = {"future.scenarios": "[dear]", "future.chances": "[50] %"}


def solved(folder, overrides, extra="", scenario=None, **options):
    study = ted_dsl.load(village.write(folder, SPEC + extra), scenario, overrides)
    return ted_dsl.solve(study, **options)


def boiler(result):
    return result.sizes["retrofit"].boiler_power


@pytest.mark.parametrize("engine", ["auto", "lp"])
def test_the_design_is_for_the_whole_lifetime(tmp_path, engine):
    result = solved(tmp_path, FALLING, engine=engine)
    assert (boiler(result), result.annual_profit) == pytest.approx((10, 700_000), rel=1e-4)
    assert result.baseline.wind_available_mwh == pytest.approx(25 * 2400)
    first_year = result.alternatives["first_year_only"]
    assert first_year.sizes["retrofit"].boiler_power == pytest.approx(20, rel=1e-4)
    assert (first_year.annual_profit, first_year.npv) == pytest.approx((5e5, 5e6), rel=1e-3)


def test_finance_uses_each_years_own_income(tmp_path):
    result = solved(tmp_path, FALLING | {"retrofit.boiler_power": "20 MW"})
    assert result.future.income_by_year == pytest.approx({2030: 2.4e6, 2034: 1.2e6})
    finance = result.finance
    assert finance.incomes == pytest.approx([2.4e6, 2.1e6, 1.8e6, 1.5e6, *[1.2e6] * 6])
    assert finance.payback_years == pytest.approx(5 + 1 / 1.2)  # 9 of 10 million in five years
    assert finance.debt_service_cover == pytest.approx(1.2)
    at_its_rate = sum(x / (1 + finance.irr) ** n for n, x in enumerate(finance.incomes, 1))
    assert at_its_rate == pytest.approx(result.investment)


def test_p90_is_that_of_the_first_year_and_the_mean_is_levelised(tmp_path):
    winters = "by_year([2030, 2034], [1, 0.5]) * [40, 30, 20] MW"
    fixed = {"farm.power": winters, "retrofit.boiler_power": "20 MW"}
    result, first = solved(tmp_path, fixed), solved(tmp_path, fixed | {"future.years": 2030})
    assert result.validation.exceeded(0.9) == pytest.approx(first.validation.exceeded(0.9))
    assert result.finance.debt_service_cover_p90 == pytest.approx(
        first.finance.debt_service_cover_p90
    )
    assert result.validation.annual_profit == pytest.approx(result.annual_profit)
    assert result.annual_profit < first.annual_profit


@pytest.mark.parametrize("objective", ["profit", "npv"])
def test_a_future_with_all_of_the_chance_equals_its_scenario(tmp_path, objective):
    terms = FALLING | {"economics.discount_rate": "5 %", "economics.equity_share": "50 %"}
    terms |= {"solve.objective": f'"{objective}"'}
    certain = solved(tmp_path, terms | DEAR | {"future.chances": "[100] %"})
    scenario = solved(tmp_path, terms, scenario="dear")
    for key in ("sizes", "annual_profit", "finance", "baseline", "retrofitted", "optimizer"):
        assert certain.to_dict()[key] == scenario.to_dict()[key]
    assert certain.schedule().equals(scenario.schedule())
    assert certain.future.scenarios["base"].annual_profit < certain.annual_profit


def test_a_future_with_no_chance_cannot_make_the_study_fail(tmp_path):
    never = {"future.scenarios": "[cold]", "future.chances": "[0] %"}
    result = solved(tmp_path, FALLING | never, "scenario cold { 城市.heat = 900 MW }")
    assert boiler(result) == pytest.approx(10, rel=1e-4)
    assert result.to_dict()["future"]["scenarios"]["cold"]["npv"] is None
    ted_dsl.write(result, tmp_path / "out")


@pytest.mark.parametrize("run", [ted_dsl.check, ted_dsl.solve])
def test_demand_that_cannot_be_met_names_its_year_and_future(tmp_path, run):
    extra = "scenario cold { 城市.heat = if(calendar_year < 2032, 100 MW, 900 MW) }"
    cold = {"future.scenarios": "[cold]", "future.chances": "[1] %"}
    with pytest.raises(ted_dsl.InfeasibleError, match=r"\(in 2034 of the future cold\)"):
        run(ted_dsl.load(village.write(tmp_path, SPEC + extra), overrides=cold))


@pytest.mark.parametrize("budget", ["", ", investment <= 9e6 CNY"])
def test_a_limit_on_curtailment_holds_in_every_year(tmp_path, budget):
    """Levelised, 10 MW would curtail 20 %. But 2030 needs 15 MW, whose last MWh loses 4.17."""
    result = solved(tmp_path, FALLING, f"constraint c {{ curtailment_rate <= 25 % {budget} }}")
    assert (boiler(result), result.annual_profit) == pytest.approx((15, 600_000), rel=1e-3)
    assert result.search.optimum.bound == pytest.approx(600_000, rel=1e-3)
    assert result.curtailment_target.reached_rate == pytest.approx(0.25, abs=1e-4)
    assert result.curtailment_target.last_mwh_cost == pytest.approx(2e4 / 1200, rel=0.01)
    assert checked_income(result) == pytest.approx(result.annual_income)


def test_a_limit_may_tighten_and_one_out_of_reach_names_its_year(tmp_path):
    limit = "constraint c { curtailment_rate <= if(calendar_year < 2032, 100 %, 10 %) }"
    dear_boiler = FALLING | {"list.boiler_power": "5000 CNY/kW"}
    assert boiler(solved(tmp_path, dear_boiler, limit)) == pytest.approx(9, rel=1e-3)
    with pytest.raises(ted_dsl.InfeasibleError, match=r"in 2034: the best rate .* 50\.00 %"):
        solved(tmp_path, dear_boiler | {"retrofit.boiler_power": "0 .. 5 MW"}, limit)


def test_a_budget_of_a_later_year_binds_too(tmp_path):
    budget = "constraint c { investment <= by_year([2030, 2034], [9e6, 2e6] CNY) }"
    assert boiler(solved(tmp_path, FALLING, budget)) == pytest.approx(4, rel=1e-4)


def test_a_boiler_that_is_yet_to_be_built_covers_the_coldest_year(tmp_path):
    extra = "heat_boiler spare { fuel = coal, heat = 0 .. 500 MW, fuel_per_heat = 0.2 t/MWh, "
    extra += "price = 1e6 CNY/MW }"
    growing = {"城市.heat": "by_year([2030, 2034], [100, 130] MW)", "farm.power": "0 MW"}
    result = solved(tmp_path, growing | {"retrofit.boiler_power": "0 MW"}, extra)
    assert result.baseline_sizes["spare"].heat == pytest.approx(30, abs=1e-3)
    assert result.sizes["spare"].heat == pytest.approx(30, abs=1e-3)


def test_regret_is_the_profit_of_each_design_in_every_case(tmp_path):
    extra = "scenario small { retrofit.boiler_power = 0 .. 5 MW }"
    spec = village.write(tmp_path, SPEC + extra)
    flags = [f"--set={key}={value}" for key, value in FALLING.items()]
    printed = CliRunner().invoke(app, ["compare", str(spec), "--json", *flags]).stdout
    regrets = {name: case["regret"] for name, case in json.loads(printed).items()}
    # With coal twice as dear, 20 MW earn 2 million, and 10 MW earn 1.9.
    assert regrets["base"]["dear"]["annual_profit"] == pytest.approx(1.9e6, rel=1e-4)
    assert regrets["base"]["dear"]["regret"] == pytest.approx(1e5, rel=1e-2)
    assert regrets["dear"]["base"]["regret"] == pytest.approx(2e5, rel=1e-2)
    assert regrets["small"]["base"]["annual_profit"] == pytest.approx(3.5e5, rel=1e-4)
    assert regrets["base"]["small"] is None
    assert "Design of dear" in CliRunner().invoke(app, ["compare", str(spec), *flags]).stdout


def test_check_shows_each_key_that_varies(tmp_path):
    study = ted_dsl.load(village.write(tmp_path, SPEC), overrides=FALLING | DEAR)
    assert ted_dsl.check(study).to_dict()["future"]["varying"] == {
        "coal.price": {"base": [100, 100], "dear": [200, 200]},
        "farm.power": {"base": [40, 20], "dear": [40, 20]},
    }


def test_the_report_says_what_changes_and_how_bad_a_future_can_be(tmp_path):
    result = solved(tmp_path, FALLING | DEAR | {"retrofit.boiler_power": "10 MW"})
    ted_dsl.write(result, tmp_path / "out")
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert "base (a chance of 50 %), the net present value is 7.00 million CNY" in page
    assert "these change: farm.power." in page
    assert "The future dear (50 %) changes coal.price." in page
    assert "stay as they are" not in page
    lines = result.figures["Income by year"].data
    assert [line.y[0] for line in lines] == pytest.approx([1.2e6, 2.4e6])
    swings = result.tables["Sensitivity"]
    assert swings.loc["Fuel price"].tolist() == pytest.approx([1.3e6 - 3.6e5, 1.3e6 + 3.6e5])


SHORT = {"season.length": "4 day", "season.per_year": 40, "solve.samples": 2}
SHORT |= {"winter_by_day": 0.8, "winter_by_week": 0.8}
TWO_YEARS = {"future.years": "[2027, 2035]", "farms.turbines": "by_year([2027, 2035], [600, 800])"}
FIXED = {"retrofit.boiler_power": "40 MW", "retrofit.storage_power": "400 MW"}
FIXED |= {"retrofit.storage_energy": "1500 MWh"}


@pytest.mark.parametrize("scenario", ["plants_stop", "on_forecasts", "stops_on_forecasts"])
def test_with_stops_and_forecasts_each_year_earns_what_it_would_alone(scenario):
    def income(changes):
        study = ted_dsl.load(FUXIN, scenario, SHORT | FIXED | TWO_YEARS | changes)
        return ted_dsl.solve(study).future.income_by_year

    assert income({}) == pytest.approx(
        income({"future.years": 2027}) | income({"future.years": 2035})
    )


def test_on_forecasts_a_future_that_hardly_differs_keeps_the_design_under_a_limit(tmp_path):
    extra = "constraint c { curtailment_rate <= 25 % }\noperation { wind_error = 0 % }\n"
    extra += "scenario twin { coal.price = 100.001 CNY/t }"
    alone = solved(tmp_path, FALLING, extra)
    for chance in (50, 0):
        twin = {"future.scenarios": "[twin]", "future.chances": f"[{chance}] %"}
        result = solved(tmp_path, FALLING | twin, extra)
        prices = [each.studies[0].operation.wind_price for each in result.study.futures.futures]
        assert prices == pytest.approx([alone.study.operation.wind_price] * 2, rel=0.01)
        assert prices[0] > 0


def test_on_forecasts_a_limit_that_is_missed_draws_a_warning(tmp_path):
    text = f'include "{FUXIN.as_posix()}"\nconstraint c {{ curtailment_rate <= 99 % }}'
    study = ted_dsl.load(village.write(tmp_path, text), overrides=SHORT | FIXED)
    foreseen = 100 * ted_dsl.solve(study).retrofitted.curtailment_rate
    spec = village.write(tmp_path, text.replace("99", f"{foreseen + 0.01:.3f}"))
    blind = {"operation.look_ahead": "4 h", "operation.commit_every": "4 h"}
    result = ted_dsl.solve(ted_dsl.load(spec, overrides=SHORT | FIXED | blind))
    assert result.curtailment_target.reached_rate > result.curtailment_target.rate
    assert "above its limit" in str(result.warnings)


def test_limits_that_differ_are_shown_and_one_that_cannot_be_kept_names_its_year(tmp_path):
    extra = "constraint c { curtailment_rate <= if(calendar_year < 2032, 90 %, 10 %) }\n"
    extra += "constraint d { retrofit.boiler_power >= least }\nlet least = 1 MW"
    study = ted_dsl.load(village.write(tmp_path, SPEC + extra))
    varying = ted_dsl.check(study).to_dict()["future"]["varying"]
    assert varying == {"curtailment_rate": {"base": pytest.approx([90, 10])}}
    with pytest.raises(ted_dsl.InfeasibleError, match="least in 2034"):
        solved(tmp_path, {"least": "by_year([2030, 2034], [1, 60] MW)"}, extra)


def test_the_first_page_knows_what_only_one_future_has(tmp_path):
    extra = (
        "scenario late { 热电.start_cost = 1 CNY, coal.price = (calendar_year - 1930) * 1 CNY/t }"
    )
    future = {"future.scenarios": "[late]", "future.chances": "[10] %"}
    result = solved(tmp_path, future | {"retrofit.boiler_power": "10 MW"}, extra)
    granted = " ".join(taken_for_granted(result))
    assert "at least in some years or futures: 热电" in granted
    assert "Over the years, these change: coal.price" in granted


def test_with_few_samples_p90_comes_from_each_futures_own_spread():
    poor, rich = np.array([-11.0, -10, -9]), np.array([990.0, 1000, 1010])
    mixed = Validation((poor + rich) / 2, first_year=((poor, 0.5), (rich, 0.5)))
    assert mixed.exceeded(0.9) == pytest.approx(Validation(poor).exceeded(0.8), abs=1e-2)

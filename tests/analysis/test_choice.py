"""A design that beats a heuristic choice takes its place, and a heuristic never claims a proof."""

import json

import attrs
import openpyxl
import pytest

import ted_dsl
from ted_dsl.cli import run
from ted_dsl.plugin import Optimum
from ted_dsl.simulation.plan.dispatch import Method
from ted_dsl.simulation.plan.extras import EXTRAS
from ted_dsl.study.study import PluginBlock
from tests.analysis.given_sizes import solved_at
from tests.small_specs import FREE_SIZES, TWO_HOURS, two_hours, write

NOISY = FREE_SIZES | {"town.power_uncertainty": "2 %", "solve.samples": "4"}
STOPS = {"unit.start_cost": "100 CNY"}
DEAR = {f"quote.{key}": "1e6 CNY/kW" for key in ("boiler_power", "storage_power")}
OWN_FUNDS = {"economics.discount_rate": "30 %", "economics.equity_share": "100 %"}


@attrs.frozen
class Largest:
    """As poor a search as any: it takes the tops of the ranges."""

    name = "largest"

    def optimize(self, problem):
        return Optimum(problem.upper)


def poorly_sized(study):
    return attrs.evolve(study, optimizer=PluginBlock("solve", Largest(), "tests"))


def words_of(result, lang="en"):
    return " ".join(result.summary(lang).split())


@pytest.mark.parametrize("changes", [{}, STOPS, {"solve.objective": '"npv"'} | OWN_FUNDS])
def test_the_best_of_the_other_designs_becomes_the_choice(tmp_path, changes):
    study = two_hours(tmp_path, NOISY | changes)
    result = ted_dsl.solve(poorly_sized(study), alternatives=True)
    data, key = result.to_dict(), "npv" if "solve.objective" in changes else "annual_profit"
    others = [*filter(None, data["alternatives"].values()), *data["budget_curve"]]
    chosen = (data | data["finance"])[key]
    assert max(result.sizes["retrofit"]) < 100
    assert max(design[key] for design in others) == pytest.approx(chosen)
    own = solved_at(study, result.sizes)
    assert result.annual_profit == pytest.approx(own.annual_profit)
    assert result.validation.profits == pytest.approx(own.validation.profits)
    assert "found as an alternative" in words_of(result)


def test_a_small_study_with_stops_tries_them_unasked(tmp_path):
    study = poorly_sized(two_hours(tmp_path, NOISY | STOPS))
    result = ted_dsl.solve(study)
    assert result.to_dict()["alternatives"] is None
    assert max(result.sizes["retrofit"]) < 100
    assert result.sizes == ted_dsl.solve(study, alternatives=True).sizes


def test_asking_later_leaves_the_result_as_it_is_and_says_what_does_better(tmp_path):
    result = ted_dsl.solve(poorly_sized(two_hours(tmp_path, NOISY)))
    before = result.summary()
    ted_dsl.write(result, tmp_path)
    assert result.alternatives["boiler_only"].annual_profit > result.annual_profit
    assert result.summary() == before
    assert "Solve with alternatives=True" in (tmp_path / "report.html").read_text("utf-8")


def test_every_output_is_of_the_new_choice(tmp_path, capsys, monkeypatch):
    study = poorly_sized(two_hours(tmp_path, NOISY))
    monkeypatch.setattr(ted_dsl, "load", lambda *_: study, raising=False)
    assert run(["solve", study.source, "--out", str(tmp_path)]) == 0
    best = ted_dsl.solve(study, alternatives=True)
    headline = best.summary().splitlines()[0]
    assert headline != ted_dsl.solve(study).summary().splitlines()[0]
    assert headline in capsys.readouterr().out
    assert headline in (tmp_path / "report.html").read_text("utf-8")
    written = json.loads((tmp_path / "result.json").read_text())
    assert written | {"on_forecasts": None} == best.to_dict()
    assert written["on_forecasts"]["annual_profit"] == pytest.approx(best.annual_profit)
    rows = openpyxl.load_workbook(tmp_path / "results.xlsx").worksheets[0].values
    assert any(headline in str(cell) for row in rows for cell in row)


def test_an_alternative_that_breaks_a_ratio_of_the_spec_is_not_chosen(tmp_path):
    spec = write(tmp_path, TWO_HOURS.replace("storage_power = 10 MW", "storage_to_boiler = 20"))
    changes = {"retrofit.boiler_power": "0 .. 100 MW", "retrofit.storage_energy": "0"}
    result = ted_dsl.solve(ted_dsl.load(spec, None, changes), optimizer="ipcg", alternatives=True)
    boiler, tank_power, _ = result.sizes["retrofit"]
    assert tank_power == pytest.approx(20 * boiler)
    assert result.alternatives["boiler_only"].annual_profit > result.annual_profit > 0
    ted_dsl.write(result, tmp_path)
    assert "ratio between sizes rules it out" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize(("changes", "is_proved"), [({}, True), (STOPS, False)])
def test_only_a_proof_says_that_nothing_pays(tmp_path, changes, is_proved):
    result = ted_dsl.solve(two_hours(tmp_path, FREE_SIZES | DEAR | changes))
    assert not result.builds
    assert ("no size earns more" in words_of(result)) == is_proved
    assert ("cheaper equipment would not do" in words_of(result)) == is_proved
    assert ("更大的方案仍可能盈利" in words_of(result, "zh")) != is_proved
    compared = ted_dsl.Comparison({"one": result})._repr_html_()
    assert ("No case makes a profit" in compared) == is_proved


@pytest.mark.parametrize(
    ("changes", "samples", "is_proved"), [({}, 4, True), ({}, 2, False), (STOPS, 4, False)]
)
def test_only_a_proof_on_all_samples_says_that_no_npv_is_positive(
    tmp_path, capsys, monkeypatch, changes, samples, is_proved
):
    few = attrs.evolve(EXTRAS[Method.DYNAMIC_PROGRAM], alternative_samples=samples)
    monkeypatch.setitem(EXTRAS, Method.DYNAMIC_PROGRAM, few)
    prices = {"quote.boiler_power": "400 CNY/kW", "quote.storage_power": "1e6 CNY/kW"}
    study = two_hours(tmp_path, NOISY | OWN_FUNDS | prices | changes)
    flags = [f"--set={key}={value}" for key, value in study.overrides.items()]
    assert run(["solve", study.source, "--alternatives", *flags]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    assert ("No design has a positive" in printed) == is_proved
    assert ("The search found no design with a positive" in printed) != is_proved

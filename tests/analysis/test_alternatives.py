import json

import attrs
import pytest

import ted_dsl
from ted_dsl.cli import run
from ted_dsl.simulation.plan.dispatch import Method
from ted_dsl.simulation.plan.extras import EXTRAS
from tests.report import village
from tests.small_specs import FREE_SIZES, GAS_TOWN, OWNER, two_hours, write

NO_TANK = {"retrofit.storage_power": "0", "retrofit.storage_energy": "0"}
PUMP = "heat_pump river { power = 0 .. 50 MW, cop = 2, price = 900 CNY/kW }"
OWN_FUNDS = {"economics.discount_rate": "10 %", "economics.equity_share": "100 %"}


def test_each_alternative_is_what_the_restricted_spec_gives(tmp_path):
    def solved(changes):
        return ted_dsl.solve(two_hours(tmp_path, FREE_SIZES | OWN_FUNDS | changes, PUMP))

    no_boiler, no_pump = {"retrofit.boiler_power": "0"}, {"river.power": "0"}
    restrictions = {
        "boiler_only": NO_TANK | no_pump,
        "tank_only": no_boiler | no_pump,
        "heat_pump_only": NO_TANK | no_boiler,
        "best_npv": {"solve.objective": '"npv"'},
    }
    found = solved({}).alternatives
    assert list(found) == list(restrictions)
    for name, changes in restrictions.items():
        got, expected = found[name], solved(changes)
        assert (got.investment, got.annual_profit, got.npv, got.curtailment_rate) == pytest.approx(
            (
                *(expected.investment, expected.annual_profit, expected.finance.npv),
                expected.retrofitted.curtailment_rate,
            ),
            rel=1e-3,
        )


def test_the_json_has_them_only_on_request_and_null_for_those_that_do_not_apply(tmp_path, capsys):
    def printed(*flags):
        assert run(["solve", str(village.write(tmp_path)), "--json", *flags]) == 0
        return json.loads(capsys.readouterr().out)

    assert printed()["alternatives"] is None
    data = printed("--alternatives")
    offered = [name for name, each in data["alternatives"].items() if each]
    assert offered == ["boiler_only", "tank_only", "best_npv"]
    assert data["alternatives"]["heat_pump_only"] is None
    assert data["alternatives"]["tank_only"]["investment"] == 0
    curve = [(point["budget"], point["annual_profit"]) for point in data["budget_curve"]]
    assert curve == [pytest.approx((5e5 * n, 5.5e5 * n), rel=1e-3) for n in (1, 2, 3, 4)]


def test_what_the_spec_forbids_is_no_alternative(tmp_path):
    found = village.solved(tmp_path, {"retrofit.boiler_power": "5 .. 50 MW"}).alternatives
    assert list(found) == ["boiler_only", "best_npv"]
    assert not ted_dsl.solve(two_hours(tmp_path)).alternatives


def test_one_that_cannot_keep_the_constraints_is_named(tmp_path):
    text = village.REGION + village.RETROFIT + "constraint green { curtailment_rate <= 10 % }"
    result = village.solved(tmp_path, text=text)
    assert result.alternatives["tank_only"] is None
    assert "keeps the constraints: Tank only" in result.tables["Alternatives"].attrs["note"]


def test_on_fewer_winters_they_are_sized_on_a_typical_one_and_valued_on_all(tmp_path, monkeypatch):
    few = attrs.evolve(EXTRAS[Method.DYNAMIC_PROGRAM], alternative_samples=1)
    monkeypatch.setitem(EXTRAS, Method.DYNAMIC_PROGRAM, few)
    # No boiler pays in the first winter, which has no wind to spare.
    winters = {"coal.price": "[100, 200, 300] CNY/t"}
    winters["hill.power"] = f"[{', '.join(f'by_step([0, {x}] MW)' for x in (0, 100, 100))}]"
    result = ted_dsl.solve(two_hours(tmp_path, FREE_SIZES | winters))
    on_all = ted_dsl.solve(two_hours(tmp_path, FREE_SIZES | winters | NO_TANK))
    found = result.alternatives["boiler_only"]
    assert (found.samples, found.valued_samples, found.proved) == (1, 3, False)
    assert found.annual_profit == pytest.approx(on_all.annual_profit, 1e-3)
    assert "sized on as few as 1 of 3 samples" in result.tables["Alternatives"].attrs["note"]


def test_a_budget_is_net_of_the_boiler_that_would_be_built_anyway(tmp_path):
    changes = {"old.price": "10 EUR/MW", "river.power": "0 .. 8 MW"}
    study = ted_dsl.load(write(tmp_path, GAS_TOWN + OWNER), overrides=changes)
    curve = ted_dsl.solve(study, alternatives=True).to_dict()["budget_curve"]
    assert len(curve) == 4
    for point in curve:
        assert point["investment"] == pytest.approx(point["budget"], rel=1e-3)


def test_scenarios_are_listed_with_their_own_sizes_and_one_that_fails_says_why(tmp_path):
    text = village.REGION + village.RETROFIT + "scenario calm { farm.power = 10 MW }\n"
    spec = village.write(tmp_path, text + "scenario cold { 城市.heat = 500 MW }")
    table = ted_dsl.solve(ted_dsl.load(spec, "dear")).tables["Sizes in other cases"]
    boilers = table.loc["retrofit: boiler, electric input"].drop("Unit").to_dict()
    assert boilers == pytest.approx({"This study": 20, "base": 20, "calm": 5}, rel=1e-3)
    assert "cold cannot be solved" in table.attrs["note"]


def test_cases_with_different_baselines_are_ranked_by_their_total_cost(tmp_path, capsys):
    spec = str(village.write(tmp_path))
    run(["compare", spec])
    assert "lowest is 9.80 million CNY, for base" in " ".join(capsys.readouterr().out.split())
    run(["sweep", spec, "list.boiler_power", "100 CNY/kW", "200 CNY/kW", "--steps", "2"])
    printed = capsys.readouterr().out
    assert "Total annual cost" in printed
    assert "baselines differ" not in printed

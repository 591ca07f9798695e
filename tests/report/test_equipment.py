"""The report lists whatever a study has."""

import attrs
import numpy as np
import pytest

import ted_dsl
from ted_dsl.dispatch.equipment.base import COMMON_ACCOUNT_LABELS, GRID
from ted_dsl.report.sections import flows
from ted_dsl.study.blocks.cooler import Cooler
from tests.report.village import solved
from tests.small_specs import GAS_TOWN, OWNER, TWO_TOWNS, write

NO_FUEL = """
season { start = 2022-01-10, length = 2 h }
economics { discount_rate = 0 %, lifetime = 10 year }
demand town { heat = 30 MW }
solar roofs { power = [by_step([20, 0] MW), by_step([15, 5] MW)] }
market spot { price = [50, 70] EUR/MWh, import_limit = 50 MW, export_limit = 0 }
heat_pump old { power = 15 MW, cop = 2, existing = true }
heat_pump new { power = 0 .. 10 MW, cop = 3, price = 10 EUR/MW }
"""
MUST_DUMP = """
demand town { heat = by_step([10, 30] MW) }
heat_boiler old { fuel = gas, heat = 20 .. 25 MW, fuel_per_heat = 1 MWh/MWh }
cooler fans { capacity = 50 MW }
ted tank { boiler_power = 0, storage_power = 5 MW, storage_energy = 5 MWh, existing = true }
"""
NEW_BOILER = GAS_TOWN + OWNER.replace("0 .. 100 MW,", "0 .. 100 MW, price = 1000 EUR/MW,")
SPECS = {
    "no fuel": NO_FUEL,
    "a cooler and a tank that stands": GAS_TOWN + MUST_DUMP,
    "two networks": GAS_TOWN + TWO_TOWNS,
    "a boiler that is avoided": NEW_BOILER,
    "only a boiler": NEW_BOILER.replace("= 10 MW,", "= 0 .. 10 MW,").replace("100 EUR", "1e5 EUR"),
}


def result_of(folder, text):
    return ted_dsl.solve(ted_dsl.load(write(folder, text)))


@pytest.mark.parametrize("text", SPECS.values(), ids=SPECS)
def test_what_is_drawn_adds_up_to_the_demand(tmp_path, text):
    result = result_of(tmp_path, text)
    ted_dsl.write(result, tmp_path)
    drawn = flows.Flows(result, result.schedule())
    for case in drawn.cases:
        for balance in (GRID, *drawn.networks):
            total = sum((flow.values for flow in drawn.through(case, balance)), np.zeros(2))
            assert list(total) == pytest.approx(list(drawn.demand(balance)), abs=1e-3)


def test_a_kind_that_the_report_has_no_words_for_is_listed_all_the_same(tmp_path, monkeypatch):
    monkeypatch.delattr(Cooler, "legends")
    monkeypatch.delitem(COMMON_ACCOUNT_LABELS, "heat_dumped_mwh")
    result = result_of(tmp_path, GAS_TOWN + MUST_DUMP)
    assert result.tables["Each block"].loc["fans"].tolist() == ["Heat dumped", "MWh/year", 5]
    assert "fans: heat (−)" in [trace.name for trace in result.figures["Heat: now"].data]


def test_solar_is_curtailed_under_its_own_name_and_plant_that_stands_is_used(tmp_path):
    result = result_of(tmp_path, NO_FUEL)
    assert "Solar curtailed" in result.summary()
    assert "Wind" not in result.summary()
    assert list(result.tables["Income by item"].index) == ["Market", "Total"]
    assert "old: heat pump, full-load hours" in result.tables["Utilisation"].index
    assert "1 solar" in ted_dsl.check(result.study)._repr_html_()


def test_the_summary_says_what_boiler_to_build_and_what_is_avoided(tmp_path):
    alone = " ".join(result_of(tmp_path, SPECS["only a boiler"]).summary().split())
    assert alone.startswith("Build only the heat boiler")
    assert "old: a heat boiler of 30 MW." in alone
    avoided = " ".join(result_of(tmp_path, NEW_BOILER).summary().split())
    assert "14 MW, where without the retrofit 30 MW would be needed" in avoided
    assert "The investment is 15,000 EUR less than without the retrofit." in avoided


def test_each_plant_and_the_boilers_hours_match_the_hand_calculation(tmp_path):
    result = solved(tmp_path)
    plant = result.tables["Each block"].loc["热电"].set_index("Figure")["Change"]
    expected = {"Power made": -48_000, "Heat made": -48_000, "Fuel: coal": -24_000}
    assert plant.to_dict() == pytest.approx(expected, rel=1e-4)
    assert result.tables["Utilisation"]["Value"].tolist() == pytest.approx([2400], rel=1e-4)
    month = result.tables["Operation by month"].loc["2024-01"]
    assert (month["Heat demand"], month["Electric boiler"]) == pytest.approx((2400, 480), rel=1e-4)


def test_charts_that_are_compared_share_a_scale_and_axes_have_words(tmp_path):
    figures = solved(tmp_path).figures
    before, after = (figures[f"Power: {case}"].layout.yaxis.range for case in ("before", "after"))
    assert before == after
    assert before[0] < -20 < 140 < before[1]
    assert figures["Profit (CNY/year)"].layout.yaxis.title.text == "retrofit: tank, heat held (MWh)"


def test_an_account_that_is_new_to_the_totals_gets_a_row(tmp_path):
    result = solved(tmp_path)
    blocks = {**result.retrofitted.blocks, "farm": {"icing_loss_mwh": 7.0}}
    changed = attrs.evolve(result, retrofitted=attrs.evolve(result.retrofitted, blocks=blocks))
    assert changed.tables["Each block"].loc["farm"].tolist() == ["Icing loss", "MWh/year", 0, 7, 7]

"""A block that is only its two files and its registration, from the spec to the report.

Each of the two steps stands for 1,000 h a year, and capital costs a tenth a year.

The flywheel moves the town's 10 MW from the dear step to the cheap one, for which it holds 20 MWh.
That saves 80 EUR on each of 10,000 MWh, less 5 EUR of wear: 750,000 EUR. It costs 4.6 million, or
506,000 EUR a year with its O&M. So each MW with its 2 MWh makes a profit of 24,400 EUR.

The tank moves 4 MW of heat to the step with cheap gas, and holds 8 MWh. That saves 20 EUR on each
of 4,000 MWh. It costs 120,000 EUR, so its profit is 80,000 - 12,000 = 68,000 EUR.
"""

import json
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import ted_dsl
from ted_dsl.dispatch.equipment import KINDS
from ted_dsl.editor.draft import Draft
from ted_dsl.editor.form import inputs_of
from ted_dsl.report.sections.diagram import Link, diagram
from tests.blocks.flywheel.block import Flywheel
from tests.blocks.flywheel.equipment import FlywheelEquipment
from tests.report import messages
from tests.small_specs import write

TOWN = """
season { start = 2024-01-01, length = 4 h, step = 2 h, per_year = 500 }
economics { discount_rate = 0 %, lifetime = 10 year }
demand town { power = 10 MW, heat = 4 MW }
market spot { price = by_step([20, 100] EUR/MWh), import_limit = 50 MW, export_limit = 0 }
fuel gas { price = by_step([10, 30] EUR/MWh) }
heat_boiler old { fuel = gas, heat = 0 .. 20 MW, fuel_per_heat = 1 MWh/MWh }
prices quote using turnkey {
  boiler_power = 100 EUR/kW
  storage_power = 10 EUR/kW
  storage_energy = 10 EUR/kWh
  fixed_om = 0 %/year
}
ted tank { boiler_power = 0, storage_power = 0 .. 10 MW, storage_energy = 0 .. 20 MWh }
"""
WHEEL = """
flywheel wheel {
  power = 0 .. 15 MW
  energy = 0 .. 50 MWh
  wear = 5 EUR/MWh
  price_per_power = 100 EUR/kW
  price_per_energy = 180 EUR/kWh
  fixed_om = 1 %/year
}
"""
TANK_PROFIT, PROFIT_PER_MW = 68_000, 24_400


def about(expected):
    return pytest.approx(expected, rel=1e-4, abs=1e-2)


@pytest.fixture(scope="module", autouse=True)
def registered():
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(KINDS, "flywheel", (Flywheel, FlywheelEquipment))
        yield


def loaded(folder, text=WHEEL, changes=None):
    return ted_dsl.load(write(folder, TOWN + text), overrides=changes)


@pytest.fixture(scope="module")
def result(registered, tmp_path_factory):
    return ted_dsl.solve(loaded(tmp_path_factory.mktemp("spec")))


@pytest.fixture(scope="module")
def out(result, tmp_path_factory):
    folder = tmp_path_factory.mktemp("out")
    ted_dsl.write(result, folder)
    return folder


def test_check_counts_it_among_what_is_to_be_built(tmp_path):
    shown = ted_dsl.check(loaded(tmp_path))._repr_html_()
    assert "1 flywheel" in shown
    assert "To be built: tank, wheel." in shown


def test_both_sizes_are_chosen_and_priced(result):
    assert result.sizes["wheel"] == about((10, 20))
    assert result.investment == about(4_600_000 + 120_000)
    assert result.annual_profit == about(10 * PROFIT_PER_MW + TANK_PROFIT)


@pytest.mark.parametrize(
    ("rule", "sizes", "profit"),
    [
        ("investment <= 2420000 EUR", (5, 10), 5 * PROFIT_PER_MW),
        ("wheel.energy <= 8 MWh", (4, 8), 4 * PROFIT_PER_MW),
        ("wheel.power <= 3 MW", (3, 6), 3 * PROFIT_PER_MW),
        # 5 MWh more cost 99,000 EUR a year.
        ("wheel.level <= 80 % * wheel.energy", (10, 25), 10 * PROFIT_PER_MW - 99_000),
        ("total(wheel.discharge) <= 80 % * wheel.energy", (10, 25), 10 * PROFIT_PER_MW - 99_000),
    ],
)
def test_a_budget_or_a_constraint_binds_it(tmp_path, rule, sizes, profit):
    bound = ted_dsl.solve(loaded(tmp_path, f"{WHEEL}constraint limit {{ {rule} }}"))
    assert bound.sizes["wheel"] == about(sizes)
    assert bound.annual_profit == about(profit + TANK_PROFIT)


def test_its_keys_may_list_winters(tmp_path):
    listed = ted_dsl.solve(loaded(tmp_path, changes={"wheel.wear": "[5, 15, 10] EUR/MWh"}))
    assert listed.sample_profits.tolist() == about([312_000, 212_000, 262_000])
    assert listed.variation.varied == ("wheel.wear (measured)",)
    assert listed.schedule(2)["retrofitted.wheel.discharge_mw"].tolist() == about([0, 10])
    assert listed.alternatives["flywheel_only"].sizes["wheel"] == about((10, 20))


def test_one_that_stands_needs_no_prices_and_is_part_of_the_baseline(tmp_path):
    text = "flywheel wheel { power = 5 MW, energy = 10 MWh, wear = 5 EUR/MWh, existing = true }"
    standing = ted_dsl.solve(loaded(tmp_path, text + "\nconstraint c { wheel.power <= 6 MW }"))
    assert standing.baseline.cost_items["wear"] == about(25_000)
    assert standing.annual_profit == about(TANK_PROFIT)
    with pytest.raises(ted_dsl.TedError, match="its energy cannot be a range"):
        loaded(tmp_path, text, {"wheel.energy": "0 .. 10 MWh"})


def test_where_it_does_not_pay_the_summary_says_how_near_it_comes(tmp_path):
    # A MW and a MWh earn 500 * 75 EUR, and cost 11 % of 1 million.
    changes = {"wheel.price_per_energy": "900 EUR/kWh", "tank.storage_energy": "0 MWh"}
    summary = " ".join(ted_dsl.solve(loaded(tmp_path, changes=changes)).summary().split())
    assert "(a flywheel of 1 MWh at 1 MW) earns 34 % of its annual cost" in summary


def test_it_has_an_alternative_of_its_own_and_is_in_no_other(result):
    wheel, tank = (result.alternatives[name] for name in ("flywheel_only", "tank_only"))
    assert (*wheel.sizes["wheel"], *wheel.sizes["tank"]) == about((10, 20, 0, 0, 0))
    assert (*tank.sizes["wheel"], *tank.sizes["tank"]) == about((0, 0, 0, 4, 8))
    assert (wheel.annual_profit, tank.annual_profit) == about((10 * PROFIT_PER_MW, TANK_PROFIT))


def test_the_json_has_its_sizes_and_its_parts_of_each_total(out):
    data = json.loads((out / "result.json").read_text())
    assert data["sizes"]["wheel"] == about({"power_mw": 10, "energy_mwh": 20})
    assert data["details"]["wheel"] == about({"rotor_mass_t": 600})
    assert data["alternatives"]["flywheel_only"]["investment"] == about(4_600_000)
    investment, cost, income = data["items"].values()
    assert (investment["motor"], investment["rotor"]) == about((1_000_000, 3_600_000))
    assert (cost["motor_om"], cost["rotor_om"]) == about((10_000, 36_000))
    assert income["wear"] == about(-50_000)
    assert sum(income.values()) == about(data["annual_income"])


def test_the_schedule_has_its_columns(out):
    own = pd.read_csv(out / "schedule.csv").filter(like=".wheel.")
    assert own.round(2).to_dict("list") == {
        "retrofitted.wheel.charge_mw": [10, 0],
        "retrofitted.wheel.discharge_mw": [0, 10],
        "retrofitted.wheel.level_mwh": [20, 0],
    }


def test_the_summary_describes_it_in_its_own_words(result):
    assert "wheel: a flywheel of 20 MWh (600 t) at 10 MW." in result.summary()


def test_the_report_has_its_labels_and_calls_it_no_heat_pump(out):
    page = (out / "report.html").read_text("utf-8").partition("<body>")[2]
    labels = messages.in_source(Path(__file__).parent / "flywheel")
    assert {"Flywheel only", "Wear of bearings", "Spinning up"} <= labels.keys()
    assert [label for label in labels if label not in page] == ["a flywheel of {energy} at {power}"]
    assert "heat pump" not in page.lower()


def test_its_level_and_sizes_are_not_drawn_as_a_tanks(result):
    assert [line.name for line in result.figures["Tank level"].data] == ["tank: after"]
    assert list(result.figures["Flywheel level"].data[0].y) == about([20, 0])
    figures = ted_dsl.Comparison(base=result).figures
    assert list(figures["Tanks, all TEDs"].data[0].y) == about([8])
    assert list(figures["flywheel, energy held"].data[0].y) == about([20])


def test_the_workbook_has_its_figures(out):
    book = openpyxl.load_workbook(out / "results.xlsx", data_only=True)

    def figure(sheet, name):
        return next(row[-1] for row in book[sheet].values if row[0] == name)

    assert figure("Sizes", "wheel: flywheel, energy held") == about(20)
    assert figure("Investment by item", "Steel rotor") == about(3_600_000)
    assert figure("Cost by item", "Steel rotor O&M") == about(36_000)
    assert figure("Income by item", "Wear of bearings") == about(-50_000)
    assert figure("Income by item", "Total") == about(750_000 + 80_000)
    assert figure("Utilisation", "wheel: flywheel, full cycles") == about(500)


def test_the_page_has_its_keys_and_draws_it(tmp_path):
    spec = write(tmp_path, TOWN + WHEEL)
    inputs = {each.key: each for each in inputs_of(Draft(spec), None) if "wheel" in each.group}
    assert [key for key, each in inputs.items() if each.is_size] == ["power", "energy"]
    assert (inputs["wear"].numbers, inputs["wear"].unit) == ((5,), "EUR/MWh")
    (box,) = (box for box in diagram(ted_dsl.load(spec)).boxes if box.name == "wheel")
    assert (box.detail, box.links, box.is_new) == ("flywheel", [Link(0, True, True)], True)

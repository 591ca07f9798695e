"""What the report says and shows where plants stop or change mode."""

import attrs
import pytest

import ted_dsl
from ted_dsl.results.commitment import SecondOpinion
from tests.small_specs import write

# In the two windy hours the plant's minimum burns 20 t an hour, unless it stops. Its heat then
# comes from the tank or the boiler, or from its cut-off mode, which burns 8 t.
TOWN = """
season { start = 2022-01-10, length = 4 h, per_year = 1000 }
economics { discount_rate = 0 %, lifetime = 10 year }
fuel coal { price = 100 CNY/t }
demand town { power = 100 MW, heat = 10 MW }
chp unit {
  fuel = coal
  corner_heat = [0, 50, 50, 0] MW
  corner_power = [50, 50, 100, 100] MW
  fuel_per_power = 0.4 t/MWh
  fuel_per_heat = 0
  start_cost = 100 CNY
}
wind hill using series { power = by_step([0, 200, 200, 0] MW) }
mode cutoff { plant = unit, corner_heat = [10, 50] MW, corner_power = [20, 20] MW, price = 1e6 CNY }
prices quote using turnkey {
  boiler_power = 100 CNY/kW, storage_power = 10 CNY/kW, storage_energy = 10 CNY/kWh, fixed_om = 0
}
ted new {
  boiler_power = 0 .. 40 MW, storage_power = 0 .. 40 MW, storage_energy = 0 .. 80 MWh
  boiler_efficiency = 100 %
}
"""
NO_TED = {f"new.{key}": "0" for key in ("boiler_power", "storage_power", "storage_energy")}


@pytest.fixture(scope="module")
def spec(tmp_path_factory):
    return write(tmp_path_factory.mktemp("stops"), TOWN)


@pytest.fixture(scope="module")
def sized(spec):
    return ted_dsl.solve(ted_dsl.load(spec))


def words_of(result):
    return " ".join(result.summary().split())


def with_commitment(result, **changes):
    return attrs.evolve(result, commitment=attrs.evolve(result.commitment, **changes))


def test_the_chart_and_the_table_show_stops_and_modes(spec, sized):
    def states(result, case):
        return result.figures[f"When each plant runs: {case}"].data[0].z.tolist()

    assert (states(sized, "before"), states(sized, "after")) == ([[1] * 4], [[1, 0, 0, 1]])
    after = sized.tables["Each block"].loc["unit"].set_index("Figure")["After"]
    assert (after["Starts"], after["Hours on"]) == pytest.approx((1000, 2000))
    assert sized.tables["Income by item"].loc["Starts"].item() == pytest.approx(-1e5)
    with_mode = ted_dsl.solve(ted_dsl.load(spec, overrides=NO_TED))
    assert states(with_mode, "after") == [[1, 2, 2, 1]]
    assert "cutoff: buy this option." in words_of(with_mode)


def test_the_alternatives_come_near_the_hand_calculation(sized, tmp_path):
    profits = {name: design.annual_profit for name, design in sized.alternatives.items()}
    assert profits["options_only"] == pytest.approx(2.4e6 - 1e5)
    assert profits["boiler_only"] == pytest.approx(3.9e6 - 1e5, rel=0.01)
    assert profits["tank_only"] == pytest.approx(3.9e6 - 3e4, rel=0.01)
    ted_dsl.write(sized, tmp_path, lang="zh")
    assert "其他方案来自简短的启发式搜索" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"proved": True, "sizes_proved": True}, "before and after. The sizes are proved"),
        ({"proved": False, "income_range": None}, "stops and modes are heuristic"),
        ({"sizes_proved": False}, "The sizes are heuristic"),
        (
            {"proved": False, "income_range": (3.9e6, 3.95e6)},
            "proved to lie between 3.90 million CNY and 3.95 million CNY a year",
        ),
        ({"proved": False, "income_range": (1e6, 9e6)}, "no close bound is proved"),
        (
            {"proved": False, "income_range": (1e6, 9e6), "method": "milp"}
            | {"baseline_gap": 2e3, "retrofitted_gap": 3e3},
            "The gap is 2,000 CNY a year before and 3,000 CNY after",
        ),
        (
            {"proved": False, "second_opinion": SecondOpinion(8.0, -0.0123)},
            "on 8 days of one sample moved their income by -1.2 %",
        ),
        ({"ended_by": "time limit"}, "reached its time limit"),
        ({"ended_by": "interrupt"}, "was interrupted"),
    ],
)
def test_the_summary_says_what_is_proved(sized, changes, words):
    assert words in words_of(with_commitment(sized, **changes))


def test_a_solve_that_was_cut_short_is_reported_without_the_extras(sized, tmp_path):
    result = with_commitment(sized, ended_by="interrupt")
    ted_dsl.write(result, tmp_path)
    first = (tmp_path / "report.html").read_text("utf-8").partition("</section>")[0]
    assert "was interrupted" in first
    assert "Every plant may stop" in first
    assert not {"Alternatives", "Sensitivity"} & set(result.tables)

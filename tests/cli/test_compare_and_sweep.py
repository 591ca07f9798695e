import json

import pytest
import typer
from typer.testing import CliRunner

from ted_dsl import TedError
from ted_dsl.cli.compare import compare
from ted_dsl.cli.sweep import sweep
from tests.report.village import REGION, write


def run(command, *arguments):
    app = typer.Typer()
    app.command()(command)
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False).stdout


def test_compare_solves_the_base_and_each_scenario(tmp_path):
    text = run(compare, write(tmp_path), "--out", tmp_path)
    assert "4.60 million CNY a year, for dear" in text
    results = json.loads((tmp_path / "result.json").read_text())
    profits = {name: result["annual_profit"] for name, result in results.items()}
    assert profits == pytest.approx({"base": 2.2e6, "dear": 4.6e6}, rel=1e-4)


def test_compare_needs_a_scenario(tmp_path):
    with pytest.raises(TedError, match="no scenario"):
        run(compare, write(tmp_path, REGION))


def test_sweep_converts_units_and_sizes_again(tmp_path):
    ends = ("list.boiler_power", "100 CNY/kW", "1900000 CNY/MW", "--steps", 3)
    swept = json.loads(run(sweep, write(tmp_path), *ends, "--json", "--out", tmp_path))
    assert (swept["values"], swept["unit"]) == ([100, 1000, 1900], "CNY/kW")
    profits = [result["annual_profit"] for result in swept["results"]]
    assert profits == pytest.approx([2.2e6, 0.4e6, 0], rel=1e-4)


@pytest.mark.parametrize(
    ("ends", "values", "profits"),
    [
        # The boiler saves 2.4 million a year, and its 2 million are repaid over ten years.
        (("economics.discount_rate", "2 %", "8 %"), [2, 8], [2.4e6 - 222_653, 2.4e6 - 298_059]),
        (("season.per_year", "50", "100"), [50, 100], [1.0e6, 2.2e6]),
        (("economics.lifetime", "10 year", "20 year"), [10, 20], [2.2e6, 2.3e6]),
    ],
)
def test_sweep_takes_shares_plain_numbers_and_years(tmp_path, ends, values, profits):
    swept = json.loads(run(sweep, write(tmp_path), *ends, "--steps", 2, "--json"))
    assert swept["values"] == values
    assert [each["annual_profit"] for each in swept["results"]] == pytest.approx(profits, rel=1e-4)


@pytest.mark.parametrize(
    ("ends", "words"),
    [
        (("coal.prize", "1 CNY/t", "2 CNY/t"), "prize"),
        (("coal.price", "1 CNY/t", "1 CNY/t"), "two different ends"),
        (("coal.price", "1 CNY/t", "2 MW"), "MW"),
        (("season.per_year", "1", "2 MW"), "MW"),
    ],
)
def test_a_sweep_that_makes_no_sense_is_refused(tmp_path, ends, words):
    with pytest.raises(TedError, match=words):
        run(sweep, write(tmp_path), *ends)

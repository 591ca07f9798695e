import html
import json
import pickle
import re

import pandas as pd
import plotly.graph_objects as go
import pytest

import ted_dsl
from ted_dsl.analysis import findings
from tests.report import village

SPECS = {
    "builds": {},
    "builds nothing": {"overrides": {"list.boiler_power": "9000 CNY/kW"}},
    "nothing to size": {"text": village.REGION},
    "random": {
        "overrides": {"城市.power": "120 MW", "城市.heat_uncertainty": "2 %", "solve.samples": 4}
    },
    "a market and no wind": {
        "text": village.REGION.replace(
            "wind farm using series { power = 40 MW }",
            "market spot { price = -9 CNY/MWh, import_limit = 50 MW, export_limit = 50 MW }",
        )
        + village.RETROFIT
    },
}


def titles_on_page(folder):
    """Of the figures, and of the tables."""
    page = (folder / "report.html").read_text(encoding="utf-8").partition("<body>")[2]
    found = re.findall(r'<h3>(.*)</h3>(?:</summary>)?\s*<div class="(\w+)"', page)
    return ([html.unescape(t) for t, k in found if k == kind] for kind in ("chart", "scroll"))


@pytest.mark.parametrize("spec", SPECS.values(), ids=SPECS)
def test_a_result_offers_all_that_its_report_shows(tmp_path, spec):
    result = village.solved(tmp_path, **spec)
    ted_dsl.write(result, str(tmp_path))
    charts, tables = titles_on_page(tmp_path)
    assert list(result.figures) == charts
    assert set(result.tables) >= set(tables) > set()
    assert all(isinstance(each, go.Figure) for each in result.figures.values())
    assert all(isinstance(each, pd.DataFrame) for each in result.tables.values())


def test_tables_and_figures_hold_the_results_numbers(tmp_path):
    result = village.solved(tmp_path)
    assert result.tables["Money"].loc["Profit", "Value"] == result.annual_profit
    bars = result.figures["Investment by item"]
    assert sum(bars.data[0].x) == pytest.approx(result.investment)
    assert bars.layout.title.text == "Investment by item"
    bars.update_layout(title="mine")
    assert result.figures["Investment by item"].layout.title.text == "Investment by item"
    assert pickle.loads(pickle.dumps(result)).tables["Sizes"].equals(result.tables["Sizes"])
    with pytest.raises(KeyError, match="Through the season"):
        result.figures["Season"]


def test_asking_for_one_figure_does_not_start_the_work_of_the_others(tmp_path, monkeypatch):
    started = []
    for owner, name in [
        (findings, "surface"),
        (findings, "sensitivity"),
        (findings, "other_designs"),
        (ted_dsl.Result, "schedule"),
    ]:

        def noting(result, name=name, work=getattr(owner, name)):  # noqa: B008
            started.append(name)
            return work(result)

        monkeypatch.setattr(owner, name, noting)
    result = village.solved(tmp_path)
    assert result.figures["Cost by item"].data
    assert "Break-even" in result.tables
    assert started == []
    assert result.figures["Profit (CNY/year)"].data
    assert result.figures["Wind curtailed (%)"].data
    assert started == ["surface"]
    assert result.figures["热电"].data
    assert "What moves the profit" in result.figures
    assert started == ["surface", "schedule"]


def test_compare_and_sweep_offer_and_write_their_report(tmp_path):
    path = village.write(tmp_path)
    compared = ted_dsl.compare(path)
    swept = ted_dsl.sweep(path, "coal.price", "100 CNY/t", "200 CNY/t", steps=2)
    assert isinstance(compared, dict)
    for found in (compared, swept):
        ted_dsl.write(found, tmp_path)
        assert json.loads((tmp_path / "result.json").read_text()) == found.to_dict()
        assert list(found.figures) == next(titles_on_page(tmp_path))
        profits = found.tables["Side by side"].loc["Profit"].tolist()
        assert profits == ["CNY/year", pytest.approx(2.2e6, 1e-4), pytest.approx(4.6e6, 1e-4)]
        assert "4.60" in found._repr_html_()


def test_results_that_cannot_stand_side_by_side_are_refused(tmp_path):
    yuan = village.solved(tmp_path)
    euros = village.solved(tmp_path, text=village.REGION.replace("CNY", "EUR"))
    for found, message in [
        (ted_dsl.Comparison(one=yuan, other=euros), "different currencies"),
        ({}, "one or more results"),
        (yuan.study, "this is a Study"),
    ]:
        with pytest.raises(ted_dsl.TedError, match=message):
            ted_dsl.write(found, tmp_path)


def test_everything_displays_as_tables_with_the_users_text_escaped(tmp_path):
    wind = pd.Series([40.0, None, *[40.0] * 22], name="<img src=x>")
    overrides = {"farm.power": ted_dsl.from_pandas(wind, "MW", gaps="1 h")}
    study = ted_dsl.load(village.write(tmp_path, name="<img>.ted"), overrides=overrides)
    result = ted_dsl.solve(study)
    checked, compared = ted_dsl.check(study), ted_dsl.Comparison({"<img>": result})
    for found in (study, checked, result, compared):
        cell = found._repr_html_()
        assert "<table>" in cell
        assert "&lt;img" in cell
        assert "<img" not in cell
    assert "2.20" in result._repr_html_()
    assert checked.tables["Fleet against demand"].loc["Heat", "Plant capacity"] == 200
    assert study.tables["Series"].loc["<img src=x>", "Mean"] == 40

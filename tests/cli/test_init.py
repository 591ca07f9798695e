import json
import re
import shlex
from pathlib import Path

import pytest

import ted_dsl
from ted_dsl.cli import run

TABLES = sorted(Path(__file__).parents[2].glob("specs/prices/*.ted"))


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_commands_that_init_suggests_build_something_without_a_warning(capsys):
    assert run(["init", "new town/my study.ted"]) == 0
    suggested = re.findall(r"^  ted-dsl (.*)", capsys.readouterr().out, re.MULTILINE)
    assert [run(shlex.split(line)) for line in suggested] == [0, 0]
    result = json.loads(Path("results/result.json").read_text(encoding="utf-8"))
    assert result["warnings"] == []
    assert result["annual_profit"] > 0
    assert min(result["sizes"]["retrofit"].values()) > 0


def test_the_starter_takes_the_danish_table_as_its_comment_says():
    run(["init"])
    spec = Path("study.ted")
    text = spec.read_text().replace("prices/liaoning", "prices/denmark")
    spec.write_text(text.replace("0 CNY/t", " EUR/t"))
    assert ted_dsl.load(spec, "dear_coal").currency == "EUR"


@pytest.mark.parametrize("table", TABLES, ids=lambda table: table.name)
def test_each_table_is_written_and_each_figure_has_a_source_or_is_assumed(table):
    run(["init"])
    text = Path("prices", table.name).read_text(encoding="utf-8")
    assert text == table.read_text(encoding="utf-8")
    figures = re.findall(r"^  \w+ = .*", text, re.MULTILINE)
    assert figures
    assert all(re.search("# (paper|catalogue|assumed)", line) for line in figures)


def test_an_existing_spec_stops_everything(capsys):
    Path("study.ted").write_text("mine")
    assert run(["init"]) == 2
    assert "study.ted exists already" in capsys.readouterr().err
    assert [path.read_text() for path in Path().iterdir()] == ["mine"]


def test_an_existing_table_is_kept_and_named(capsys):
    Path("prices").mkdir()
    table = Path("prices/liaoning.ted")
    table.write_text("mine")
    assert (run(["init"]), table.read_text()) == (0, "mine")
    assert f"Kept {table}" in capsys.readouterr().out


def test_a_failure_leaves_no_half_study(capsys):
    Path("prices").write_text("a file")
    assert run(["init"]) == 2
    assert "cannot write prices" in capsys.readouterr().err
    assert list(Path().iterdir()) == [Path("prices")]

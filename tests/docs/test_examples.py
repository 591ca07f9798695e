"""CONTRIBUTING.md says what is done with each kind of block."""

import re
import shutil
import sys
from pathlib import Path
from types import ModuleType

import pytest

from ted_dsl import TedError, language
from ted_dsl.starter import write_starter
from tests.docs.fragments import SPECS, make_up_tables
from tests.docs.pages import PAGES, ROOT, fences_of
from tests.docs.reader import Reader

TUTORIAL = ROOT / "docs/tutorial.md"


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setitem(sys.modules, "__main__", ModuleType("__main__"))


def follow(markdown, name="page.md"):
    shutil.copytree(SPECS, "specs")
    write_starter(Path("study.ted"))
    Reader(name, runs_commands=False).follow(list(fences_of(markdown)))


def test_the_tutorial_works_from_an_empty_folder_and_prints_what_it_shows():
    Reader(str(TUTORIAL), runs_commands=True).follow(list(fences_of(TUTORIAL.read_text("utf-8"))))
    assert "windiest week" in Path("results/report.html").read_text("utf-8")
    assert Path("turbines/report.html").is_file()


@pytest.mark.parametrize("page", sorted(set(PAGES) - {TUTORIAL}), ids=lambda page: page.name)
def test_every_example_works(page):
    markdown = page.read_text("utf-8")
    marks = re.findall(r"(?m)^[ >]*(?:```|~~~)", markdown)
    assert len(marks) == 2 * len(list(fences_of(markdown)))
    follow(markdown, str(page))


def test_every_call_of_read_in_a_sentence_or_a_table_works():
    text = "\n".join(page.read_text("utf-8") for page in PAGES)
    expressions = re.findall(r'`([^`=\n]*read\("[^`\n]*)`', text)
    assert expressions
    Path("season.ted").write_text("season { start = 2021-11-01, length = 1 day }")
    for expression in expressions:
        made_up = make_up_tables(expression)
        assert language.evaluate(Path("season.ted"), expression).is_series
        made_up[0].unlink()


@pytest.mark.parametrize(
    ("markdown", "failure", "message"),
    [
        ("```ted\nfuel coal { prize = 1 CNY/t }\n```", TedError, "has no key prize"),
        ("```text\nchp new { fuel = coal }\n```", TedError, "needs corner_heat"),
        ("```ted\nfuel coal { price = 1 CNY/t\n```", TedError, "never closed"),
        ("```ted\nscenario s { coal.price = 1 MW }\n```", TedError, "money per t"),
        ("- item\n\n  ```python\n  import ted_dsl\n  ted_dsl.lode\n  ```", AttributeError, "lode"),
        ("```sh\ncd x && .venv/bin/ted-dsl solve a.ted --fast\n```", Exception, "--fast"),
        ('```python\nprint(1.1)\n```\n```text title="Output"\n1.0\n```', AssertionError, "1.1"),
        ("```py\nprint()\n```", AssertionError, "nothing checks"),
    ],
)
def test_a_faulty_example_is_caught(markdown, failure, message):
    with pytest.raises(failure, match=message):
        follow(markdown)

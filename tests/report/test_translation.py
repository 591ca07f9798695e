import html
import json
import re
from string import Formatter

import openpyxl
import polib
import pytest

import ted_dsl
from ted_dsl.cli import run
from ted_dsl.report.text.numbers import money
from ted_dsl.report.text.translation import LANGUAGES, speaking
from tests.report import messages, village
from tests.report.test_equipment import SPECS
from tests.small_specs import write
from tests.surface.commands import SPECS as SURFACE_SPECS

# Units, names of programs and methods, and what a spec may leave unwritten.
UNTRANSLATED = {"MW", "MWe", "MWth", "MWh", "SHA", "ted", "dsl", "compare", "fast", "base", "case"}
UNTRANSLATED |= {"lp", "exact", "ipcg", "operation"}


def fields(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name}


def test_every_language_has_a_catalogue():
    assert {path.stem for path in messages.CATALOGUES} == LANGUAGES.keys() - {"en"}


@pytest.mark.parametrize("path", messages.CATALOGUES, ids=lambda path: path.stem)
def test_every_text_has_a_translation_with_the_same_fields(path):
    entries = {entry.msgid: entry for entry in polib.pofile(path).translated_entries()}
    assert entries.keys() == messages.wanted().keys(), "run python -m tests.report.messages"
    for text, entry in entries.items():
        assert fields(entry.msgstr or entry.msgstr_plural[0]) == fields(text), text


def words_in(text):
    return set(re.findall(r"[A-Za-z]{2,}", text))


def shown_in(folder):
    """All text on the page, in its figures and in the workbook, but for the spec's own lines."""
    page = (folder / "report.html").read_text("utf-8").partition("<body>")[2]
    page = re.sub(r'(?s)<ul class="warnings">.*?</ul>', "", page.partition("<h2>计算依据")[0])
    yield html.unescape(re.sub("<[^>]*>", " ", page))
    for figure in re.findall('data-figure="(.*?)"', page):
        yield from re.findall(r'"(?:name|text)":"(.*?)"', html.unescape(figure))
    for sheet in openpyxl.load_workbook(folder / "results.xlsx", data_only=True):
        yield sheet.title
        if sheet.title not in ("基础数据", "输入参数", "默认参数", "计算记录", "警告信息"):
            texts = (str(cell) for row in sheet.values for cell in row if isinstance(cell, str))
            yield from (text for text in texts if not text.startswith("警告"))


@pytest.mark.parametrize(
    "text",
    [*(path.read_text() for path in SURFACE_SPECS), SPECS["no fuel"], SPECS["only a boiler"]],
    ids=[*(path.stem for path in SURFACE_SPECS), "no fuel", "only a boiler"],
)
def test_a_chinese_report_has_no_english_but_the_specs_own(tmp_path, text):
    result = ted_dsl.solve(ted_dsl.load(write(tmp_path, text)))
    for found in (result, ted_dsl.Comparison(base=result)):
        ted_dsl.write(found, tmp_path, lang="zh")
        shown = re.sub(r"\\u\w{4}", " ", " ".join([result.summary("zh"), *shown_in(tmp_path)]))
        assert words_in(shown) - words_in(text) - UNTRANSLATED == set()


@pytest.mark.parametrize(
    ("amount", "english", "chinese"),
    [
        (168_018_162, "168 million CNY", "1.68亿元"),
        (-9_090_105, "-9.09 million CNY", "-909万元"),
        (999_800, "1.00 million CNY", "100万元"),
        (1_157_171_793, "1.16 billion CNY", "11.6亿元"),
        (59_521, "59,500 CNY", "5.95万元"),
        (72, "72 CNY", "72元"),
        (-1e-9, "0 CNY", "0元"),
    ],
)
def test_money_has_the_digits_that_are_known(amount, english, chinese):
    assert money(amount, "CNY") == english
    with speaking("zh"):
        assert money(amount, "CNY") == chinese


def test_the_flag_changes_the_words_and_not_the_json_or_the_errors(tmp_path, capsys):
    spec = str(village.write(tmp_path))
    for lang in LANGUAGES:
        assert run(["solve", spec, "--lang", lang, "--out", str(tmp_path / lang)]) == 0
    assert run(["compare", spec, "--lang", "zh"]) == 0
    printed = capsys.readouterr().out
    for words in ("年净收益为220万元", "电锅炉", "储热罐", "弃风率", "财务内部收益率", "为460万元"):
        assert words in printed
    english, chinese = (json.loads((tmp_path / x / "result.json").read_text()) for x in LANGUAGES)
    assert english == chinese
    assert run(["solve", spec, "--lang", "cn"]) == 2
    assert capsys.readouterr() == ("", "error: there is no language cn\n  choose en or zh\n")

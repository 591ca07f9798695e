import io
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import ted_dsl
from ted_dsl.cli.code_pages import spell_out_missing_characters

CODE_PAGES = ["cp936", "cp932", "cp949", "cp950", "cp1250", "cp1251", "cp1252", "cp437", "ascii"]


@pytest.fixture
def piped(monkeypatch):
    def piped(text, code_page):
        streams = {name: io.TextIOWrapper(io.BytesIO(), code_page) for name in ("stdout", "stderr")}
        with monkeypatch.context() as patch:
            for name, stream in streams.items():
                patch.setattr(sys, name, stream)
            spell_out_missing_characters()
        for stream in streams.values():
            print(text, end="", file=stream, flush=True)
        (written,) = {stream.buffer.getvalue() for stream in streams.values()}
        return written.decode(code_page)

    return piped


@pytest.mark.parametrize(
    ("code_page", "text", "shown"),
    [
        ("cp936", "热电: 90 m³, −5 °C", "热电: 90 m3, -5 °C"),
        ("cp936", "10³ m²", "10^3 m2"),
        ("cp1252", "Århus ≥ 90 m³ CO₂", "Århus >= 90 m³ CO2"),
        ("cp1252", "热电≤1", r"\u70ed\u7535<=1"),
        ("ascii", "“none” ±5 °C", '"none" +/-5 degC'),
        ("utf-8", "热电 m³ \udcff", r"热电 m³ \udcff"),
    ],
)
def test_only_what_the_code_page_lacks_is_spelled_out(piped, code_page, text, shown):
    assert piped(text, code_page) == shown


@pytest.mark.parametrize("code_page", CODE_PAGES)
def test_no_symbol_in_the_wording_of_results_becomes_an_escape(piped, code_page):
    package = Path(ted_dsl.__file__).parent
    paths = (path for folder in ("report", "study") for path in (package / folder).rglob("*.py"))
    english = (path for path in paths if path.name != "translation.py")
    source = "".join(path.read_text(encoding="utf-8") for path in english)
    symbols = "".join(sorted(character for character in set(source) if not character.isascii()))
    assert "³" in symbols
    assert "\\" not in piped(symbols, code_page)


def test_the_chinese_wording_fits_the_chinese_code_page(piped):
    catalogue = Path(ted_dsl.__file__).parent / "report/locales/zh.po"
    chinese = re.sub(r"(?m)^msgid .*", "", catalogue.read_text("utf-8"))
    characters = "".join(sorted(x for x in set(chinese) if not x.isascii()))
    assert piped(characters, "cp936") == characters


def test_the_program_prints_cubic_metres_into_a_chinese_pipe():
    program = [sys.executable, "-c", "from ted_dsl.cli import main; main()"]
    variables = os.environ | {"PYTHONIOENCODING": "cp936", "COLUMNS": "200"}
    shown = subprocess.check_output([*program, "plugins", "itemized"], env=variables)
    assert "Price per m3 of tank." in shown.decode("cp936")

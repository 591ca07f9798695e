from pathlib import Path

import pytest

from ted_dsl import language
from ted_dsl.editor.buffer import Buffer
from ted_dsl.editor.findings import findings_of
from tests.small_specs import TWO_HOURS

SPECS = Path(__file__).parents[2] / "specs"


@pytest.fixture
def marked(tmp_path):
    """For each open file, the texts that are marked and their messages."""

    def marked(**texts):
        buffers = [Buffer(tmp_path / f"{name}.ted", text) for name, text in texts.items()]
        return [
            [(buffer.text[slice(*each.span)], each.diagnostic.message) for each in findings]
            for buffer, findings in findings_of(buffers).items()
        ]

    return marked


@pytest.mark.parametrize("path", [*SPECS.glob("prices/*.ted"), SPECS / "liaoning_shapes.ted"])
def test_a_sound_fragment_has_no_findings(path):
    buffer = Buffer(path, path.read_text(encoding="utf-8"))
    assert findings_of([buffer]) == {buffer: []}


def test_a_fragment_alone_is_checked_for_keys_and_units_but_not_names(marked):
    text = "chp a like far { fuel = far, colour = 1, power = 2 mW }\nwind b like far { shape = 1 }"
    assert [word for word, _ in marked(part=text)[0]] == ["colour", "mW"]


def test_a_study_without_a_season_is_told_so(marked):
    [[(_, message)]] = marked(main=TWO_HOURS.replace("season {", "# {"))
    assert message == "the spec has no season block"


def test_a_fragment_is_checked_as_part_of_the_open_spec_that_includes_it(marked, tmp_path):
    (tmp_path / "middle.ted").write_text('include "part.ted"')
    found = marked(main=f'include "middle.ted"{TWO_HOURS}', part="let a = coal.price * b")
    assert found == [[('"middle.ted"', "nothing is named b")], [("b", "nothing is named b")]]


def test_open_files_that_include_each_other_both_show_it(marked):
    found = marked(a='include "b.ted"', b='include "a.ted"')
    assert ["circle" in message for [(_, message)] in found] == [True, True]


def test_a_fault_in_a_data_file_is_shown_at_its_name(marked, tmp_path):
    (tmp_path / "heat.csv").write_text("time,heat\n2022-01-10 00:00,90\n2022-01-10 01:00,oops\n")
    text = TWO_HOURS.replace("by_step([90, 100] MW)", 'read("heat.csv", unit = "MW")')
    [[(word, message)]] = marked(main=text)
    assert word == '"heat.csv"'
    assert "oops" in message


def test_a_crash_is_an_error_and_not_a_clean_spec(marked, monkeypatch):
    monkeypatch.setattr(language, "load", lambda *_, **__: 1 / 0)
    [[(_, message)]] = marked(main=TWO_HOURS)
    assert "ZeroDivisionError" in message

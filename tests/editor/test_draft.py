"""Editing a spec through its form, and saving it."""

import shutil

import numpy as np
import pytest

import ted_dsl
from ted_dsl import language, starter
from ted_dsl.editor.draft import ChangedOnDiskError, Draft
from ted_dsl.editor.editing import with_value
from ted_dsl.editor.form import inputs_of, main_inputs
from ted_dsl.editor.reading import DataChoice
from ted_dsl.report.sections.diagram import Link, diagram
from tests.docs.fragments import SPECS, STUDIES
from tests.report import village

SPEC = village.REGION + village.RETROFIT


def set_value(draft, name, value, scenario=None):
    draft.edit(*with_value(draft.document(scenario), name, value, scenario))


def received(study):
    return [(each.block, each.key, each.value) for each in study.assumptions]


@pytest.mark.parametrize("scenario", [None, "stops_on_forecasts", "with_tariff"])
def test_changing_the_form_gives_the_study_that_set_does_and_keeps_every_comment(
    tmp_path, scenario
):
    spec = shutil.copytree(SPECS, tmp_path / "specs") / "fuxin.ted"
    draft, changes = Draft(spec), {}
    comments = [len(buffer.source.comments) for buffer in draft.buffers]
    for each in inputs_of(draft, scenario):
        is_whole = each.declared and each.declared.unit in ("integer", "day")
        if len(each.numbers) == 1 and not is_whole:
            changes[each.name] = each.value_of(f"{0.99 * each.numbers[0]:g}")
    del changes["season.length"]
    changes |= {"coal.emissions": "2 t/t", "retrofit.storage_cost": "1 CNY/MWh"}
    changes |= {"city.power": "1200 MW", "grid_battery.cyclic": "true"}
    changes |= {"financing.tax_rate": "25 %", "financing.loan_rate": "4 %"}
    expected = ted_dsl.load(spec, scenario, changes)
    for name, value in changes.items():
        set_value(draft, name, value, scenario)
    draft.save()
    assert received(ted_dsl.load(spec, scenario)) == received(expected)
    assert [len(buffer.source.comments) for buffer in draft.buffers] == comments


@pytest.mark.parametrize(
    ("before", "name", "value", "after"),
    [
        ("fuel a { price = 1 }", "a.emissions", "2", "fuel a { price = 1, emissions = 2 }"),
        ("fuel a {}", "a.price", "2", "fuel a { price = 2 }"),
        (
            "fuel a { price = 1 # x\n}",
            "a.emissions",
            "2",
            "fuel a { price = 1 # x\n  emissions = 2\n}",
        ),
        ("fuel a {\n  price = 1    # x\n}", "a.price", "100", "fuel a {\n  price = 100  # x\n}"),
        ("fuel a {\n  price = 1\n}", "a.price", "", "fuel a {\n}"),
        ("fuel a {\n  price = 1 # x\n}", "a.price", "", "fuel a {\n  # x\n}"),
        ("fuel a { price = 1, emissions = 2 }", "a.price", "", "fuel a { emissions = 2 }"),
        ("let x = [1, # one\n  2] # two\n", "x", "3", "let x = 3 # two # one\n"),
        ("let x = 1\n", "y", "2", "let x = 1\n\nlet y = 2\n"),
        ("fuel a ｛ price ＝ 1 ｝", "a.price", "2", "fuel a ｛ price ＝ 2 ｝"),
        (
            "fuel a { price = 1 }\nfuel b like a {}",
            "b.price",
            "2",
            "fuel a { price = 1 }\nfuel b like a { price = 2 }",
        ),
    ],
)
def test_an_edit_touches_only_its_own_value(tmp_path, before, name, value, after):
    draft = Draft(village.write(tmp_path, before))
    assert with_value(draft.document(None), name, value, None).text == after


@pytest.mark.parametrize("value", ["1 }", "1, emissions = 5", "1 # why", "1,5 CNY/t", '"'])
def test_what_is_no_value_cannot_break_the_text(tmp_path, value):
    with pytest.raises(ted_dsl.TedError):
        set_value(Draft(village.write(tmp_path)), "coal.price", value)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "gb18030", "utf-16"])
def test_a_file_is_saved_as_it_was(tmp_path, encoding):
    spec = tmp_path / "village.ted"
    spec.write_bytes(SPEC.replace("\n", "\r\n").encode(encoding))
    set_value(draft := Draft(spec), "coal.price", "101 CNY/t")
    before_saving = language.load(spec, reader=draft.files()).input_hashes
    draft.save()
    changed = SPEC.replace("100 CNY/t", "101 CNY/t")
    assert spec.read_bytes() == changed.replace("\n", "\r\n").encode(encoding)
    assert before_saving == ted_dsl.load(spec).input_hashes


def test_text_that_its_encoding_cannot_hold_is_saved_in_utf8(tmp_path):
    (spec := tmp_path / "a.ted").write_bytes("let x = 5 # °C\n".encode("cp1252"))
    set_value(draft := Draft(spec), "x", '"热"')
    draft.save()
    assert spec.read_text("utf-8") == 'let x = "热" # °C\n'


def test_nothing_is_written_if_one_file_changed_on_disk(tmp_path):
    draft = Draft(starter.copy_example("study.ted", tmp_path))
    original, prices = draft.path.read_text(), tmp_path / "prices/liaoning.ted"
    set_value(draft, "coal.price", "1 CNY/t")
    set_value(draft, "quote.tank", "1 CNY/m^3")
    prices.write_text(prices.read_text() + "# new\n")
    assert not draft.follow_disk()
    with pytest.raises(ChangedOnDiskError, match=r"liaoning\.ted"):
        draft.save()
    assert draft.path.read_text() == original


def test_giving_way_to_one_file_keeps_the_edits_of_the_others(tmp_path):
    draft = Draft(starter.copy_example("study.ted", tmp_path))
    set_value(draft, "coal.price", "1 CNY/t")
    set_value(draft, "quote.tank", "1 CNY/m^3")
    draft.path.write_text(theirs := draft.path.read_text() + "# new\n")
    draft.give_way([draft.path])
    draft.save()
    assert draft.path.read_text() == theirs
    assert "tank = 1 CNY/m^3" in (tmp_path / "prices/liaoning.ted").read_text()


def test_a_spec_that_is_gone_from_the_disk_can_be_saved_again(tmp_path):
    draft = Draft(spec := village.write(tmp_path))
    spec.unlink()
    assert draft.follow_disk()
    assert draft.unsaved == [spec]
    draft.save()
    assert (spec.read_text("utf-8"), draft.unsaved) == (SPEC, [])


@pytest.mark.parametrize(
    ("name", "typed", "written"),
    [
        ("coal.price", "９００。５", "900.5 CNY/t"),
        ("coal.price", "1,200", "1,200"),
        ("coal.price", "9 # x", "9 # x"),
        ("season.timezone", "Europe/Berlin", '"Europe/Berlin"'),
        ("season.timezone", '"UTC"', '"UTC"'),
        ("unit1.corner_heat", "0, 180, 400, 0", "[0, 180, 400, 0] MW"),
        ("unit1.corner_heat", "[0, 1] GW", "[0, 1] GW"),
        ("unit1.corner_heat", "1,200", "1,200"),
    ],
)
def test_a_field_completes_what_is_plain_and_guesses_nothing(name, typed, written):
    inputs = {each.name: each for each in inputs_of(Draft(SPECS / "fuxin.ted"), None)}
    assert inputs[name].value_of(typed) == written


def test_an_input_knows_where_its_value_comes_from_and_whether_it_counts():
    draft = Draft(SPECS / "fuxin.ted")
    set_value(draft, "city.heat", "900 MW")
    inputs = {each.name: each for each in inputs_of(draft, "dear_coal")}
    assert [name for name, each in inputs.items() if each.is_of_scenario] == ["coal.price"]
    assert (inputs["unit2.power_ramp"].model, inputs["unit2.fuel_per_heat"].model) == ("unit1", "")
    main = {each.name for each in main_inputs(list(inputs.values()))}
    assert main & {"peak_heat", "peak_power"} == {"peak_power"}


def test_a_file_outside_the_folder_is_not_offered_for_change(tmp_path):
    (tmp_path / "study").mkdir()
    (tmp_path / "prices.ted").write_text(village.RETROFIT)
    (tmp_path / "study/link.ted").symlink_to(tmp_path / "prices.ted")
    for name in ("../prices.ted", "link.ted"):
        draft = Draft(village.write(tmp_path / "study", f'include "{name}"\n{village.REGION}'))
        editable = {each.name: each.is_editable for each in inputs_of(draft, None)}
        assert (editable["coal.price"], editable["list.boiler_power"]) == (True, False)
        assert len(draft.buffers) == 1


@pytest.mark.parametrize(
    ("name", "stored"),
    [
        ("../x", "x"),
        ("..\\..\\x.csv", "x.csv"),
        ("/etc/x.csv", "x.csv"),
        ("C:x.csv", "x.csv"),
        ("..", "data"),
        (".bashrc", "bashrc"),
        ('a"*\n.csv', "a___.csv"),
        ("nul.csv", "_nul.csv"),
        ("village.ted", "village-2.ted"),
        ("CHN_Henan.Zhengzhou.570830_CSWD.epw", "CHN_Henan.Zhengzhou.570830_CSWD.epw"),
        ("y" * 300 + ".csv", "y" * 60 + ".csv"),
    ],
)
def test_new_data_stays_in_the_folder_and_replaces_nothing(tmp_path, name, stored):
    draft = Draft(village.write(tmp_path))
    assert draft.add_data(name, b"1") == stored
    set_value(draft, "x", f'read("{stored}")')
    draft.save()
    assert {path.name for path in tmp_path.iterdir()} == {"village.ted", stored}


def test_data_that_changes_on_disk_is_read_again(tmp_path):
    (data := tmp_path / "heat.csv").write_text("90\n" * 24)
    set_value(draft := Draft(village.write(tmp_path)), "城市.heat", 'read("heat.csv", unit = "MW")')
    language.load(draft.path, reader=draft.files())
    assert not draft.follow_disk()
    data.write_text("8\n" * 24)
    assert draft.follow_disk()
    assert language.load(draft.path, reader=draft.files()).demands[0].heat.max() == 8


def test_the_readers_questions_lead_to_the_series(tmp_path):
    draft = Draft(village.write(tmp_path))
    rows = (f"2023-01-02 {hour:02}:00;1.00{hour % 10};2.000" for hour in range(24))
    file = draft.add_data("a.csv", "\n".join(["time;heat, MW;other", *rows]).encode())
    choice, asked = DataChoice(file, "城市.heat", {"unit": '"MW"'}), []
    while (tried := choice.tried(draft.path, None, draft.files())).reading is None:
        (question,) = tried.questions
        asked += question.answers[0]
        choice = choice.with_answer(question, question.answers[0])
    assert asked == ["column", "decimal", "start"]
    assert tried.reading.value == pytest.approx(1 + np.arange(24) % 10 / 1000)
    first = choice.answered[0]
    assert choice.with_answer(first, first.answers[1]).call() == (
        'read("a.csv", column = "other", unit = "MW")'
    )


@pytest.mark.parametrize("path", STUDIES, ids=lambda path: path.name)
def test_each_example_is_copied_whole_and_has_a_form_and_a_diagram(tmp_path, path):
    copy = starter.copy_example(path.name, tmp_path)
    study, inputs = ted_dsl.load(copy), inputs_of(Draft(copy), None)
    assert starter.copy_example(path.name, tmp_path) != copy
    assert len({each.name for each in inputs}) == len(inputs) >= len(study.assumptions)
    assert {each.name for each in inputs if each.is_size and ".." in each.written} == {
        f"{block.name}.{key}" for block in study.retrofits for key in block.free_sizes
    }
    for each in (each for each in main_inputs(inputs) if each.numbers[0]):
        assert each.scale().low <= each.numbers[0] <= each.scale().high, each.name
    assert {block.name for block in study.plants} <= {box.name for box in diagram(study).boxes}


def test_the_diagram_shows_which_way_power_and_heat_flow(tmp_path):
    links = {box.name: box.links for box in diagram(ted_dsl.load(village.write(tmp_path))).boxes}
    gives, takes, both = (True, False), (False, True), (True, True)
    assert links == {
        "farm": [Link(0, *gives)],
        "热电": [Link(0, *gives), Link(1, *gives)],
        "retrofit": [Link(0, *takes), Link(1, *both)],
        "城市": [Link(0, *takes), Link(1, *takes)],
    }

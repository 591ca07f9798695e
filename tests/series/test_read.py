import gzip
import sys
import zipfile

import openpyxl
import pytest
import xlwt

import ted_dsl
from ted_dsl import TedError
from ted_dsl.language import evaluate
from ted_dsl.series.tables import grid
from tests.properties.saved_tables import packed
from tests.small_specs import TWO_HOURS, write


def hourly(*values, day="2022-01-13", header="time,load"):
    return "\n".join(
        [header, *(f"{day} {hour:02}:00,{value}" for hour, value in enumerate(values))]
    )


@pytest.fixture
def read(tmp_path):
    def read(text, arguments="", season="start = 2022-01-13, length = 3 h", unit="MW"):
        if text is not None:
            (tmp_path / "t.csv").write_text(text, encoding="utf-8")
        spec = write(tmp_path, f"season {{ {season} }}")
        return evaluate(spec, f'read("t.csv", unit = "{unit}", {arguments})')

    return read


@pytest.mark.parametrize(
    ("text", "arguments"),
    [
        ("load\n1\n2\n3\n", ""),
        ("1\n2\n3", ""),
        ("2022-01-13 00:00,1\n2022-01-13 01:00,2\n2022-01-13 02:00,3", ""),
        ("time;load\n;MW\n" + "".join(f"13.1.2022 {h}:00;{h + 1},0\n" for h in range(3)), ""),
        ("Date Time load\n" + "".join(f"2022-01-13 0{h}:00   {h + 1}\n" for h in range(3)), ""),
        ("year,month,day,hour,load\n" + "".join(f"2022,1,13,{h},{h + 1}\n" for h in range(3)), ""),
        ("date,hour,x\n" + "".join(f"2022-01-13,{h},{h}\n" for h in range(1, 25)), ""),
        ("t,x\n" + "".join(f"2022-01-13 0{h}:00-0{h + 1}:00,{h + 1}\n" for h in range(3)), ""),
        ("t,x\n" + "".join(f"2022-01-12 {19 + h}:00-05:00,{h + 1}\n" for h in range(3)), ""),
        (
            "day,"
            + ",".join(map(str, range(1, 25)))
            + "\n20220113,"
            + ",".join(map(str, range(1, 25))),
            "",
        ),
        (hourly(1, "n/e", 3), "gaps = 1 h"),
        (hourly(1, -999, 3), "gaps = 60 min"),
        (hourly(1, 2, 3, "broken", 5), ""),
        (hourly(1, 2, 3) + "\n2022-01-13 01:00,2", ""),
        (hourly(1, 2, 3, day="2016-02-29"), "start = 2016-02-29"),
        (hourly(0, 1, 2, 3), 'timezone = "Europe/Berlin"'),
        (hourly("1.000", "2.000", "3.000"), ""),
        (hourly(1, 2, 3, day="13|01|22"), 'time_format = "%d|%m|%y %H:%M"'),
    ],
)
def test_forms_of_one_series(read, text, arguments):
    text = f"sep=,\n{text}" if "|" in text else text
    assert read(text, arguments).value.tolist() == pytest.approx([1, 2, 3])


@pytest.mark.parametrize(
    ("text", "arguments", "words"),
    [
        (hourly(1, "", 3), "", r't\.csv:3: error: row 3 of column "load" has no value'),
        (hourly(1, "2x", 3), "gaps = 1 h", 'is not a number: "2x"'),
        (hourly(1, "-", "-", 4), "gaps = 1 h", "gaps = 2 h"),
        (hourly(1, "2,5", 3), "", "one cell for each header"),
        (hourly(1, 2, 3, day="2016-01-13"), "", "covers 2016-01-13 .* needs 2022-01-13"),
        (hourly(1, 2, 3) + "\n2022-01-13 01:00,7", "", "rows 3 and 5 .* disagree"),
        (hourly(1, 2, 3, day="01/02/2022"), "", "add time_format"),
        (hourly(1, 2, 3).replace(",", ";") + ".000", "", "add decimal"),
        (hourly(1, 2, 3), 'column = "lod"', 'did you mean "load"'),
        (hourly("1,1", "2,2", "3,3", header="time,a,b"), "", "add column"),
        (hourly(1, 2, 3, day="Thursday"), 'column = "load"', "as a date and time"),
        ("load\n1\n2", "", "2 rows, but the season has 3 steps"),
        (hourly(950, "1.020", 990), "", "add decimal"),
        ("", "", "empty"),
    ],
)
def test_a_fault_names_its_place_and_cure(read, text, arguments, words):
    with pytest.raises(TedError, match=words):
        read(text, arguments)


def test_coarser_rows_are_held_and_energy_becomes_power(read):
    days = "day,heat\n2022-03-26,48\n2022-03-27,46\n2022-03-28,24"
    season = 'start = 2022-03-26, length = 71 h, timezone = "Europe/Berlin"'
    assert read(days, season=season, unit="MWh").value.tolist() == [2] * 47 + [1] * 24


def test_bridging_spikes_and_a_contradicting_unit_are_reported(read):
    def messages(*arguments, **options):
        return " ".join(warning.message for warning in read(*arguments, **options).warnings)

    day = "start = 2022-01-13, length = 24 h"
    assert "bridged 1 h" in messages(hourly(1, "", 3), "gaps = 1 h")
    assert "lone spike of 900" in messages(
        hourly(*range(100, 112), 900, *range(100, 111)), season=day
    )
    assert "seems to be in kW" in messages(hourly(1, 2, 3, header="time,Load [kW]"))
    assert messages(hourly(1, 2, 3, header="time,load_mw")) == ""


def test_a_file_is_read_once_for_all_its_columns(tmp_path, monkeypatch):
    opened, original = [], grid.file_bytes
    monkeypatch.setattr(grid, "file_bytes", lambda path: opened.append(path) or original(path))
    (tmp_path / "t.csv").write_text("a,b\n1,2")
    spec = write(tmp_path, "season { start = 2022-01-13, length = 1 h }")
    total = evaluate(spec, 'read("t.csv", column = "a") + read("t.csv", column = "b")')
    assert (total.value.tolist(), len(opened)) == ([3], 1)


def test_files_past_the_limits_are_refused_unread(tmp_path, read):
    path = tmp_path / "t.csv"
    with path.open("wb") as file:
        file.truncate(grid.MAX_BYTES + 1)
    with pytest.raises(TedError, match="500 MB"):
        read(None)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * 30_000_000)
    with pytest.raises(TedError, match="unpacks to 30 MB"):
        read(None)
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1000000"] = 1
    book.save(path)
    with pytest.raises(TedError, match="cells"):
        read(None)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on a process's memory")
def test_a_workbook_whose_sectors_go_round_in_a_circle_is_an_error(tmp_path, read):
    book, path = xlwt.Workbook(), tmp_path / "t.csv"
    book.add_sheet("data").write(0, 0, 1)
    book.save(path)
    data = bytearray(path.read_bytes())
    directory, table = (int.from_bytes(data[at : at + 4], "little") for at in (48, 76))
    entry = 512 * (table + 1) + 4 * directory
    data[entry : entry + 4] = directory.to_bytes(4, "little")
    path.write_bytes(data)
    with pytest.raises(TedError, match="damaged"):
        read(None)


@pytest.mark.parametrize(
    ("cells", "unit", "expected"),
    [
        (["12℃", "-3 ℃", "0℃"], "degC", [12, -3, 0]),
        (["12°", "-3°", "0"], "degC", [12, -3, 0]),
        (["$20.0", "-$2.5", "$-1.5"], "USD/MWh", [20, -2.5, -1.5]),
        (["$1,020.5", "($2.7)", "$(999)"], "USD/MWh", [1020.5, -2.7, -999]),
        (["1.020,5 €", "2,7- €", "(3,5 €)"], "EUR/MWh", [1020.5, -2.7, -3.5]),
        (["(2.7)", "2.7-", "+2.7"], "MW", [-2.7, -2.7, 2.7]),
        (["0.1234567890123456789", "1.5e3", "−１２"], "MW", [0.1234567890123456789, 1500, -12]),
    ],
)
@pytest.mark.parametrize("stamp", ["2022-01-13 0{}:00;", ""])
def test_cells_may_carry_a_unit_or_an_accountants_minus(read, cells, unit, expected, stamp):
    rows = (f'{stamp.format(hour)}"{cell}"' for hour, cell in enumerate(cells))
    assert (
        read("\n".join(["time;" * bool(stamp) + "x", *rows]), unit=unit).value.tolist() == expected
    )


@pytest.mark.parametrize("cell", ["12k", "1.2M", "(2", "-(2)", "-2-", "2,-", "<5", "2*"])
def test_a_cell_that_may_mean_something_else_is_no_number(read, cell):
    with pytest.raises(TedError, match="is not a number"):
        read(hourly(1, f'"{cell}"', 3))


def test_a_workbooks_numbers_appear_in_messages_as_its_user_sees_them(tmp_path, read):
    rows = [
        [f"2022-01-13 0{hour}:00", value] for hour, value in [(0, 28.32), (0, 0.1 + 0.2), (1, 3)]
    ]
    (tmp_path / "t.csv").write_bytes(packed([["time", 80.5], *rows], "xlsx", "", None))
    with pytest.raises(TedError, match=r"disagree: 28\.32 and 0\.3\n"):
        read(None, 'column = "80.5"')


def test_an_archive_may_hold_notes_and_must_keep_the_limit(tmp_path, read):
    path = tmp_path / "t.csv"
    with zipfile.ZipFile(path, "w") as archive:
        for name in ("data/a.csv", "README.txt", "__MACOSX/data/._a.csv"):
            archive.writestr(name, hourly(1, 2, 3))
    assert read(None).value.tolist() == [1, 2, 3]
    path.write_bytes(gzip.compress(b" " * 21_000_000))
    with pytest.raises(TedError, match="limit of 20 MB"):
        read(None)


def test_a_pattern_keeps_its_files_and_records_the_hash_of_each(tmp_path):
    (folder := tmp_path / "data [1]").mkdir()
    for hour in (0, 1):
        (folder / f"heat_{hour}.csv").write_text(f"time,x\n2022-01-13 0{hour}:00,{90 + hour}")
    (folder / "~$heat_0.csv").write_text("a lock file")
    text = TWO_HOURS.replace("by_step([90, 100] MW)", 'read("data [1]/*heat_?.csv", unit = "MW")')
    study = ted_dsl.load(write(tmp_path, text), overrides={"season.start": "2022-01-13"})
    assert {"data [1]/heat_0.csv", "data [1]/heat_1.csv"} < set(study.input_hashes)
    (folder / "heat_2.csv").write_text("time,x\n2022-01-13 00:00,7")
    assert ted_dsl.change(study, {"coal.price": "1 CNY/t"}).demands[0].heat.tolist() == [90, 91]
    with pytest.raises(TedError, match="no file fits"):
        ted_dsl.change(study, {"town.heat": 'read("*.txt", unit = "MW")'})

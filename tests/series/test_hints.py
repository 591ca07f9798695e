"""Each hint of the reader is followed, and leads to the right values."""

import gzip
import re

import numpy as np
import pytest

from ted_dsl import TedError
from tests.properties.saved_tables import packed, zipped
from tests.series.invented import HOUR, Study, comma, table, times, true

ROW = "{t:%Y-%m-%d %H:%M},{v}"
DAYS = times("2022-01-09", 96, "Europe/Berlin")
PLAIN = table("time,x", ROW, DAYS)
NOON = f"2022-01-10 12:00,{true(DAYS[36])}"
ARGUMENT = r'\b({}) = (?:one of )?("[^"]*"|\[[^\]]*\]|\d+ (?:h|min)|[\d-]{{10}}(?: \d\d:\d\d)?)'


def complaint(study, text, arguments=""):
    """The error, or else the one warning."""
    try:
        (found,) = study.read(text, arguments).warnings
    except TedError as error:
        (found,) = error.diagnostics
    return found


def offered(diagnostic, name):
    """The first value that its hint gives for an argument."""
    return " = ".join(re.search(ARGUMENT.format(name), diagnostic.hint).groups())


def long_rows(t, v):
    stamp = f"{t:%Y-%m-%d %H:%M}"
    return "\n".join(
        f"{stamp},{area},{kind},{t.hour % 7},{v + (area != 'A') + (kind != 1)}"
        for area in "AB"
        for kind in (1, 2)
    )


CURED_BY_AN_ARGUMENT = [
    (
        table("date,kl,x", lambda t, v: f"{t:%F},{t.hour + 1},{v}", DAYS),
        'column = "x"',
        'which "kl" counts',
        "time",
    ),
    (
        table("t,x,height", ROW + ",2.5\n{t:%F %R},1,9.5", DAYS),
        'column = "x"',
        "by .height",
        "where",
    ),
    (
        table(
            "# b in Asia/Tokyo\na,b,x",
            lambda t, v: f"{t - HOUR:%F %R},{t + 8 * HOUR:%F %R},{v}",
            DAYS,
        ),
        'time = "a"',
        "not in Europe",
        "time",
    ),
    (
        table("# Hour ending\nt,x", lambda t, v: f"{t + HOUR:%F %R},{v}", DAYS[3:]),
        "",
        "notes speak",
        "stamps",
    ),
    (table("time,x,y", ROW + ",1", DAYS), "", "2 columns of values", "column"),
    (table("time,x,x\nheight,10,80", ROW + ",1", DAYS), "", "2 columns of values", "column"),
    (table(",north,south\ntime,x,x", ROW + ",1", DAYS), 'column = "x"', "2 columns are", "column"),
    (table("time,wind,\n,10 m,80 m", ROW + ",1", DAYS), 'column = "wind"', "2 columns", "column"),
    (table("t,x,saved", ROW + ",2023-01-01 10:00", DAYS), "", "several columns hold", "time"),
    (table("time,area,kind,n,x", long_rows, DAYS), 'column = "x"', r"area.*A, B.*kind", "where"),
    (
        table("time,area,kind,n,x", long_rows, DAYS),
        'column = "x", where = "kind = 1"',
        r'by "area" \(A, B\)$',
        "where",
    ),
    (
        table("time,area,x", "{t:%Y-%m-%d %H:%M},A,{v}\n{t:%Y-%m-%d %H:%M},B,", DAYS),
        "",
        "told apart",
        "where",
    ),
    (table("time;x", lambda t, v: f"{t:%Y-%m-%d %H:%M};{v:.3f}", DAYS), "", "mark", "decimal"),
    (
        table("t,x", lambda t, v: f"{t + HOUR:%Y-%m-%d %H:%M},{v}", DAYS),
        "",
        "start at 01:00",
        "stamps",
    ),
    (table("t,x", "{t:%Y-%m-%d %H}:30,{v}", DAYS), "", "half a row", "stamps"),
    (table("# UTC\nt,x", ROW, times("2022-01-09", 96)), "", "leaves open", "timezone"),
    (table("t,x", "{t:%Y-%m-%d %H:%M},{v} kW", DAYS), 'unit = "MW"', "cells are in kW", "unit"),
    (table("t,x", "{t:%Y-%m-%d %H:%M},€{v}", DAYS), 'unit = "USD/MWh"', "are in €", "unit"),
    (table("t,x", "{t:%Y-%m-%d %H:%M},{v}%", DAYS), "", "cells are in %", "unit"),
    (PLAIN.replace("x", "负荷").encode("gbk"), 'encoding = "utf-8"', "as utf-8", "encoding"),
    (
        packed([["t", "x"], *([f"{t:%F %R}", true(t)] for t in DAYS)], "xls", "", None),
        "sheet = 2",
        "no sheets",
        "sheet",
    ),
]


@pytest.mark.parametrize(
    ("text", "arguments", "words", "name"),
    CURED_BY_AN_ARGUMENT,
    ids=[case[2] for case in CURED_BY_AN_ARGUMENT],
)
def test_the_argument_that_a_hint_offers_gives_the_right_values(
    tmp_path, text, arguments, words, name
):
    study = Study(tmp_path)
    found = complaint(study, text, arguments)
    assert re.search(words, found.message)
    others = re.sub(rf'{name} = ("[^"]*"|\d)', "", arguments)
    study.assert_right(study.read(text, f"{offered(found, name)}, {others}"))


@pytest.mark.parametrize(
    ("text", "arguments", "hint", "cured_text", "cured_arguments"),
    [
        (PLAIN, 'column = "tim x"', "did you mean", PLAIN, ""),
        (PLAIN, 'column = "load"', 'its columns are "time", "x"', PLAIN, 'column = "x"'),
        (
            table("time,x,x", ROW + ",1", DAYS),
            'column = "x"',
            "rename one",
            table("time,x,y", ROW + ",1", DAYS),
            None,
        ),
        (
            table("", ROW + ",1", DAYS),
            "",
            "a row of headers",
            table("t,x,y", ROW + ",1", DAYS),
            'column = "x"',
        ),
        (
            table("t,x,a", ROW + ",DK2", DAYS),
            'where = "a = DK"',
            "values are DK2",
            None,
            'where = "a = dk2"',
        ),
        (
            table("t,x,a", ROW + ",DK2", DAYS),
            'where = "a > DK"',
            "PriceArea = DK2",
            None,
            'where = "a = DK2"',
        ),
        (PLAIN + "2022-01-10 12:00,7", "", "^delete the wrong one", PLAIN, None),
        (table("t,x", "{t:%Y-%m-%d},{v}", DAYS), "", "its whole time", PLAIN, None),
        (PLAIN.replace(NOON, NOON + "?"), "", "correct the cell", PLAIN, None),
        (PLAIN.replace(NOON, comma(NOON)), "", "needs quotes", PLAIN, None),
        (table("t;x", "{t:%Y-%m-%d %H:%M};{v}", DAYS), 'decimal = ","', "decimal mark", None, ""),
        (
            table("t,x", ROW + " MW", DAYS).replace(NOON + " M", NOON + " k"),
            "",
            "in kW, and most",
            PLAIN,
            None,
        ),
        (
            table("time,x", "{t:%Hh%M %d_%m_%Y},{v}", DAYS),
            "",
            "time_format",
            None,
            'time_format = "%Hh%M %d_%m_%Y"',
        ),
        (
            PLAIN,
            'time_format = "%H %Y"',
            "correct time_format",
            None,
            'time_format = "%Y-%m-%d %H:%M"',
        ),
        (
            table("a,b,c,x", "{t:%H,%d,%m},{v}", DAYS),
            'column = "x"',
            "month, day and hour",
            table("month,day,hour,x", "{t:%m,%d,%H},{v}", DAYS),
            None,
        ),
        (
            table("b,x", "{t:%H},{v}", DAYS[24:72]),
            'column = "x"',
            "delete what counts",
            table("x", "{v}", DAYS[24:72]),
            None,
        ),
        (table("x", "{v}", DAYS[24:72]), "start = 2018-01-01", "leave start out", None, ""),
        (table("x", "{v}", DAYS), "", "give it times", PLAIN, None),
        (
            table("t (UTC),x", ROW, times("2022-01-09", 96)),
            'timezone = "Europe/Berlin"',
            "left out",
            None,
            "",
        ),
        (
            table("t,x", ROW, times("2022-01-09 23:00", 48)),
            "",
            "check the timezone",
            None,
            'timezone = "UTC"',
        ),
        (
            gzip.compress(PLAIN.encode())[:-9],
            "",
            "download it again",
            gzip.compress(PLAIN.encode()),
            None,
        ),
        (zipped("a.csv", " " * 21_000_000), "", "unpack it", PLAIN, None),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_doing_what_a_hint_says_gives_the_right_values(
    tmp_path, text, arguments, hint, cured_text, cured_arguments
):
    study = Study(tmp_path)
    assert re.search(hint, complaint(study, text, arguments).hint)
    arguments = arguments if cured_arguments is None else cured_arguments
    study.assert_right(study.read(cured_text or text, arguments))


@pytest.mark.parametrize("clock", ["%H:%M", "%H:%M:%S", "%I:%M %p"])
def test_the_time_format_that_is_offered_fits_any_clock(tmp_path, clock):
    study = Study(tmp_path, "2022-02-01", 24)
    text = table("t,x", f"{{t:%d-%m-%y {clock}}},{{v}}", times("2022-02-01", 24, 1))
    study.assert_right(study.read(text, offered(complaint(study, text), "time_format")))


def test_dates_in_the_middle_of_months_are_offered_stamps(tmp_path):
    study, text = Study(tmp_path), "t,x\n2021-12-15,1\n2022-01-15,2\n2022-02-15,3"
    study.assert_right(study.read(text, offered(complaint(study, text), "stamps")), [2] * 48)


def test_twelve_firsts_may_be_months_or_days(tmp_path):
    study, text = Study(tmp_path), "t,x\n" + "".join(f"01/{n:02}/2022,{n}\n" for n in range(1, 13))
    study.assert_right(study.read(text, offered(complaint(study, text), "time_format")), [1] * 48)


@pytest.mark.parametrize(("day", "words"), [("2022-03-26", "skip"), ("2022-10-29", "no rows from")])
def test_a_file_without_summer_time_is_offered_its_fixed_zone_first(tmp_path, day, words):
    study, text = Study(tmp_path, f"{day} 06:00"), table("t,x", ROW, times(day, 96, 1))
    found = complaint(study, text)
    assert words in found.message
    study.assert_right(study.read(text, offered(found, "timezone|gaps")))


@pytest.mark.parametrize("day", ["2022-03-26", "2022-10-29"])
def test_a_file_with_summer_time_is_offered_a_zone_first(tmp_path, day):
    study, text = (
        Study(tmp_path, day, zone="UTC"),
        table("t,x", ROW, times(day, 96, "Europe/Berlin")),
    )
    study.assert_right(study.read(text, offered(complaint(study, text), "timezone|gaps")))


def test_local_times_that_a_column_in_utc_contradicts_are_refused(tmp_path):
    study = Study(tmp_path, zone="UTC")
    text = table("HourDK,HourUTC,x", "{t:%Y-%m-%d %H:%M},{utc:%Y-%m-%d %H:%M},{v}", DAYS)
    study.assert_right(study.read(text, offered(complaint(study, text, 'time = "HourDK"'), "time")))


@pytest.mark.parametrize(
    ("head", "row", "zone"),
    [
        ("t (CET),x", ROW, "Europe/Berlin"),
        ("t (LST),x", ROW, "Europe/Berlin"),
        ("utc_offset_seconds,timezone,n\n3600,Europe/Berlin,1\nt,x", ROW, 1),
        ("t,x", "{t:%d %b %H:%M},{v}", 1),
    ],
)
def test_a_doubt_about_summer_time_warns_until_the_zone_is_given(tmp_path, head, row, zone):
    study, text = Study(tmp_path, "2022-07-10"), table(head, row, times("2022-07-09", 96, zone))
    found = study.read(text)
    assert found.value == pytest.approx(study.truth)
    study.assert_right(study.read(text, offered(found.warnings[0], "timezone")))


def test_the_gaps_that_are_offered_bridge_every_hole(tmp_path):
    study, rows = Study(tmp_path), times("2022-01-09", 96, 1, minutes=10)
    text = table("t,x", ROW, [t for at, t in enumerate(rows) if at not in (182, 266, 267)])
    found = study.read(text, offered(complaint(study, text), "gaps"))
    assert found.value == pytest.approx(study.truth)


def test_a_cell_that_is_emptied_is_bridged(tmp_path):
    study = Study(tmp_path)
    assert "empty it and add gaps" in complaint(study, PLAIN.replace(NOON, NOON + "?")).hint
    found = study.read(PLAIN.replace(NOON, NOON[:17]), "gaps = 1 h")
    assert found.value == pytest.approx(study.truth)


def test_a_value_every_few_hours_is_held_with_a_warning_or_else_bridged(tmp_path):
    study = Study(tmp_path, "2022-01-10 01:00", 21)
    text = table("t,x", lambda t, v: f"{t:%Y-%m-%d %H:%M},{v if t.hour % 3 == 1 else ''}", DAYS)
    held = study.read(text)
    assert held.value == pytest.approx(np.repeat(study.truth[::3], 3))
    assert study.read(text, offered(held.warnings[0], "gaps")).value == pytest.approx(study.truth)


@pytest.mark.parametrize("cell", [None, ""])
def test_no_hint_offers_to_bridge_more_than_three_days(tmp_path, cell):
    def row(t, v):
        is_lost = 10 <= t.day <= 13
        return "" if is_lost and cell is None else f"{t:%Y-%m-%d %H:%M},{cell if is_lost else v}"

    text = table("t,x", row, times("2022-01-07", 240, 1))
    assert "gaps" not in complaint(Study(tmp_path), text).hint
    shorter = Study(tmp_path, "2022-01-08")
    shorter.assert_right(shorter.read(text))


def test_another_year_is_offered_with_the_same_weekdays(tmp_path):
    study, hours = Study(tmp_path), times("2019-01-01", 480, 1)
    text = table("t,x", ROW, hours)
    wanted = list(map(true, hours[6 * 24 : 8 * 24]))  # from Monday the 7th
    study.assert_right(study.read(text, offered(complaint(study, text), "start")), wanted)
    moved = complaint(study, text, "start = 2019-01-10")
    assert "Thursday on the season's Monday" in moved.message
    study.assert_right(study.read(text, offered(moved, "start")), wanted)
    # The nearer Monday is before the file's first day.
    assert offered(complaint(study, text, "start = 2019-01-01"), "start") == "start = 2019-01-07"


def test_data_that_begins_just_after_the_same_day_of_its_year_is_offered_from_the_next(tmp_path):
    study, hours = Study(tmp_path), times("2019-01-10", 80, 1)[8:]
    text = table("t,x", ROW, hours)
    assert offered(complaint(study, text), "start") == "start = 2019-01-11"
    assert "Friday on the season's Monday" in complaint(study, text, "start = 2019-01-11").message


def test_a_start_in_another_zone_is_offered_at_the_seasons_time_of_day(tmp_path):
    study, text = Study(tmp_path), table("t,x", ROW, times("2011-01-09", 96))
    found = complaint(study, text, 'timezone = "UTC", start = 2011-01-10')
    study.assert_right(study.read(text, f'timezone = "UTC", {offered(found, "start")}'))


def test_files_that_are_short_or_unlike_are_cured_as_the_hints_say(tmp_path):
    study = Study(tmp_path)
    first, second = table("t,x", ROW, DAYS[:48]), table("t,x", ROW, DAYS[40:])
    assert "a list of files" in complaint(study, first).hint
    for wrong, words in [
        (second.replace("t,x", "t,y"), "the same header"),
        (table("x", "{v}", DAYS[48:]), "give it whole dates"),
        (table("t,x", ROW + "1", DAYS[40:]), "row 42 of t.csv and row 2 here"),
    ]:
        study.save({"u.csv": wrong})
        with pytest.raises(TedError, match=words):
            study.evaluate('read("?.csv")')
    study.save({"u.csv": second})
    study.assert_right(study.evaluate('read(["u.csv", "t.csv"])'))


def hour_with_2a(t, v):
    """The repeated hour ends at 02:00 twice."""
    hour = "2A" if (t.day, t.hour, t.fold) == (30, 2, 0) else t.hour + 1
    return f"{t:%F},{hour},{v}"


def test_hours_with_a_2a_are_offered_as_the_time_and_not_as_a_filter(tmp_path):
    study = Study(tmp_path, "2022-10-29", 73)
    text = table("Data,Godzina,x", hour_with_2a, times("2022-10-29", 73, "Europe/Berlin"))
    found = complaint(study, text, 'column = "x"')
    assert "where" not in found.hint
    study.assert_right(study.read(text, offered(found, "time")))


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("date,k", lambda t: f"{t:%F},{4 * t.hour + t.minute // 15 + 1}"),
        ("date,hour,k", lambda t: f"{t:%F,%H},{t.minute // 15 + 1}"),
        ("k,date,hour", lambda t: f"{t:%M,%F,%H}"),
    ],
)
def test_a_part_of_a_time_is_offered_as_the_time_and_not_as_a_filter(tmp_path, head, row):
    study, starts = Study(tmp_path), times("2022-01-09", 96, 1, 15)
    text = table(f"{head},x", lambda t, v: f"{row(t)},{v + t.minute}", starts)
    found = complaint(study, text, 'column = "x"')
    assert "where" not in found.hint
    study.assert_right(study.read(text, offered(found, "time")), study.truth + 22.5)


@pytest.mark.parametrize("name", ["k", "number of the day"])
def test_a_part_of_a_time_that_cannot_be_read_is_offered_as_neither(tmp_path, name):
    text = table(f"{name},month,x", "{t.day},{t:%Y-%m},{v}", times("2021-12-01", 62 * 24)[::24])
    found = complaint(Study(tmp_path), text, 'column = "x"')
    assert found.hint == "give each row its whole time, and keep one series"


@pytest.mark.parametrize("row", ["{t:%F,%H},A,{v}", "{t:%R,%d},A,{v}"])
def test_neither_the_hours_of_daylight_nor_days_are_offered_as_a_filter(tmp_path, row):
    text = table("t,k,area,x", row, [t for t in DAYS if 6 <= t.hour <= 20])
    assert "where" not in complaint(Study(tmp_path), text, 'column = "x"').hint


def test_24_numbered_stations_are_no_hours(tmp_path):
    rows = (f"{day:%F},{n},{n}.5" for day in DAYS[::24] for n in range(1, 25))
    study, text = Study(tmp_path), "\n".join(["date,station,x", *rows])
    where = offered(complaint(study, text, 'column = "x"'), "where")
    study.assert_right(study.read(text, where), [1.5] * 48)


def stations(has_number):
    """Forty measurements of a few values each, of which the first tells most rows apart."""
    rng = np.random.default_rng(0)

    def row(t, v):
        rows = []
        for at, number in enumerate((54342, 54511, 50953)):
            snow = at if t.hour > 5 else 0
            cells = [snow, *rng.integers(0, 3, 39), number * has_number, v + at]
            rows.append(f"{t:%F %R}," + ",".join(map(str, cells)))
        return "\n".join(rows)

    return table(f"time,{','.join(f'm{n}x' for n in range(40))},wmo,x", row, DAYS)


def test_the_station_is_found_among_forty_measurements(tmp_path):
    study = Study(tmp_path)
    found = complaint(study, stations(True), 'column = "x"')
    assert 'told apart by "wmo"' in found.message
    study.assert_right(study.read(stations(True), f'column = "x", {offered(found, "where")}'))
    assert "where" not in complaint(study, stations(False), 'column = "x"').hint


def test_the_filter_that_is_offered_gives_a_whole_series(tmp_path):
    def row(t, v):
        return f"{t:%F %R},A,{'' if t.hour == 9 else 1}\n{t:%F %R},B,{v}"

    study, text = Study(tmp_path), table("time,area,x", row, DAYS)
    study.assert_right(study.read(text, offered(complaint(study, text), "where")))
    holed = text.replace(f"12:00,B,{true(DAYS[36])}", "12:00,B,")
    assert "leaves another fault to mend: row" in complaint(study, holed).hint


def test_only_a_column_of_times_that_works_is_offered(tmp_path):
    text = table("saved,t,x", "2023-01-01 10:00," + ROW, DAYS)
    assert complaint(Study(tmp_path), text).hint == 'add time = "t"'


@pytest.mark.parametrize("day", ["2022-03-11", "2022-11-04"])
@pytest.mark.parametrize("zone", ["America/New_York", "UTC"])
def test_an_hour_ending_file_is_offered_stamps_and_no_fixed_zone(tmp_path, day, zone):
    starts = times(day, 120, "America/New_York")
    text = table("t,x", lambda t, v: f"{t + HOUR:%F %R},{v}", starts)
    study = Study(tmp_path, f"{day} 12:00", 72, zone)
    given = 'timezone = "America/New_York",' * (zone == "UTC")
    found = complaint(study, text, given)
    assert "timezone" not in found.hint
    study.assert_right(study.read(text, given + offered(found, "stamps|gaps")))


def test_an_hour_ending_file_in_a_fixed_zone_is_led_back(tmp_path):
    starts = times("2022-03-11", 120, "America/New_York")
    text = table("t,x", lambda t, v: f"{t + HOUR:%F %R},{v}", starts)
    study = Study(tmp_path, "2022-03-12", 71, "America/New_York")
    found = complaint(study, text, 'timezone = "UTC-05:00"')
    study.assert_right(
        study.read(text, f"{offered(found, 'timezone')}, {offered(found, 'stamps')}")
    )


def test_a_file_that_drops_the_repeated_hour_is_not_offered_a_fixed_zone(tmp_path):
    starts = [t for t in times("2022-03-20", 230 * 24, "Europe/Berlin") if not t.fold]
    study, text = Study(tmp_path, "2022-10-29"), table("t,x", ROW, starts)
    found = complaint(study, text)
    assert "timezone" not in found.hint
    assert study.read(text, offered(found, "gaps")).value == pytest.approx(study.truth)


def test_gaps_are_not_offered_while_a_hole_is_too_long_for_them(tmp_path):
    text = table("t,x", ROW, [t for t in DAYS[:60] if t.hour != 5])
    assert "gaps" not in complaint(Study(tmp_path), text).hint

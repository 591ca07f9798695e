"""Zones, ends of rows and calendars: no hour is shifted in silence."""

from datetime import UTC, timedelta

import numpy as np
import pytest

from ted_dsl import TedError
from ted_dsl.language.meaning import loading
from tests.properties.saved_tables import zipped
from tests.series.invented import HOUR, Study, ending, table, times

ROW = "{t:%Y-%m-%d %H:%M},{v}"
SPRING, AUTUMN = "2022-03-26", "2022-10-29"


def january(zone):
    return times("2022-01-08", 144, zone)


@pytest.mark.parametrize(
    ("head", "zone"),
    [
        ("time_utc,x", 0),
        ("Zeit (UTC+8),x", 8),
        ("Time [GMT-05:00],x", -5),
        ("datetime_beginning_ept,x", "America/New_York"),
        ("Time (Asia/Tokyo),x", 9),
        ("时间（北京时间）,x", 8),
        ("time,x\nUTC,MW", 0),
        ("# All times are UTC\ntime,x", 0),
        ("time,x\n# times in UTC", 0),
        ("Timestamps in Pacific Standard Time\ntime,x", -8),
        ("# Local time (UTC+3)\ntime,x", 3),
        ("# Time zone: America/Chicago\ntime,x", -6),
        ("# timezone = UTC\n# created 2023-05-01 12:00 CEST\ntime,x", 0),
        ("Time Zone,UTC\ntime,x", 0),
        ("Station,Hill\nTZ,-3\ntime,x", -3),
        ("Site,Time Zone,Local Time Zone\nHill,0,-9\ntime,x", 0),
        ("Site,utc_offset_minutes,Height\nHill,480,12\ntime,x", 8),
        ("# Time zone +8\ntime,x", 8),
        ("# Beijing time\ntime,x", 8),
        ("time (Z),x", 0),
        ("# Weather data for Provo, UT\ntime,x", "Europe/Berlin"),
        ("# Exported 2023-05-01 12:00 UTC\ntime,x", "Europe/Berlin"),
        ("# WET BULB from MET Norway, the BEST CUT\ntime,x", "Europe/Berlin"),
    ],
)
@pytest.mark.parametrize("arguments", ["", 'column = "x"'])
def test_a_stated_zone_is_used_wherever_it_stands(tmp_path, head, zone, arguments):
    study = Study(tmp_path)
    study.assert_right(study.read(table(head, ROW, january(zone)), f'unit = "MW", {arguments}'))


def test_a_zone_below_the_table_or_in_a_column_is_used(tmp_path):
    study = Study(tmp_path)
    study.assert_right(study.read(table("time,x", ROW, january(0), "Times are in UTC.")))
    study.assert_right(study.read(table("time,x,tz", ROW + ",EST", january(-5))))
    study.assert_right(study.read(table("time,x", "{t:%Y-%m-%d %H:%M} PST,{v}", january(-8))))


@pytest.mark.parametrize(
    "note",
    [
        "# UTC",
        "# Times are not in UTC",
        "# Local time, converted from UTC",
        "# Times in UTC\n# Times in Asia/Tokyo",
        "Dates: 01/01/2022 through 12/31/2022 in LST",
        "Site,Local Time Zone,Height\nHill,-9,12",
        "Time zone: IST",
        "Time zone: (UTC+02:00) Helsinki, Kyiv",
        "# time in CST",
        "# local_time in Asia/Tokyo",
        "# Time zone: Europe/Berlin\n# All times are in UTC",
    ],
)
def test_an_unclear_zone_is_refused_until_timezone_is_given(tmp_path, note):
    study, text = Study(tmp_path), table(f"{note}\ntime,x", ROW, january(8))
    with pytest.raises(TedError, match="timezone = "):
        study.read(text)
    study.assert_right(study.read(text, 'timezone = "UTC+8"'))


def test_the_zone_in_a_column_is_that_of_the_rows_that_are_kept(tmp_path):
    east, west = (
        table("", f"{ROW},{zone}", january(zone)) for zone in ("Asia/Tokyo", "US/Eastern")
    )
    study = Study(tmp_path)
    study.assert_right(study.read(f"time,x,tz{east}{west}", 'where = "tz = US/Eastern"'))


@pytest.mark.parametrize("time", ["", 'time = "time"', 'time = "local_time"'])
def test_each_column_has_the_zone_that_a_comment_gives_it(tmp_path, time):
    head = "# Units: time in UTC, local_time in Asia/Shanghai, x in kW\ntime,local_time,x"
    study = Study(tmp_path)
    study.assert_right(study.read(table(head, "{utc:%F %R},{t:%F %R},{v}", january(8)), time))


def test_of_two_columns_of_ends_the_one_in_utc_is_read(tmp_path):
    def row(t, v):
        return f"{t:%F},{t.hour + 1},{t + HOUR:%F %R},{t.astimezone(UTC) + HOUR:%F %R},{v}"

    head = "Date,Hour Number,Local Time at End of Hour,UTC Time at End of Hour,x"
    study = Study(tmp_path)
    study.assert_right(study.read(table(head, row, january(-5)), 'column = "x"'))


def test_whole_days_in_utc_do_not_suggest_ends(tmp_path):
    study, hours = Study(tmp_path), times("2022-01-09 01:00", 96, 1)
    study.assert_right(study.read(table("t,x", "{t},{v}", hours)))
    both = table("HourUTC,HourDK,x", "{utc:%F %R},{t:%F %R},{v}", hours)
    study.assert_right(study.read(both, 'time = "HourDK"'))


def test_cst_is_chinas_in_china_and_chicagos_in_chicago(tmp_path):
    for zone in ("Asia/Shanghai", "America/Chicago"):
        study = Study(tmp_path, zone=zone)
        study.assert_right(study.read(table("time (CST),x", ROW, january(zone))))
        study.assert_right(study.read(table("time,x", "{t:%Y-%m-%d %H:%M} CST,{v}", january(zone))))


@pytest.mark.parametrize("day", [SPRING, AUTUMN])
@pytest.mark.parametrize("zone", [1, "Europe/Berlin"])
def test_a_change_of_clocks_shows_whether_cet_keeps_summer_time(tmp_path, day, zone):
    study = Study(tmp_path, f"{day} 06:00", 48, "UTC")
    study.assert_right(study.read(table("time (CET),x", ROW, times(day, 96, zone))))


def by_end_of_hour(t, v):
    return f"{t:%Y-%m-%d},{t.hour + 1},{v}"


def by_clock_at_end(t, v):
    return f"{(t.astimezone(UTC) + HOUR).astimezone(t.tzinfo):%Y-%m-%d %H:%M},{v}"


def since_midnight(t):
    return round((t.timestamp() - t.replace(hour=0, minute=0, fold=0).timestamp()) / 60)


@pytest.mark.parametrize("day", [SPRING, AUTUMN])
@pytest.mark.parametrize(
    ("head", "row", "minutes"),
    [
        ("Date,HE,x", by_end_of_hour, 60),
        ("Date,HH,x", by_end_of_hour, 60),
        ("Date,Hour,x", lambda t, v: f"{t:%Y-%m-%d},{since_midnight(t) // 60 + 1},{v}", 60),
        (
            "Date,SettlementPeriod,x",
            lambda t, v: f"{t:%Y-%m-%d},{since_midnight(t) // 30 + 1},{v}",
            30,
        ),
        ("period_end,x", by_clock_at_end, 60),
        ("HourEnding,x", lambda t, v: f"{t + HOUR:%Y-%m-%d %H:%M},{v}", 60),
        ("Date,To,From,x", lambda t, v: f"{t:%d.%m.%Y},{ending(t)},{t:%H:%M},{v}", 60),
        ("Hours,x", lambda t, v: f"{t:%d.%m.%Y},{t.hour}-{t.hour + 1},{v}", 60),
        ("YY,MM,DD,hh,mm,x", "{t:%y,%m,%d,%H,%M},{v}", 30),
        ("year,doy,hour,x", "{t:%Y,%j,%H},{v}", 60),
        (
            "DeliveryDate,DeliveryHour,DeliveryInterval,x",
            lambda t, v: f"{t:%m/%d/%Y},{t.hour + 1},{t.minute // 15 + 1},{v}",
            15,
        ),
    ],
)
def test_hours_keep_their_place_across_a_change_of_clocks(tmp_path, day, head, row, minutes):
    study = Study(tmp_path, day, 60)
    study.assert_right(study.read(table(head, row, times(day, 96, "Europe/Berlin", minutes))))


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("Hour Ending,x", lambda t, v: f"{t:%m/%d/%Y} {ending(t)}{' DST' * t.fold},{v}"),
        (
            "time,x",
            lambda t, v: f"{t:%d.%m.%Y %H}{'AB'[t.fold] * (t.hour == 2 and t.day == 30)}:00,{v}",
        ),
        ("date,hour,x", lambda t, v: f"{t:%Y-%m-%d,%H}{'X' * t.fold},{v}"),
        ("time,x,DSTFlag", lambda t, v: f"{t:%Y-%m-%d %H:%M},{v},{'NY'[t.fold]}"),
        ("time,x,Time Zone", lambda t, v: f"{t:%Y-%m-%d %H:%M},{v},{t:%Z}"),
    ],
)
def test_a_mark_tells_the_repeated_hour_whatever_the_order(tmp_path, head, row):
    study, hours = Study(tmp_path, AUTUMN), times(AUTUMN, 73, "Europe/Berlin")
    hours = [*hours[1::2], *hours[::2]]  # the second pass before the first
    study.assert_right(study.read(table(head, row, hours), 'column = "x"'))


@pytest.mark.parametrize(
    "row",
    ["{t.hour},{t.month},{t.day}", "{t:%d},{t:%H}", "16{t:%j%H}007", "{t.hour}", "{t:%j}"],
)
def test_columns_that_count_like_a_calendar_are_not_matched_by_position(tmp_path, row):
    head = ",".join("abc"[: row.count(",") + 1])
    text = table(f"{head},x", row + ",{v}", times("2022-03-01", 48))
    with pytest.raises(TedError, match="like a calendar"):
        Study(tmp_path).read(text, 'column = "x"')


@pytest.mark.parametrize(
    "other", [range(48), range(1, 49), [0, 1] * 24, [0] * 24 + [1] * 24, [7] * 48]
)
@pytest.mark.parametrize("name", ["hour", "n"])
def test_a_counter_or_a_switch_is_no_calendar(tmp_path, name, other):
    study, rows = Study(tmp_path), (f"{each},{at}.5" for at, each in enumerate(other))
    found = study.read("\n".join([f"{name},x", *rows]), 'column = "x"')
    study.assert_right(found, np.arange(48) + 0.5)


def test_a_spreadsheets_serials_are_times_or_are_refused(tmp_path):
    study, rows = Study(tmp_path), [f"{44571 + at / 24:.5f},{at}.5" for at in range(48)]
    study.assert_right(study.read("\n".join(["Hour,x", *rows])), np.arange(48) + 0.5)
    with pytest.raises(TedError, match="like a calendar"):
        study.read("\n".join(["a,x", *rows]), 'column = "x"')


def test_a_year_without_times_warns_if_the_season_starts_in_october(tmp_path):
    (warning,) = Study(tmp_path, "2021-10-01", 8760).read("x" + "\n1" * 8760).warnings
    assert "first row is taken for 2021-10-01" in warning.message


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("time,x", "{t:%m/%d %H:%M},{v}"),
        ("time,x", "{t:%d.%m. %H:%M},{v}"),
        ("time,x", "{t:%m-%dT%H:%M:%S},{v}"),
        ("when,x", "{t:%b %d %H:%M},{v}"),
        ("time,x", "{t.month}月{t.day}日 {t:%H:%M},{v}"),
        ("Month,Day,Hour,x", "{t:%B},{t.day},{t.hour},{v}"),
        ("day,time,x", "{t:%d-%b},{t:%H:%M},{v}"),
    ],
)
def test_dates_without_a_year_fit_any_year(tmp_path, head, row):
    study = Study(tmp_path, "2024-02-28", 72, "UTC")
    wanted = study.truth - np.repeat([0, 1, 0], 24)  # 29 February repeats the 28th
    study.assert_right(study.read(table(head, row, times("2021-02-20", 480))), wanted)


def test_real_months_a_year_apart_are_no_typical_year(tmp_path):
    hours = [*times("2021-01-01", 744), *times("2022-02-01", 672)]
    with pytest.raises(TedError, match="no rows from"):
        Study(tmp_path).read(table("time,x", ROW, hours))


@pytest.mark.parametrize("day", [SPRING, AUTUMN])
@pytest.mark.parametrize(
    "clock", ["{0}:00", "{1}:00", "{0:02}-{1:02}", "{0}:00-{1}:00", "{0}", "{1}"]
)
def test_a_typical_day_follows_the_clock(tmp_path, day, clock):
    study, rows = Study(tmp_path, day), (f"{clock.format(h, h + 1)},{h}" for h in range(24))
    wanted = [study.season.time_of(step).hour for step in range(48)]
    study.assert_right(study.read("\n".join(["hour,x", *rows])), wanted)


@pytest.mark.parametrize(
    ("head", "month"),
    [
        ("month", "{:%Y-%m}"),
        ("month", "{:%m/%Y}"),
        ("month", "{:%Y%m}"),
        ("when", "{:%b %Y}"),
        ("when", "{:%b-%y}"),
        ("when", "{:%B}"),
        ("月份", "{0.year}年{0.month}月"),
        ("month", "{0.month}"),
        ("year,month", "{0.year},{0.month}"),
        ("date", "{:%Y-%m-%d}"),
        ("date", "01.{:%m.%Y}"),
    ],
)
def test_a_row_a_month_lasts_for_its_month(tmp_path, head, month):
    ends = [t for t in times("2022-01-01", 304 * 24)[::24] if (t + 24 * HOUR).day == 1]
    text = "\n".join([f"{head},x", *(f"{month.format(t)},{745 * t.month}" for t in ends)])
    study = Study(tmp_path, "2022-09-30", 24 + 745)
    wanted = [745 * 9 / 720] * 24 + [10] * 745
    study.assert_right(study.read(text, 'unit = "MWh"'), wanted)


@pytest.mark.parametrize(
    ("head", "row", "arguments", "expected"),
    [
        ("time,x", "{t:%Y-%m-%dT%H:%M%z},{v}", "", "+08:00"),
        ("time,x", ROW, ', timezone = "Asia/Shanghai"', "Asia/Shanghai"),
        ("time (UTC+8),x", ROW, "", "+08:00"),
        ("# Time zone: Asia/Shanghai\ntime,x", ROW, "", "Asia/Shanghai"),
        ("time (UTC),x", ROW, "", None),
        ("time,x", ROW, ', timezone = "Europe/London"', None),
        ("time,x", ROW, "", None),
    ],
)
def test_the_reader_records_data_whose_clock_is_not_utc(
    tmp_path, monkeypatch, head, row, arguments, expected
):
    readers, make = [], loading.Reader
    monkeypatch.setattr(loading, "Reader", lambda *a: readers.append(make(*a)) or readers[-1])
    Study(tmp_path, zone="UTC").read(table(head, row, january(8)), 'column = "x"' + arguments)
    assert readers[0].offset_sources == ([("t.csv", expected)] if expected else [])


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("head", "stamp"),
    [
        ("n", lambda t: f"{t.timestamp():.0f}"),
        ("n", lambda t: f"{t.timestamp():.1f}"),
        ("n", lambda t: f"{t.timestamp() * 1e3:.0f}"),
        ("time", lambda t: f"{t.timestamp():.0f}000000000"),
        ("n", lambda t: f"/Date({t.timestamp():.0f}000+0100)/"),
        ("date,n", lambda t: f"{t:%F},{t.timestamp():.0f}"),
        ("clock,n", lambda t: f"{t.astimezone(UTC):%R},{t.timestamp():.0f}"),
        ("end,start", lambda t: f"{t.timestamp() + 3600:.0f},{t.timestamp():.0f}"),
        ("time,created", lambda t: f"{t:%F %R},{t.timestamp() + 7200:.0f}"),
        ("time,n", lambda t: f"{t:%F %R},{t.timestamp():.0f}"),
        ("time", lambda t: f"{t.astimezone(UTC):%F %T} +0000 UTC"),
        ("time", lambda t: f"{t:%F %T.%f %z %Z}"),
        ("time", lambda t: f"{t.isoformat()}[Europe/Berlin]"),
        ("time", lambda t: f"{t:%a %b %d %Y %T} GMT+0100 (Central European Standard Time)"),
    ],
)
def test_times_as_programs_write_them_are_read_in_any_order(tmp_path, head, stamp, order):
    study, hours = Study(tmp_path), times("2022-01-10", 48, "Europe/Berlin")[::order]
    study.assert_right(study.read(table(f"{head},x", lambda t, v: f"{stamp(t)},{v}", hours)))


def test_seconds_since_1970_show_that_the_times_beside_them_keep_another_clock(tmp_path):
    study = Study(tmp_path)
    text = table("time,n,x", lambda t, v: f"{t:%F %R},{t.timestamp():.0f},{v}", january(0))
    with pytest.raises(TedError, match='time = "n"'):
        study.read(text)
    study.assert_right(study.read(text, 'time = "n"'))


def test_months_since_1970_start_at_local_midnight(tmp_path):
    firsts = [t for t in times("2021-11-01", 150 * 24, "Europe/Berlin")[::24] if t.day == 1]
    study, rows = Study(tmp_path), (f"{t.timestamp():.0f},{t.month}" for t in firsts)
    study.assert_right(study.read("\n".join(["time,x", *rows])), [1] * 48)


def test_a_meters_readings_are_no_times(tmp_path):
    rows = (f"{t:%F %R},{1_600_000_000 + at**2}" for at, t in enumerate(january(1)))
    found = Study(tmp_path).read("\n".join(["time,meter", *rows]))
    assert found.value[0] == 1_600_000_000 + 48**2


@pytest.mark.parametrize("stamp", ["{:.0f}7", "{:.5E}", '"{:,.0f}"'])
def test_times_that_cannot_be_read_are_not_passed_over_when_newest_first(tmp_path, stamp):
    hours = times("2022-01-10", 48)[::-1]
    text = table("n,x", lambda t, v: f"{stamp.format(t.timestamp())},{v}", hours)
    with pytest.raises(TedError, match=r"like a calendar|as a date and time"):
        Study(tmp_path).read(text, 'column = "x"')


@pytest.mark.parametrize(
    ("name", "zone"),
    [
        ("POWER_Point_Hourly_20220108_20220113_041d80N_123d43E_UTC.csv", 0),
        ("load-utc (1).csv", 0),
        ("load_GMT+8_2022.csv", 8),
        ("price_CET.csv", "Europe/Berlin"),
        ("price_Europe_Berlin.csv", "Europe/Berlin"),
        ("heat_est.csv", "Europe/Berlin"),
        ("Dutch_outcome_TEST_Provo_UT.csv", "Europe/Berlin"),
    ],
)
def test_a_zone_in_the_files_name_is_used(tmp_path, name, zone):
    study, text = Study(tmp_path), table("time,x", ROW, january(zone))
    study.save({name: text, "a.zip": zipped(name, text), f"{name}.zip": zipped("a.csv", text)})
    for file in (name, "a.zip", f"{name}.zip"):
        study.assert_right(study.evaluate(f'read("{file}")'))


@pytest.mark.parametrize(
    "name",
    [
        "POWER_123d43E_LST.csv",
        "load_EST.csv",
        "load_UTC8.csv",
        "load_utc_plus_8.csv",
        "load_Asia_Shanghai.csv",
        "export_2023-05-01_12-00-00_UTC.csv",
        "local_from_utc.csv",
    ],
)
def test_a_doubtful_zone_in_the_files_name_is_refused_until_timezone_is_given(tmp_path, name):
    study = Study(tmp_path)
    study.save({name: table("time,x", ROW, january(8))})
    with pytest.raises(TedError, match="timezone = "):
        study.evaluate(f'read("{name}")')
    study.assert_right(study.evaluate(f'read("{name}", timezone = "UTC+8")'))


def test_what_a_file_says_counts_before_its_name(tmp_path):
    study = Study(tmp_path)
    study.save({"a_UTC.csv": table("time (UTC+8),x", ROW, january(8))})
    study.assert_right(study.evaluate('read("a_UTC.csv")'))


def test_weather_models_are_not_read_on_the_wrong_clock_in_silence(tmp_path):
    study = Study(tmp_path, zone="Asia/Shanghai")
    with pytest.raises(TedError, match='timezone = "UTC"'):
        study.read(table("valid_time,t2m", ROW, january(0)))
    solar = table("Dates: 01/08/2022 through 01/13/2022 in LST\ntime,T2M", ROW, january(8))
    (warning,) = study.read(solar, 'timezone = "UTC"').warnings
    assert '"UTC+8"' in warning.hint
    study.assert_right(study.read(solar, 'timezone = "UTC+8"'))
    with pytest.raises(TedError, match=r'such as timezone = "UTC\+08:00"'):
        study.read(solar)


@pytest.mark.parametrize("stamp", [lambda t: f"{t:%F %R}", lambda t: f"{t.timestamp():.0f}"])
@pytest.mark.parametrize("minutes", [5, 60, 180, 360])
@pytest.mark.parametrize("last", [None, -1])
def test_times_from_one_row_after_midnight_draw_a_warning(tmp_path, stamp, minutes, last):
    study, length = Study(tmp_path, zone="Asia/Shanghai"), timedelta(minutes=minutes)
    starts = times("2022-01-09", 96, 8, minutes)[:last]
    text = table("time,x", lambda t, v: f"{stamp(t + length)},{v}", starts)
    (warning,) = study.read(text).warnings
    assert 'stamps = "end"' in warning.hint
    found = study.read(text, 'stamps = "end"')
    assert (found.value[0], found.warnings) == (pytest.approx(study.truth[0]), ())


@pytest.mark.parametrize("day", ["2022-01-10", "2021-12-31"])
@pytest.mark.parametrize(
    ("head", "row", "minutes"),
    [
        ("Vuosi,Kk,Pv,Klo", "{t.year},{t.month},{t.day},{t:%R}", 60),
        ("Year,m,d,Time", "{t.year},{t.month},{t.day},{t:%R}", 60),
        ("Dzień,Miesiąc,Rok,Godzina", "{t:%d,%m,%Y,%H}", 60),
        ("a,b,c,d,e", "{t:%m,%d,%Y,%H,%M}", 15),
        ("nr,y,m,d,h", "7,{t.year}.0,{t.month}.0,{t.day}.0,{t.hour}.0", 60),
        ("t,p,k,v", "{t:%H,%d,%m,%Y}", 60),
        ("v,k,p,vp,t", "{t:%Y,%m,%d,%u,%H}", 60),
        ("v,k,p,t", "{t:%Y,%m,%d,%H%M}", 30),
        ("m,d,h", "{t.month},{t.day},{t.hour}", 60),
        ("Год,День,Час", "{t:%Y,%j,%H}", 60),
        ("Päivä,Tunti", "{t:%F,%H}", 60),
        ("Date,Hour,Minuutti", "{t:%F,%H,%M}", 10),
    ],
)
def test_dates_under_unknown_headers_are_told_by_their_values(tmp_path, day, head, row, minutes):
    study = Study(tmp_path, day, zone="Asia/Shanghai")
    text = table(f"{head},x", row + ",{v}", times(day, 96, 8, minutes))
    study.assert_right(study.read(text, 'column = "x"'))


def test_days_and_months_under_unknown_headers_are_told_by_their_values(tmp_path):
    study, days = Study(tmp_path), times("2021-06-01", 400 * 24)[::24]
    by_day = table("v,k,p,x", "{t.year},{t.month},{t.day},{t.day}.5", days)
    study.assert_right(study.read(by_day), np.repeat([10.5, 11.5], 24))
    firsts = [day for day in days if day.day == 1]
    study.assert_right(study.read(table("v,k,x", "{t:%Y,%m},{t.month}.5", firsts)), [1.5] * 48)


@pytest.mark.parametrize("row", ["{t:%Y},-,{t:%m,%d,%R}", "-,{t:%y,%m,%d,%R}", "-,{t:%d,%m,%y,%H}"])
def test_a_year_under_an_unknown_header_is_not_passed_over(tmp_path, row):
    text = table("a,b,c,d,e,x", row + ",{v}", times("2019-01-09", 96))
    with pytest.raises(TedError, match="covers 2019"):
        Study(tmp_path).read(text, 'column = "x"')


def test_a_year_a_case_and_a_counter_are_no_date(tmp_path):
    rows = (f"2022,1,{at + 1},{at}.5" for at in range(24))
    study = Study(tmp_path, hours=24)
    study.assert_right(
        study.read("\n".join(["a,b,c,x", *rows]), 'column = "x"'), np.arange(24) + 0.5
    )


def test_a_column_of_zones_is_told_by_its_values(tmp_path):
    study = Study(tmp_path)
    study.assert_right(study.read(table("time,x,vyöhyke", ROW + ",UTC", january(0))))
    with pytest.raises(TedError, match="leaves open"):
        study.read(table("time,x,vyöhyke", ROW + ",UTC", january(0)).replace("UTC", "?", 1))
    with pytest.raises(TedError, match="leaves open"):
        study.read(table("time,x,country", ROW + ",EST", january(1)))


def test_a_typical_day_may_have_its_times_again_in_decimal_hours(tmp_path):
    rows = (f"{at // 2}:{at % 2 * 30:02},{at // 2},{at / 2}" for at in range(48))
    study = Study(tmp_path)
    found = study.read("\n".join(["时间,x,time", *rows]), 'column = "x"')
    study.assert_right(found, np.tile(np.arange(24), 2))


def test_what_stands_beside_the_times_does_not_overrule_a_note(tmp_path):
    def row(t, v):
        return f"{t:%F %R},{t.timestamp():.0f},Europe/Berlin,{v}"

    study = Study(tmp_path)
    study.assert_right(study.read(table("# All times are UTC\nt,n,site,x", row, january(0))))


def test_a_file_that_continues_another_may_start_one_row_after_midnight(tmp_path):
    study, hours = Study(tmp_path), january(1)
    study.save({"a.csv": table("t,x", ROW, hours[49:]), "b.csv": table("t,x", ROW, hours[:49])})
    study.assert_right(study.evaluate('read("?.csv")'))

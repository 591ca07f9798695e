"""JSON, Parquet and zips of many files, and the formats that are refused by name."""

import gzip
import io
import json
import pickle
import re
import sys
import zipfile
from datetime import UTC

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from ted_dsl import TedError
from ted_dsl.series.tables.formats import json_text
from tests.series.invented import HOUR, Study, table, times, true

DAYS = times("2022-01-09", 96, "Europe/Berlin")
VALUES = list(map(true, DAYS))
LOCAL = [f"{t:%Y-%m-%dT%H:%M}" for t in DAYS]
IN_UTC = [f"{t.astimezone(UTC):%Y-%m-%dT%H:%M:%S}" for t in DAYS]
UNIX = [int(t.timestamp()) for t in DAYS]
FRAME = pd.DataFrame({"x": VALUES, "y": 1.5}, pd.DatetimeIndex(DAYS, name="time"))
RECORDS = [{"time": time, "x": value} for time, value in zip(LOCAL, VALUES, strict=True)]


def records(make):
    return [make(t, true(t)) for t in DAYS]


def zulu(time):
    return f"{time.astimezone(UTC):%Y-%m-%dT%H:%M:%S}.000Z"


DOCUMENTS = {
    "records": (RECORDS, ""),
    "deep": ({"a": {"links": [{"rel": "self"}, {"rel": "next"}], "b": [{"c": RECORDS}]}}, ""),
    "pages": ([RECORDS[:50], RECORDS[50:]], ""),
    "pages in objects": ([{"data": RECORDS[:50]}, {"data": RECORDS[50:]}], ""),
    "numbers in quotes": (records(lambda t, v: {"t": t.isoformat(), "x": str(v)}), ""),
    "texts like totals": (records(lambda t, v: {"is": "Total # 1", "t": zulu(t), "x": v}), ""),
    "ends and dates of issue": (
        records(
            lambda t, v: {
                "publishTime": zulu(t + 2 * HOUR),
                "endTime": zulu(t + HOUR),
                "startTime": zulu(t),
                "x": v,
            }
        ),
        "",
    ),
    "milliseconds": (
        {
            "data": records(
                lambda t, v: {
                    "start_timestamp": int(t.timestamp() * 1000),
                    "end_timestamp": int((t + HOUR).timestamp() * 1000),
                    "marketprice": v,
                    "unit": "Eur/MWh",
                }
            )
        },
        "",
    ),
    "nested values": (
        records(lambda t, v: {"dt": t.timestamp(), "main": {"x": v}, "sky": [{"id": 800}]}),
        'column = "x"',
    ),
    "alike keys": (
        records(lambda t, v: {"t": zulu(t), "air": {"value": v}, "sea": {"value": 4}}),
        'column = "air.value"',
    ),
    "columns with a zone": (
        {"utc_offset_seconds": 0, "hourly": {"time": IN_UTC, "x": VALUES}},
        'column = "hourly.x"',
    ),
    "hours and days": (
        {"hourly": {"time": LOCAL, "x": VALUES}, "daily": {"time": LOCAL[::24], "y": [1] * 4}},
        'column = "x"',
    ),
    "each with its own times": (
        {
            "before": {"at": [zulu(t - 3 * HOUR) for t in DAYS], "y": VALUES},
            "now": {"time": list(map(zulu, DAYS)), "x": VALUES},
        },
        'column = "x"',
    ),
    "named columns": (
        {
            "unix_seconds": UNIX,
            "types": [{"name": "Solar", "data": [0] * 96}, {"name": "Wind", "data": VALUES}],
        },
        'column = "Wind"',
    ),
    "pairs": ({"series": records(lambda t, v: [int(t.timestamp() * 1000), v])}, ""),
    "rows under a header": ([["time", "x"], *zip(LOCAL, VALUES, strict=True)], 'column = "x"'),
    "keyed by time": (
        {
            "geometry": {"coordinates": [13.4, 52.5, 38]},
            "header": {"time_standard": "UTC"},
            "parameter": {
                name: {f"{t.astimezone(UTC):%Y%m%d%H}": true(t) + (name != "T2M") for t in DAYS}
                for name in ("WS10M", "T2M")
            },
        },
        'column = "T2M"',
    ),
    "a list for each area": (
        [{"area": "A", "values": RECORDS}, {"area": "B", "values": RECORDS[:9]}],
        'where = "area = A"',
    ),
    "hours within days": (
        [
            {
                "day": f"{day:%F}",
                "hours": [{"at": f"{t:%R}", "x": true(t)} for t in DAYS[n : n + 24]],
            }
            for n, day in zip(range(0, 96, 24), DAYS[::24], strict=True)
        ],
        "",
    ),
    "values alone": ({"x": VALUES[24:72]}, ""),
    **{
        f"pandas {orient}": (
            json.loads(frame.to_json(orient=orient, date_format="iso")),
            'column = "x"',
        )
        for orient, frame in [
            ("columns", FRAME),
            ("index", FRAME),
            ("split", FRAME),
            ("table", FRAME),
            ("records", FRAME.reset_index()),
        ]
    },
    "pandas counted": (json.loads(FRAME.reset_index().to_json(date_format="iso")), 'column = "x"'),
}


@pytest.mark.parametrize("name", DOCUMENTS)
def test_json_is_read_in_the_shapes_that_services_give_it(tmp_path, name):
    study, (document, arguments) = Study(tmp_path), DOCUMENTS[name]
    study.assert_right(study.read(json.dumps(document), arguments))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "gbk"])
def test_json_may_be_laid_out_in_lines_and_saved_in_any_encoding(tmp_path, encoding):
    study = Study(tmp_path)
    indented, lines = json.dumps(RECORDS, indent=2), "\r\n".join(map(json.dumps, RECORDS))
    for text in (indented, lines, f"// Saved by hand\n{indented}"):
        data = text.replace('"x"', '"负荷"').encode(encoding)
        study.assert_right(study.read(data, 'column = "负荷"'))


@pytest.mark.parametrize("title", ['{"site": "Hill"}', "[Export]", "[1] Heat", '["a", "b"]'])
def test_a_table_under_a_line_in_brackets_is_no_json(tmp_path, title):
    study = Study(tmp_path)
    study.assert_right(study.read(table(f"{title}\ntime,x", "{t:%F %R},{v}", DAYS)))


def test_of_several_tables_in_json_the_sheet_that_is_offered_chooses_one(tmp_path):
    study, text = Study(tmp_path), json.dumps({"areas": {"DK1": RECORDS[:9], "DK2": RECORDS}})
    with pytest.raises(TedError, match=r'sheet = one of "areas\.DK1", "areas\.DK2"'):
        study.read(text)
    for sheet in ('"areas.DK2"', '"dk2"', "2"):
        study.assert_right(study.read(text, f"sheet = {sheet}"))


def test_a_unit_in_json_is_held_against_the_one_given(tmp_path):
    text = json.dumps({"hourly_units": {"x": "°F"}, "hourly": {"time": LOCAL, "x": VALUES}})
    (warning,) = Study(tmp_path).read(text, 'unit = "degC"').warnings
    assert "seems to be in °F" in warning.message


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (json.dumps(RECORDS, indent=1)[:200], r"t\.csv:\d+:\d+: error: the JSON is not valid"),
        ('{"error": true, "reason": "no such place"}', "reason: no such place"),
        ('{"records": []}', "no list of records"),
        (json.dumps(RECORDS).replace(f": {VALUES[30]}", ": null"), 'row 31 of column "x" has no'),
        (json.dumps({"time": LOCAL, "x": VALUES[24:72]}), "48 values have no times .* 96 times"),
        (json.dumps({"start": "2019-05-01", "x": VALUES[:48]}), "no times of their own"),
        (json.dumps({"start": "2019-05-01", "a": [{"x": v} for v in VALUES[:48]]}), "no times of"),
        ('{"x": {"2022011000": 1, "2022011000": 2}}', '"2022011000" comes twice'),
        ("[" * 100_000, "deeper than the limit"),
        ('{"a":' * 60 + "1" + "}" * 60, "deeper than the limit"),
        (json.dumps([{f"k{n}": n} for n in range(3000)]), "limit of 2,000 columns"),
        (json.dumps([{f"k{n}": [{"x": 1}]} for n in range(3000)]), "limit of 2,000 columns"),
        (
            json.dumps([{f"k{n}": 1 for n in range(1900)} | {"a": [{"x": 1}] * 30_000}]),
            "0,000 cells",
        ),
        ('{"x": [' + "9" * 5000 + "]}", "thousands of digits"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_in_json_is_named(tmp_path, text, words):
    with pytest.raises(TedError, match=words):
        Study(tmp_path).read(text, 'column = "x"')


def test_json_past_its_limit_is_not_parsed(tmp_path, monkeypatch):
    monkeypatch.setattr(json_text, "MAX_JSON_BYTES", 1000)
    with pytest.raises(TedError, match="JSON is larger than the limit"):
        Study(tmp_path).read(json.dumps(RECORDS))


def parquet(columns):
    pq.write_table(pa.table(columns), out := io.BytesIO())
    return out.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        FRAME.to_parquet(),
        FRAME.tz_convert("UTC").astype("float32").to_parquet(compression="zstd"),
        FRAME.tz_localize(None)[::-1].to_parquet(row_group_size=10),
        parquet({"t": LOCAL, "x": pa.array(VALUES).cast(pa.decimal128(6, 1)), "z": [[1]] * 96}),
        parquet({"ts": UNIX, "x": list(map(str, VALUES)), "raw": [b"\xff"] * 96}),
        parquet({"d": [t.date() for t in DAYS], "c": [t.time() for t in DAYS], "x": VALUES}),
    ],
    ids=["zoned", "float32", "groups", "decimals", "unix", "date and clock"],
)
def test_parquet_is_read_whatever_its_types(tmp_path, data):
    study = Study(tmp_path)
    study.assert_right(study.read(data, 'column = "x"'))


def test_a_long_parquet_table_is_filtered_and_its_nulls_are_missing(tmp_path):
    long = pd.concat([FRAME.assign(area="A"), FRAME.assign(area="B", x=np.nan)])
    study, data = Study(tmp_path), long.astype({"area": "category"}).to_parquet(row_group_size=70)
    study.assert_right(study.read(data, 'column = "x", where = "area = A"'))
    with pytest.raises(TedError, match='row 121 of column "x" has no value'):
        study.read(data, 'column = "x", where = "area = B"')


def test_parquet_that_cannot_be_read_says_why(tmp_path, monkeypatch):
    study, data = Study(tmp_path), FRAME.to_parquet()
    with pytest.raises(TedError, match="Parquet file: it is damaged"):
        study.read(data[:-100])
    with pytest.raises(TedError, match="limit of 5,000,000 rows"):
        study.read(parquet({"x": np.zeros(5_000_001, np.int8)}))
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    with pytest.raises(TedError, match=re.escape('pip install ".[parquet]"')):
        study.read(data)


def zip_of(files):
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return out.getvalue()


def daily(row="{t:%F %R},{v}", head="time,x"):
    return {f"d/{DAYS[n]:%m%d}.csv": table(head, row, DAYS[n : n + 24]) for n in (72, 0, 48, 24)}


@pytest.mark.parametrize(
    "files",
    [
        daily(),
        daily("{t:%d/%m/%Y %R},{v}") | {"README.txt": "About", "about.json": "[1, 2]"},
        daily("{t.day},{t.month},{t.year},{t.hour},{v}", "Pv,Kk,Vuosi,Tunti,x"),
        daily() | {"station.txt": "id;height\n4177;112"},
        {f"{name}.gz": gzip.compress(text.encode()) for name, text in daily().items()},
        {"january.zip": zip_of(daily())},
        {"1.json": json.dumps(RECORDS[:40]), "2.json": json.dumps(RECORDS[40:])},
    ],
    ids=["days", "notes", "parts", "other tables", "gzip", "zip", "json"],
)
def test_a_zip_reads_like_a_list_of_its_files(tmp_path, files):
    study = Study(tmp_path)
    study.assert_right(study.read(zip_of(files), 'column = "x"'))


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (
            daily() | {"d/0110.csv": "time,x\n2022-01-10 00:00,?\n2022-01-10 01:00,1"},
            r"0110\.csv:2",
        ),
        (daily() | {"d/0110.csv": "time,y\n2022-01-10 00:00,1"}, r'0110\.csv: .* no column "x"'),
        ({"a.zip": zip_of({"b.zip": zip_of(daily())})}, "nested too deeply"),
        ({f"{n}.csv": "" for n in range(2001)}, "limit of 2,000 files"),
        ({f"{n}.csv": " " * 8_000_000 for n in range(3)}, "limit of 20 MB"),
        ({"report.pdf": ""}, r"holds no table: report\.pdf"),
        ({}, "it is empty"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_fault_in_a_zip_is_named(tmp_path, files, words):
    with pytest.raises(TedError, match=words):
        Study(tmp_path).read(zip_of(files), 'column = "x"')


@pytest.mark.parametrize(
    ("data", "kind"),
    [
        (b"\x09\x00\x04\x00\x07\x00\x10\x00" + bytes(50), "oldest formats"),
        (b"%PDF-1.7\n1 0 obj", "a PDF document"),
        (zip_of({"era5.nc": b"\x89HDF\r\n\x1a\n"}), "NetCDF"),
        (b"GRIB\x00\x00\x00\x02", "a GRIB file"),
        (pickle.dumps(VALUES), "a Python pickle"),
        (zip_of({"[Content_Types].xml": "", "word/document.xml": ""}), "a Word document"),
        (b"<html><table><tr><td>1</td></tr>", "a web page"),
        (np.random.default_rng(0).bytes(5000), "a binary file"),
        (np.arange(500).tobytes(), "a binary file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_any_other_file_is_called_what_it_is(tmp_path, data, kind):
    with pytest.raises(TedError, match=f"(?s){kind}.*as xlsx or CSV"):
        Study(tmp_path).read(data)

"""A known series, written in a random mixture of the forms that people use."""

import csv
import io
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import openpyxl
import xlwt

from ted_dsl.series.request import ReadRequest
from ted_dsl.study.season import Season

STAMPS = [
    "%Y-%m-%d %H:%M",
    "%Y-%m-%dT%H:%M:%S%z",
    "%d.%m.%Y %H:%M",
    "%d/%m/%y %H:%M",
    "%m/%d/%Y %I:%M %p",
    "%Y年%m月%d日 %H:%M",
    "%Y%m%d%H%M",
    "%d-%b-%Y %H:%M",
    "%d.%m.%Y|%H:%M",
    "serial",
    "interval",
    "ends",
]
STARTS = [(2020, 2, 27), (2022, 3, 26), (2022, 10, 29), (2021, 11, 6), (2021, 12, 30), (2021, 3, 3)]


def stamp_cells(form, time, length):
    naive = time.replace(tzinfo=None)
    if form == "serial":
        return [f"{(naive - datetime(1899, 12, 30)) / timedelta(days=1):.6f}"]
    if form == "interval":
        return [f"{naive:%d.%m.%Y %H:%M} - {naive + length:%d.%m.%Y %H:%M}"]
    if form == "ends":
        minutes = naive.hour * 60 + naive.minute + length.seconds // 60
        return [f"{naive:%Y-%m-%d} {minutes // 60:02}:{minutes % 60:02}"]
    return time.strftime(form).split("|")


def saved(rng):
    """The file's bytes, the request and season to read it with, and the hourly means."""
    zone = ZoneInfo(rng.choice(["UTC", "Europe/Berlin", "America/New_York", "Asia/Shanghai"]))
    start, hours = datetime(*rng.choice(STARTS)), rng.choice([25, 72, 100])
    per_hour, form = rng.choice([1, 1, 2, 4]), rng.choice(STAMPS)
    length, first = timedelta(hours=1 / per_hour), start.replace(tzinfo=zone).astimezone(UTC)
    digits, top = rng.choice([0, 1, 3]), rng.choice([90, 5000])
    values = [round(rng.uniform(-top / 9, top), digits) for _ in range(hours * per_hour)]
    container = rng.choice(["text"] * 4 + ["xlsx", "xls"])
    marks = str.maketrans(".,", rng.choice([".,", ",."]))
    grouping = rng.choice(["", ","])
    name, encoding = rng.choice(
        [
            ("Load", "utf-8"),
            ("负荷", "gbk"),
            ("Wärme", "cp1252"),
            ("负荷", "utf-16"),
            ("Ω", "utf-8-sig"),
        ]
    )
    encoding = "utf-8" if "年" in form and encoding == "cp1252" else encoding
    rows = []
    for n, value in enumerate(values):
        cell = f"{value:{grouping}.{digits}f}".translate(marks) if container == "text" else value
        rows.append([*stamp_cells(form, (first + n * length).astimezone(zone), length), cell, "ok"])
    rows = rows[:: rng.choice([1, -1])]
    if rng.random() < 0.3:
        rows.insert(rng.randrange(len(rows)), [])
    header = [*["Date", "Time"][: len(rows[-1] or rows[0]) - 2], f" {name.upper()} ", "Flag"]
    above = rng.choice([[], [["Export of 2023"], []], [["# a comment"]]])
    below = rng.choice([[], [["Total", *[""] * (len(header) - 3), "12345", ""]]])
    data = packed([*above, header, *rows, *below], container, encoding, rng)
    per_row = rng.random() < 0.3
    request = ReadRequest(column=name, amount_per_row=per_row)
    sums = [sum(values[n : n + per_hour]) for n in range(0, len(values), per_hour)]
    means = [total if per_row else total / per_hour for total in sums]
    return data, request, Season(start=start, length=hours, timezone=zone.key), means


def packed(rows, container, encoding, rng):
    if container == "text":
        text, separator = io.StringIO(), rng.choice(",;\t")
        text.write(rng.choice(["", "", f"sep={separator}\n"]))
        csv.writer(text, delimiter=separator, lineterminator=rng.choice(["\n", "\r\n"])).writerows(
            rows
        )
        return text.getvalue().encode(encoding)
    book, out = openpyxl.Workbook() if container == "xlsx" else xlwt.Workbook(), io.BytesIO()
    sheet = book.active if container == "xlsx" else book.add_sheet("data")
    for line, row in enumerate(rows):
        for column, cell in enumerate(row):
            if container == "xlsx":
                sheet.cell(line + 1, column + 1, cell)
            else:
                sheet.write(line, column, cell)
    book.save(out)
    return out.getvalue()

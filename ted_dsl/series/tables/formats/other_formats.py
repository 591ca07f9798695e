"""Files that hold no table that can be read, called by their names."""

import re
from pathlib import Path

from ted_dsl.errors import TedError
from ted_dsl.series.tables.formats.encoding import evident_encoding
from ted_dsl.series.tables.grid import refuse

_SIGNATURES = {
    rb"\x09[\x00\x02\x04\x08][\x04\x06\x08\x10]\x00": "a workbook in one of Excel's oldest formats",
    rb"%PDF-": "a PDF document",
    rb"\{\\rtf": "an RTF document",
    rb"CDF[\x01\x02\x05]": "a NetCDF file",
    rb"\x89HDF": "an HDF5 or NetCDF file",
    rb"GRIB.{3}[\x01\x02]": "a GRIB file",
    rb"ARROW1\x00|FEA1\x00": "an Arrow (Feather) file",
    rb"MATLAB \d\.\d MAT-file": "a MATLAB file",
    rb"\x93NUMPY": "a NumPy array",
    rb"\x80[\x02-\x05]": "a Python pickle",
    rb"SQLite format 3\x00": "an SQLite database",
    rb".{4}Standard (Jet|ACE) DB": "an Access database",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*": "an image",
    rb"7z\xbc\xaf": "a 7z archive",
    rb"Rar!\x1a": "a RAR archive",
    rb"BZh\d1AY": "a bzip2 archive",
    rb"\xfd7zXZ": "an xz archive",
    rb"\x28\xb5\x2f\xfd": "a Zstandard archive",
    rb".{257}ustar[\x00 ]": "a tar archive",
}
_MARKUP = {r"<!doctype html|<html|<table": "a web page", r"<\?xml": "an XML document"}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_HEAD = 1000  # bytes


def _kind_of(head: bytes) -> str | None:
    for signature, kind in _SIGNATURES.items():
        if re.match(signature, head, re.DOTALL):
            return kind
    text = head.decode(evident_encoding(head) or "latin-1", "replace").rstrip("\0")
    for start, kind in _MARKUP.items():
        if re.match(start, text.lstrip(), re.IGNORECASE):
            return kind
    return "a binary file" if len(_CONTROL.findall(text)) > len(text) / 20 else None


def not_a_table(kind: str, path: Path) -> TedError:
    first = "unpack it" if kind.endswith("archive") else "open it in the program that made it"
    message = f"the file is {kind}, which cannot be read as a table"
    return refuse(message, path, 0, f"{first}, and save the table as xlsx or CSV")


def refuse_unless_text(data: bytes, path: Path) -> None:
    if kind := _kind_of(data[:_HEAD]):
        raise not_a_table(kind, path)

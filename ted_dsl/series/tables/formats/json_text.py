"""Telling JSON from other text, and parsing it within limits."""

import json
import re
from pathlib import Path
from typing import Any

from ted_dsl.errors import Diagnostic, Place, TedError
from ted_dsl.series.tables.formats.splitting import text_of
from ted_dsl.series.tables.grid import refuse

MAX_JSON_BYTES = 100_000_000  # parsed, it takes ten times as much memory
MAX_DEPTH = 50
# A table of text may start with [MW] or {note} too.
_START = re.compile(r"""\s*(\{\s*("|\})|\[\s*([\[{"\]]|(null|-?\d[-+.\deE]*)\s*,))""")
_LINE_OVER_A_TABLE = re.compile(r"\s*[\[{].*[\]}][,;\s]*\n\s*[^\s\[\]{},\"]")
_REMARK = re.compile(r"(?m)^[ \t]*(//|```).*")  # which JSON forbids, but people leave in it
_HEAD = 10_000  # bytes


def is_json(data: bytes, encoding: str, path: Path) -> bool:
    try:
        head = data[:_HEAD].decode(encoding, "replace").lstrip("\ufeff")
    except (LookupError, ValueError):
        return False
    head = _REMARK.sub("", head)
    if path.suffix.lower() in (".json", ".jsonl") and head.lstrip().startswith(("{", "[")):
        return True
    return bool(_START.match(head)) and not _LINE_OVER_A_TABLE.match(head)


def too_deep(path: Path) -> TedError:
    message = f"the JSON is nested deeper than the limit of {MAX_DEPTH} levels"
    return refuse(message, path, 0, "save the table that you need as CSV")


def parsed(data: bytes, encoding: str, path: Path) -> Any:
    """Several documents in a row, as in JSON Lines, make a list."""
    if len(data) > MAX_JSON_BYTES:
        message = f"the JSON is larger than the limit of {MAX_JSON_BYTES // 10**6} MB"
        raise refuse(message, path, 0, "download a shorter time, or save it as CSV")

    def as_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        """Python would keep the last of two values without a word."""
        members = dict(pairs)
        for key, value in pairs if len(members) < len(pairs) else ():
            if members[key] != value:
                message = f'the key "{key[:60]}" comes twice in one object, with different values'
                raise refuse(message, path, 0, "delete the wrong one")
        return members

    text = _REMARK.sub("", text_of(data, encoding, path))
    decoder = json.JSONDecoder(object_pairs_hook=as_object)
    documents, end, start = [], 0, re.compile(r"\S")
    try:
        while following := start.search(text, end):
            document, end = decoder.raw_decode(text, following.start())
            documents.append(document)
    except json.JSONDecodeError as cause:
        place = Place(str(path), cause.lineno, cause.colno)
        hint = "look for a comma too many or too few; if the file was cut short, download it again"
        raise TedError(Diagnostic(f"the JSON is not valid: {cause.msg}", place, hint)) from None
    except RecursionError:
        raise too_deep(path) from None
    except ValueError:
        raise refuse("the JSON holds a number with thousands of digits", path) from None
    return documents[0] if len(documents) == 1 else documents

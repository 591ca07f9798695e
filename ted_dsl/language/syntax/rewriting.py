"""Rewriting a spec's file in place, saved as it was and whole or not at all."""

import os
import re
import shutil
import stat
from contextlib import suppress
from pathlib import Path

from ted_dsl.errors import Place
from ted_dsl.language.error_log import error
from ted_dsl.language.syntax.formatter import formatted
from ted_dsl.language.syntax.source import BYTE_ORDER_MARK, Source, decode, read_bytes
from ted_dsl.staging import staging_in


def with_line_ends_of(original: str, text: str) -> str:
    """`text` with the line end that the original's first line has."""
    first = re.search(r"\r\n?|\n", original)
    return text.replace("\n", first[0]) if first else text


def _encoded_like(original: bytes, text: str, path: Path) -> bytes | None:
    """With its encoding, mark and line ends; None if it would then be read as another text."""
    saved, encoding = decode(original, path)
    mark = BYTE_ORDER_MARK if saved.startswith(BYTE_ORDER_MARK) else ""
    text = mark + with_line_ends_of(saved, text)
    with suppress(UnicodeError):
        data = text.encode(encoding)
        return data if decode(data, path)[0] == text else None
    return None


def saved_like(original: bytes, text: str, path: Path) -> bytes:
    """The bytes of an edited text: as the original was saved, or else in UTF-8."""
    in_utf8 = with_line_ends_of(decode(original, path)[0], text).encode(errors="replace")
    return _encoded_like(original, text, path) or in_utf8


def format_file(path: Path, *, write: bool) -> bool:
    """Whether the file differs from the one style."""
    original = read_bytes(path, None)
    saved, encoding = decode(original, path)
    source = Source(str(path), saved.removeprefix(BYTE_ORDER_MARK), path.parent)
    data = _encoded_like(original, formatted(source), path)
    if data is None:
        message = f"once formatted, this {encoding} file would be read as another encoding"
        raise error(message, Place(str(path)), "save it as UTF-8")
    if write and data != original:
        replace_file(path, data)
    return data != original


def replace_file(path: Path, data: bytes, *, follows_link: bool = True) -> None:
    """It need not exist yet. One that does keeps its owner and its rights."""
    try:
        _replace(path.resolve() if follows_link else path, data)
    except OSError as cause:
        locked = isinstance(cause, PermissionError)
        hint = "if it is open in another program, close it there" if locked else ""
        raise error(f"cannot write {path}: {cause.strerror}", None, hint) from cause


def _replace(path: Path, data: bytes) -> None:
    status = path.stat() if path.exists() else None
    # A rename asks only the folder's permission.
    if status and not (status.st_mode & stat.S_IWUSR and os.access(path, os.W_OK)):
        raise OSError(0, "it is read-only")
    with staging_in(path.parent) as folder:
        staged = folder / path.name
        if status:
            staged.touch(stat.S_IRUSR | stat.S_IWUSR)  # private until it has the original's mode
        with staged.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if status and hasattr(os, "chown"):
            with suppress(PermissionError):
                os.chown(staged, -1, status.st_gid)
                os.chown(staged, status.st_uid, -1)
        if status:
            shutil.copymode(path, staged)
        staged.replace(path)

"""The starter spec and the price tables that go beside it."""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ted_dsl.errors import Diagnostic, TedError

_HERE = Path(__file__).parent


class Started(NamedTuple):
    written: list[Path]
    kept: list[Path]  # price tables that were there already


def _price_tables() -> list[Path]:
    """A wheel carries a copy of specs/prices here; a checkout has only the original."""
    packaged = _HERE / "prices"
    folder = packaged if packaged.is_dir() else _HERE.parents[1] / "specs" / "prices"
    return sorted(folder.glob("*.ted"))


def write_starter(spec: Path) -> Started:
    """Write the spec and the tables that are missing: all of them or none, and over nothing."""
    tables = {spec.parent / "prices" / table.name: table for table in _price_tables()}
    started = Started([], [path for path in tables if path.is_file()])
    missing = {path: table for path, table in tables.items() if path not in started.kept}
    for path, original in {spec: _HERE / "study.ted", **missing}.items():
        try:
            with suppress(FileExistsError):  # a file in the folder's place: open says so better
                path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("xb") as file:
                started.written.append(path)
                file.write(original.read_bytes())
        except OSError as cause:
            for written in started.written:
                written.unlink()
            raise TedError(_refusal(path, cause)) from cause
    return started


def _refusal(path: Path, cause: OSError) -> Diagnostic:
    if path.is_dir():
        hint = f"name a file in it: ted-dsl init {path / 'study.ted'}"
        return Diagnostic(f"{path} is a folder", None, hint)
    if isinstance(cause, FileExistsError):
        hint = "init never overwrites; give a new name: ted-dsl init other.ted"
        return Diagnostic(f"{path} exists already", None, hint)
    return Diagnostic(f"cannot write {path}: {cause.strerror}")

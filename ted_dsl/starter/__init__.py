"""The starter spec, the examples, and the files that go beside them."""

import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ted_dsl.errors import Diagnostic, TedError

FIRST_STUDY = "study.ted"
_HERE = Path(__file__).parent
_NAMED_FILE = re.compile(r'^[^#\n]*\b(?:include |read\()"([^"]+)"', re.MULTILINE)


class Started(NamedTuple):
    written: list[Path]
    kept: list[Path]  # those beside it that were there already


def _examples() -> Path:
    """A wheel carries a copy of specs here; a checkout has only the original."""
    packaged = _HERE / "examples"
    return packaged if packaged.is_dir() else _HERE.parents[1] / "specs"


def write_starter(spec: Path) -> Started:
    """Write the spec and the price tables that are missing."""
    tables = sorted(path.relative_to(_examples()) for path in _examples().glob("prices/*.ted"))
    return _write(spec, _HERE / FIRST_STUDY, tables)


def copy_example(name: str, folder: Path) -> Path:
    """With the files that it names. It takes another name where its own is in use."""
    spec, copies = folder / name, 1
    while spec.exists():
        copies += 1
        spec = folder / f"{Path(name).stem}-{copies}.ted"
    if name == FIRST_STUDY:
        write_starter(spec)
    else:
        original = _examples() / name
        named = _NAMED_FILE.findall(original.read_text("utf-8"))
        _write(spec, original, list(map(Path, dict.fromkeys(named))))
    return spec


def _write(spec: Path, original_spec: Path, beside: list[Path]) -> Started:
    """All of the files or none, and over nothing."""
    originals = {spec.parent / path: _examples() / path for path in beside}
    started = Started([], [path for path in originals if path.is_file()])
    missing = {path: each for path, each in originals.items() if path not in started.kept}
    for path, original in {spec: original_spec, **missing}.items():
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

"""Writing to the output folder: all of the files, or none."""

import os
import shutil
import stat
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from ted_dsl.errors import Diagnostic, TedError
from ted_dsl.staging import staging_in

SCHEDULE = "schedule.csv"
FILES_OF_MANY_SOLVES = ("report.html", "results.xlsx", "result.json")
FILES_OF_ONE_SOLVE = (*FILES_OF_MANY_SOLVES, SCHEDULE)

_ELSEWHERE = "choose another folder for the results"


def check_writable(directory: Path, names: Iterable[str] = FILES_OF_ONE_SOLVE) -> None:
    """Make the folder, and raise now what writing these files would raise after a long solve."""
    with _staging(directory):
        if obstacles := [found for name in names if (found := _obstacle(directory / name))]:
            raise TedError(*obstacles)


def write_files(directory: Path, contents: Mapping[str, bytes]) -> None:
    """Replace all of the files, or leave them all as they were."""
    check_writable(directory, contents)
    with _staging(directory) as new, staging_in(directory) as old:
        for name, content in contents.items():
            (new / name).write_bytes(content)
            if os.path.lexists(directory / name):
                shutil.copy2(directory / name, old / name, follow_symlinks=False)
        replaced: list[Path] = []
        for path in (directory / name for name in contents):
            try:
                (new / path.name).replace(path)
            except OSError as cause:
                raise TedError(_refusal(path, cause), *_roll_back(replaced, old)) from cause
            replaced.append(path)


@contextmanager
def _staging(directory: Path) -> Iterator[Path]:
    try:
        directory.mkdir(parents=True, exist_ok=True)
        with staging_in(directory) as staging:
            yield staging
    except OSError as cause:
        message = f"cannot write to {directory}: {cause.strerror or cause}"
        raise TedError(Diagnostic(message, None, _ELSEWHERE)) from cause


def _obstacle(path: Path) -> Diagnostic | None:
    """Why the file cannot be replaced, found without changing it."""
    if path.is_dir():
        return Diagnostic(f"cannot write {path}: it is a folder", None, _ELSEWHERE)
    if not path.is_file():
        return None
    if not path.stat().st_mode & stat.S_IWUSR:
        hint = f"make it writable, or {_ELSEWHERE}"
        return Diagnostic(f"cannot write {path}: it is read-only", None, hint)
    # On Windows a program that has a file open may bar others from writing it, from renaming it,
    # or, as Excel does, from both.
    try:
        if os.access(path, os.W_OK):  # elsewhere, a colleague's file can still be replaced
            path.open("r+b").close()
        path.rename(path)
    except OSError as cause:
        # Any other failure may be one of these trials alone, on an unusual drive.
        return _refusal(path, cause) if isinstance(cause, PermissionError) else None
    return None


def _refusal(path: Path, cause: OSError) -> Diagnostic:
    if not isinstance(cause, PermissionError):
        return Diagnostic(f"cannot write {path}: {cause.strerror or cause}", None, _ELSEWHERE)
    # Windows reports a lock and a lack of rights alike.
    message = f"cannot write {path}: it is open in another program, or you may not change it"
    what = "the workbook" if path.suffix == ".xlsx" else path.name
    return Diagnostic(message, None, f"close {what} and try again, or {_ELSEWHERE}")


def _roll_back(replaced: Iterable[Path], old: Path) -> list[Diagnostic]:
    """Put back the copies in `old`, remove files that have none, and report where that fails."""
    failures = []
    for path in replaced:
        try:
            if os.path.lexists(old / path.name):
                (old / path.name).replace(path)
            else:
                path.unlink()
        except OSError as cause:
            message = f"cannot undo the writing of {path}: {cause.strerror or cause}"
            hint = "it does not belong with the other files there until all are written again"
            failures.append(Diagnostic(message, None, hint))
    return failures

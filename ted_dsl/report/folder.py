"""Writing to the output folder so that earlier results survive a failure."""

import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from ted_dsl.errors import Diagnostic, TedError


@contextmanager
def _staging(directory: Path) -> Iterator[Path]:
    try:
        directory.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".ted-dsl-", dir=directory) as staging:
            yield Path(staging)
    except OSError as error:
        hint = "choose another folder for --out, or close a result that is open in another program"
        message = f"cannot write to {directory}: {error.strerror or error}"
        raise TedError(Diagnostic(message, None, hint)) from error


def check_writable(directory: Path) -> None:
    """Make the folder, or raise now rather than after a long solve."""
    with _staging(directory):
        pass


def write_files(directory: Path, contents: Mapping[str, bytes]) -> None:
    """Replace files only once all of them are written."""
    with _staging(directory) as staging:
        for name, content in contents.items():
            if (directory / name).is_dir():
                raise TedError(f"cannot write {directory / name}: it is a folder")
            (staging / name).write_bytes(content)
        for name in contents:
            (staging / name).replace(directory / name)

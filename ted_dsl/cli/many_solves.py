"""What `compare` and `sweep` share."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs
import typer

from ted_dsl.cli import options
from ted_dsl.cli.progress import ProgressDisplay
from ted_dsl.errors import warning
from ted_dsl.report.formats.folder import FILES_OF_MANY_SOLVES, SCHEDULE, check_writable
from ted_dsl.report.text.translation import speaking

if TYPE_CHECKING:
    from ted_dsl import Result

_PASSED_ON = ("scenario", "optimizer", "samples", "seed", "engine", "threads", "scheduler")


def _check_folder(out: Path) -> None:
    check_writable(out, FILES_OF_MANY_SOLVES)
    if (out / SCHEDULE).is_file():
        message = f"{out / SCHEDULE} stays as it is, and does not belong to these results"
        options.print_warnings([warning(message, None, "only solve writes a schedule")])


@contextmanager
def solving(context: typer.Context) -> Iterator[dict[str, Any]]:
    """The command's flags as the library's keywords, with progress shown."""
    flags = context.params
    overrides = options.overrides_from(flags["settings"])
    if flags["out"] is not None:
        _check_folder(Path(flags["out"]))
    with ProgressDisplay() as progress:
        yield {key: flags[key] for key in _PASSED_ON} | {
            "overrides": overrides,
            "progress": progress,
        }


def show(results: Mapping[str, "Result"], data: Any, as_json: bool, lang: str) -> None:
    from ted_dsl.report.formats.terminal import side_by_side

    cases: dict[Any, list[str]] = {}
    for name, result in results.items():
        for found in result.warnings:
            cases.setdefault(found, []).append(name)
    options.print_warnings(
        attrs.evolve(found, message=f"{found.message} (in {', '.join(names)})")
        for found, names in cases.items()
    )
    if as_json:
        options.print_json(data)
    else:
        with speaking(lang):
            options.print_rich(side_by_side(results))

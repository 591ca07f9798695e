"""`ted-dsl init`."""

from pathlib import Path
from typing import Annotated

import typer

from ted_dsl.cli import options, paths
from ted_dsl.errors import printable
from ted_dsl.starter import FIRST_STUDY, write_starter

_FIRST_STUDY = Path(FIRST_STUDY)


def init(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The spec to write.")] = _FIRST_STUDY,
    debug: options.Debug = False,
) -> None:
    """Write a starter spec, and price tables for China and Denmark.

    Example: ted-dsl init town.ted
    """
    file = paths.with_home(file)
    started = write_starter(file)
    name = paths.quoted(file)
    lines = [
        *(f"Wrote {path}" for path in started.written),
        *(f"Kept {path}, which was there already" for path in started.kept),
        "",
        "Next:",
        f"  ted-dsl check {name}",
        f"  ted-dsl solve {name} --out results",
    ]
    print(printable("\n".join(lines)))

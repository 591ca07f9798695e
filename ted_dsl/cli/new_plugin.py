"""`ted-dsl new-plugin`."""

from pathlib import Path
from typing import Annotated

import typer

from ted_dsl.cli import options


def new_plugin(
    kind: Annotated[str, typer.Argument(metavar="KIND", help="wind, cost or optimizer.")],
    name: Annotated[str, typer.Argument(metavar="NAME", help="Its name, and its folder's.")],
    debug: options.Debug = False,
) -> None:
    """Write an installable plugin package, with tests, in ./NAME."""
    from ted_dsl.plugin.scaffold import write_package

    write_package(kind, name, Path.cwd())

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
    """Write an installable plugin package, with tests, in ./NAME.

    A hyphen in NAME becomes an underscore in specs.

    Example: ted-dsl new-plugin wind north-sea
    """
    from ted_dsl.plugin.scaffold import next_steps, write_package

    files = write_package(kind, name, Path())
    print("Wrote", *(f"{name}/{file}" for file in files), sep="\n  ")
    print("\nNext, in the environment that has ted-dsl:")
    print(*(f"  {step}" for step in [f"cd {name}", *next_steps(name)]), sep="\n")

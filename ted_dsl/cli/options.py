"""The flags that commands share, and how they print."""

import json
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

import typer

from ted_dsl.cli import completion, paths
from ted_dsl.errors import Diagnostic, TedError
from ted_dsl.report.text.translation import LANGUAGES, language_named


def _one_file(context: typer.Context, pattern: Path) -> Path:
    return pattern if context.resilient_parsing else paths.only_match(pattern)


def _folder(path: Path | None) -> Path | None:
    return path and paths.with_home(path)


def _language(context: typer.Context, code: str) -> str:
    return code if context.resilient_parsing else language_named(code).code


Spec = Annotated[
    Path,
    typer.Argument(help="The .ted file.", metavar="SPEC", show_default=False, callback=_one_file),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON in place of the summary.")]
Scenario = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="Apply this scenario.", autocompletion=completion.scenarios),
]
Set = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help='Replace a value: "coal.price=900 CNY/t".'),
]
Optimizer = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="exact, ipcg, cg or another plugin.",
        autocompletion=completion.optimizers,
    ),
]
Samples = Annotated[int | None, typer.Option(metavar="N", help="Seasons to sample.")]
Seed = Annotated[int | None, typer.Option(metavar="N", help="Start of the random numbers.")]
Engine = Annotated[
    str,
    typer.Option(
        metavar="auto|lp|fast", help="The dispatch engine.", autocompletion=completion.engines
    ),
]
Threads = Annotated[int | None, typer.Option(metavar="N", help="By default, one for each core.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Spread the samples over a Dask cluster.")
]
Out = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Write the report, workbook and JSON here.", callback=_folder),
]
Lang = Annotated[
    str,
    typer.Option(
        metavar="en|zh",
        help="The language of the summary, report and workbook.",
        callback=_language,
        autocompletion=lambda: list(LANGUAGES),
    ),
]
Debug = Annotated[bool, typer.Option("--debug", help="Show a traceback with an error.")]


def overrides_from(settings: list[str] | None) -> dict[str, str]:
    """The `--set` flags by key."""
    overrides: dict[str, str] = {}
    for setting in settings or ():
        key, equals, value = (part.strip() for part in setting.partition("="))
        if not (key and equals and value):
            hint = 'write it as --set "coal.price=900 CNY/t"'
            raise TedError(Diagnostic(f"--set {setting} needs a key, = and a value", None, hint))
        if key in overrides:
            raise TedError(f"--set gives {key} twice")
        overrides[key] = value
    return overrides


def print_json(data: Any) -> None:
    print(json.dumps(data, indent=2, allow_nan=False))


def print_rich(renderable: Any) -> None:
    from rich.console import Console

    Console(markup=False, emoji=False, highlight=False).print(renderable)


def print_warnings(warnings: Iterable[Diagnostic]) -> None:
    for warning in warnings:
        print(warning, file=sys.stderr)

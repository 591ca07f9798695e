"""The commands, under one program."""

from typing import Annotated

import typer

from ted_dsl.cli import options
from ted_dsl.cli.check import check
from ted_dsl.cli.compare import compare
from ted_dsl.cli.evaluate import evaluate
from ted_dsl.cli.fmt import fmt
from ted_dsl.cli.init import init
from ted_dsl.cli.lsp import lsp
from ted_dsl.cli.new_plugin import new_plugin
from ted_dsl.cli.plugins import plugins
from ted_dsl.cli.serve import serve
from ted_dsl.cli.solve import solve
from ted_dsl.cli.sweep import sweep

app = typer.Typer(
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(init)
app.command()(serve)
app.command()(solve)
app.command()(check)
app.command()(compare)
app.command(context_settings={"ignore_unknown_options": True})(sweep)
app.command("eval", context_settings={"ignore_unknown_options": True})(evaluate)
app.command()(fmt)
app.command()(lsp)
app.command()(plugins)
app.command()(new_plugin)


def _print_version(context: typer.Context, wanted: bool) -> None:
    if wanted and not context.resilient_parsing:
        from importlib.metadata import version

        print(f"ted-dsl {version('ted-dsl')}")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
    debug: options.Debug = False,
) -> None:
    """Size an electric boiler and heat tank that free CHP plants to make room for wind.

    Example: ted-dsl init && ted-dsl solve study.ted
    """

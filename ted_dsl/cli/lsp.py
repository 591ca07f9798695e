"""`ted-dsl lsp`."""

import sys
from importlib.util import find_spec
from typing import Annotated

import typer

from ted_dsl.cli import options
from ted_dsl.errors import Diagnostic, TedError


def lsp(
    # Some editors add this flag on their own.
    stdio: Annotated[bool, typer.Option("--stdio", hidden=True)] = False,
    debug: options.Debug = False,
) -> None:
    """Serve an editor: errors as you type, completion, hover and formatting.

    The editor starts this command, and talks to it over standard input and output.

    Example: ted-dsl lsp
    """
    if find_spec("pygls") is None:
        hint = 'in the folder of ted-dsl\'s source, run: pip install ".[editor]"'
        raise TedError(Diagnostic("the language server needs the package pygls", None, hint))
    if sys.stdin.isatty():
        print("Waiting for an editor on standard input; Ctrl-C stops.", file=sys.stderr)
    from ted_dsl.editor.server import serve

    serve()

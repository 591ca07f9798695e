"""`ted-dsl serve`."""

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from ted_dsl.cli import options, paths
from ted_dsl.errors import Diagnostic, TedError


def serve(
    spec: Annotated[
        Path | None,
        typer.Argument(
            metavar="[SPEC]", help="The .ted file. Without one, the page offers examples."
        ),
    ] = None,
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="By default, any that is free.")
    ] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the page's address.")
    ] = False,
    lang: options.Lang = "en",
    debug: options.Debug = False,
) -> None:
    """Open a page on which you change a number and see the answer.

    The page is for this machine alone. Ctrl-C ends it.

    Example: ted-dsl serve study.ted
    """
    if find_spec("nicegui") is None:
        hint = 'in the folder of ted-dsl\'s source, run: pip install ".[web]"'
        raise TedError(Diagnostic("the page needs the package nicegui", None, hint))
    from ted_dsl.web.server import serve_page

    serve_page(spec and paths.only_match(spec), port, lang, opens_browser=not no_browser)

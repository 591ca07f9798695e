"""`ted-dsl plugins`."""

import inspect
from typing import Annotated, Any

import attrs
import typer

from ted_dsl.cli import options
from ted_dsl.errors import Diagnostic, TedError, printable


def _table(headers: tuple[str, ...], rows: list[dict[str, Any]]) -> Any:
    from rich.table import Column, Table

    table = Table(*(Column(h.capitalize(), overflow="fold") for h in headers), box=None)
    for row in rows:
        table.add_row(*(printable(row[header]) for header in headers))
    return table


def plugins(
    name: Annotated[str | None, typer.Argument(help="Show this plugin's keys.")] = None,
    as_json: options.Json = False,
    debug: options.Debug = False,
) -> None:
    """List the installed plugins, or one plugin's keys.

    Example: ted-dsl plugins weibull
    """
    from ted_dsl.language import describe_keys
    from ted_dsl.plugin.registry import installed

    registry = installed()
    options.print_warnings([*registry.failures, *registry.clashes()])
    found: list[dict[str, Any]] = [
        {
            "kind": plugin.kind,
            "name": plugin.name,
            "package": plugin.package,
            "summary": (inspect.getdoc(plugin.model_class) or "").partition("\n")[0],
            "keys": [attrs.asdict(key) for key in describe_keys(plugin.model_class)],
        }
        for plugin in sorted(registry.plugins, key=lambda plugin: (plugin.kind, plugin.name))
        if name is None or name.replace("-", "_") == plugin.name.replace("-", "_")
    ]
    if name is not None and not found:
        names = ", ".join(sorted(plugin.name for plugin in registry.plugins))
        raise TedError(Diagnostic(f"there is no plugin named {name}", None, f"installed: {names}"))
    if as_json:
        options.print_json(found)
    elif name is None:
        options.print_rich(_table(("kind", "name", "package", "summary"), found))
    else:
        for plugin in found:
            print(printable("{name} ({kind}, from {package})\n{summary}\n".format(**plugin)))
            options.print_rich(_table(("key", "unit", "default", "limits", "help"), plugin["keys"]))

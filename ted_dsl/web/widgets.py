"""What the parts of the page share. Users' text reaches the browser only as text."""

import json
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from nicegui import ui

from ted_dsl.errors import Diagnostic, printable
from ted_dsl.report.drawing import Chart
from ted_dsl.report.formats.markup import table_html
from ted_dsl.report.table import Table
from ted_dsl.report.text.translation import _

Element = TypeVar("Element", bound=ui.element)
_WIDE_TABLE = 5  # columns


class Drawn(NamedTuple):
    """A chart or a table, ready to be sent. Making one is too slow for the event loop."""

    title: str
    note: str
    figure: dict[str, Any] | None = None
    html: str = ""
    is_wide: bool = False


def drawn(part: Chart | Table) -> Drawn:
    if isinstance(part, Table):
        is_wide = len(part.header) > _WIDE_TABLE
        return Drawn(part.title, part.note, html=table_html(part), is_wide=is_wide)
    figure = json.loads(part.figure.to_json()) | {"config": {"displayModeBar": False}}
    return Drawn(part.title, part.note, figure)


def box(classes: str, tag: str = "div") -> ui.element:
    return ui.element(tag).classes(classes)


def text(words: str, classes: str = "") -> ui.label:
    return ui.label(printable(words)).classes(classes)


def heading(words: str, level: int = 2) -> ui.label:
    return text(words, f"heading-{level}").props(f"role=heading aria-level={level}")


def named(element: Element, name: str) -> Element:
    """With the name by which a screen reader knows it."""
    element.props["aria-label"] = name
    return element


def button(words: str, on_click: Callable[..., Any], *, is_main: bool = False) -> ui.button:
    look = "unelevated" if is_main else "outline"
    return ui.button(printable(words), on_click=on_click).props(f"no-caps {look}")


def show_parts(parts: Iterable[Drawn]) -> None:
    with box("parts"):
        for part in parts:
            with box("part wide" if part.is_wide else "part"):
                heading(part.title, 3)
                if part.figure:
                    ui.plotly(part.figure).style(f"height: {part.figure['layout']['height']}px")
                else:
                    ui.html(part.html, sanitize=False).classes("scroll")  # the template escapes
                text(part.note, "note")


def where(diagnostic: Diagnostic) -> str:
    """Its file and line, without the folder."""
    place = diagnostic.place
    if place is None or not place.line:
        return Path(place.file).name if place else ""
    return _("{file}, line {line}", file=Path(place.file).name, line=place.line)


def show_diagnostic(diagnostic: Diagnostic) -> ui.element:
    with box(f"diagnostic {diagnostic.severity}") as shown:
        text(diagnostic.message, "message")
        if diagnostic.hint:
            text(diagnostic.hint, "hint")
    return shown


def say_failure(diagnostics: Iterable[Diagnostic]) -> None:
    with ui.dialog(value=True) as dialog, ui.card():
        for diagnostic in diagnostics:
            show_diagnostic(diagnostic)
        button(_("Close"), dialog.close)
    dialog.on("hide", dialog.delete)


async def ask(question: str, *answers: str) -> str | None:
    """The answer that the user clicks; None if they cancel."""
    with ui.dialog() as dialog, ui.card():
        text(question)
        with box("buttons"):
            button(_("Cancel"), dialog.close)
            for answer in answers:
                button(answer, lambda answer=answer: dialog.submit(answer))
    chosen: str | None = await dialog
    dialog.delete()
    return chosen

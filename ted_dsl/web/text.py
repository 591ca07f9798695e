"""The spec's own text, with its errors at their places."""

import json
from functools import partial
from pathlib import Path
from typing import Any

from nicegui import ui
from pygments.token import STANDARD_TYPES, Token

from ted_dsl.editor.buffer import Buffer, real_path
from ted_dsl.editor.findings import Finding, placed_in
from ted_dsl.editor.highlighting import TedLexer
from ted_dsl.errors import Place
from ted_dsl.report.text.translation import _
from ted_dsl.web.widgets import box, button, named, show_diagnostic, text, where
from ted_dsl.web.workbench import Workbench

_MOST_HIGHLIGHTED = 100_000  # characters
_PLAIN = (Token.Text, Token.Text.Whitespace, Token.Name, Token.Punctuation, Token.Operator)


def _marks(source: str, findings: list[Finding]) -> list[dict[str, Any]]:
    tokens = TedLexer().get_tokens_unprocessed(source[:_MOST_HIGHLIGHTED])
    marks = [
        (start, start + len(word), f"token-{STANDARD_TYPES[kind]}")
        for start, kind, word in tokens
        if kind not in _PLAIN
    ]
    for (start, end), diagnostic, _elsewhere in findings:
        end = min(max(end, start + 1), len(source))
        if source[start:end] in ("", "\n"):  # the line ends too soon
            start, end = max(start - 1, 0), start
        marks.append((start, end, f"finding-{diagnostic.severity}"))
    return [
        {"kind": "mark", "from": start, "to": end, "class": style}
        for start, end, style in marks
        if start < end
    ]


class TextPanel:
    def __init__(self, bench: Workbench) -> None:
        self._bench, self._path = bench, bench.draft.buffers[0].real
        self._marked: object = None
        self._listed: object = None
        with box("buttons"):
            self._files = ui.select({}, label=_("File"), on_change=self._choose_file)
            self._files.props("dense outlined options-dense")
            text(_("To leave the text by keyboard, press Esc and then Tab."), "note")
        self._holder = box("editors")
        self._editors: dict[Path, ui.codemirror] = {}  # one a file, or Undo would mix their texts
        self._findings = box("findings")
        self._offer_editors()

    @property
    def _buffer(self) -> Buffer:
        buffers = self._bench.draft.buffers
        return next((each for each in buffers if each.real == self._path), buffers[0])

    @property
    def _editor(self) -> ui.codemirror:
        return self._editors[self._buffer.real]

    def _offer_editors(self) -> None:
        for buffer in self._bench.draft.buffers:
            if buffer.real not in self._editors:
                with self._holder:
                    marks = _marks(buffer.text, [])
                    editor = ui.codemirror(buffer.text, indent="  ", decorations=marks)
                named(editor, _("Text")).on_value_change(partial(self._edit, buffer.real))
                self._editors[buffer.real] = editor
        for path, editor in self._editors.items():
            editor.visible = path == self._buffer.real

    def refresh(self) -> None:
        bench, buffer = self._bench, self._buffer
        folder = bench.draft.path.parent
        files = {str(each.real): _seen_from(folder, each.path) for each in bench.draft.buffers}
        if (files, str(buffer.real)) != (self._files.options, self._files.value):
            self._files.set_options(files, value=str(buffer.real))
        # The places of older diagnostics no longer fit the text.
        diagnostics = bench.diagnostics if bench.are_diagnostics_current else ()
        self._offer_editors()
        if (buffer.real, buffer.text, diagnostics) != self._marked:
            self._marked = buffer.real, buffer.text, diagnostics
            self._show(buffer.text, placed_in(buffer, bench.draft.buffers, diagnostics))
        if bench.diagnostics != self._listed:
            self._listed = bench.diagnostics
            self._list_diagnostics()

    def _show(self, source: str, findings: list[Finding]) -> None:
        marks = _marks(source, findings)
        if source != self._editor.value:
            self._editor.value, self._editor.decorations = source, marks
            return
        # To set `decorations` would send the text along, over what has been typed meanwhile.
        length = len(source.encode("utf-16-le")) // 2
        self._editor.client.run_javascript(
            f"const own = getElement({self._editor.id});"
            f"const isAsSent = own?.editor?.state.doc.length === {length};"
            f"if (isAsSent) own.setDecorations({json.dumps(marks)})"
        )

    def _list_diagnostics(self) -> None:
        self._findings.clear()
        with self._findings:
            if not self._bench.diagnostics:
                text(_("No errors and no warnings."), "note")
            for diagnostic in self._bench.diagnostics:
                with show_diagnostic(diagnostic):
                    if place := diagnostic.place:
                        link = button(where(diagnostic), partial(self.reveal, place))
                        link.props("flat dense", remove="outline")

    def reveal(self, place: Place) -> None:
        if self._bench.draft.is_editable(place.file):
            self._path = real_path(place.file)
            self.refresh()
            if 0 < place.line <= self._buffer.text.count("\n") + 1:
                self._editor.reveal_line(place.line)

    def _choose_file(self) -> None:
        if self._files.value and Path(self._files.value) != self._buffer.real:
            self._path = Path(self._files.value)
            self.refresh()

    def _edit(self, path: Path) -> None:
        for buffer in self._bench.draft.buffers:
            if buffer.real == path and self._editors[path].value != buffer.text:
                self._bench.edit(buffer.path, self._editors[path].value)


def _seen_from(folder: Path, path: Path) -> str:
    return path.relative_to(folder).as_posix() if path.is_relative_to(folder) else path.name

"""The form: the inputs that matter most, and then every block."""

from functools import partial
from itertools import groupby

from nicegui import ui

from ted_dsl.editor.form import Input, main_inputs
from ted_dsl.report.text.translation import _
from ted_dsl.web.input_row import InputRow, SizeRow
from ted_dsl.web.widgets import box, heading, text
from ted_dsl.web.workbench import Workbench


class InputsPanel:
    """Rows are changed in place. They are drawn anew only for other blocks or another scenario."""

    def __init__(self, bench: Workbench) -> None:
        self._bench, self._holder = bench, box("form")
        self._rows: list[InputRow] = []
        self._layout: object = None
        self._open_groups: set[str] = set()

    def refresh(self) -> None:
        inputs = {each.name: each for each in self._bench.inputs}
        rows = {(each.name, each.group, each.is_size, each.is_used) for each in inputs.values()}
        layout = self._bench.scenario, self._bench.discards, rows
        if layout != self._layout:
            self._layout, self._rows = layout, []
            self._holder.clear()
            with self._holder:
                self._draw(self._bench.inputs)
        for row in self._rows:
            row.show(inputs[row.name])

    def _draw(self, inputs: list[Input]) -> None:
        if main := main_inputs(inputs):
            heading(_("Main inputs"))
            self._rows += (InputRow(self._bench, each, is_in_its_block=False) for each in main)
        if sizes := [each for each in inputs if each.is_size]:
            heading(_("What may be built"))
            text(_("The best size in each range is chosen. Move a slider to try your own."), "note")
            self._rows += (SizeRow(self._bench, each, is_in_its_block=False) for each in sizes)
        heading(_("All inputs"))
        for group, members in groupby(inputs, key=lambda each: each.group):
            names = [each.name for each in members]
            expansion = ui.expansion(group or _("Named values")).props("dense switch-toggle-side")
            expansion.on_value_change(partial(self._toggle, expansion, group, names))
            expansion.value = group in self._open_groups

    def _toggle(self, expansion: ui.expansion, group: str, names: list[str]) -> None:
        """A block's rows are drawn when it is first opened, since a spec has hundreds."""
        self._open_groups = self._open_groups - {group} | ({group} if expansion.value else set())
        if expansion.default_slot.children:
            return
        with expansion:
            for each in (each for each in self._bench.inputs if each.name in names):
                self._rows.append(InputRow(self._bench, each, is_in_its_block=True))
                self._rows[-1].show(each)

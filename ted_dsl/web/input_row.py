"""One input: its name and help, a slider, and a field.

What is typed counts only on Enter or on leaving the field, since half a number is a number too.
"""

from collections.abc import Iterator

from nicegui import ui

from ted_dsl.editor.form import Input, Scale, are_bare_numbers, as_written
from ted_dsl.errors import Diagnostic, TedError, printable
from ted_dsl.report.text.labels import of_block
from ted_dsl.report.text.translation import _
from ted_dsl.web.widgets import box, named, text
from ted_dsl.web.workbench import Workbench


class _Slider(ui.slider):
    LOOPBACK = False  # the thumb follows the hand, however busy the server is


def _is_at(diagnostic: Diagnostic, shown: Input) -> bool:
    place, own = diagnostic.place, shown.place
    if place is None or own is None or (place.file, place.line) != (own.file, own.line):
        return False
    return own.column <= place.column < own.column + own.length


class InputRow:
    def __init__(self, bench: Workbench, first: Input, *, is_in_its_block: bool) -> None:
        self._bench, self._input, self.name = bench, first, first.name
        self._in_field: str | None = None  # the value that the field stands for
        self._is_showing = False  # while it is, changes are not the user's
        self._refused: Diagnostic | None = None  # why what the field holds is not in the spec
        self._scale: Scale | None = None
        label, owner = first.key.replace("_", " "), first.name.rpartition(".")[0]
        with box("input") as self._row:
            text(of_block(owner, label) if owner and not is_in_its_block else label, "name")
            with box("control") as self._control:
                self._slider = named(_Slider(min=0, max=1, on_change=self._slide), first.name)
            self._field = self._draw_field(first)
            named(self._field, first.name).props("dense outlined").classes("field")
            self._help = text("", "help")

    def _draw_field(self, first: Input) -> ui.select | ui.input:
        if first.choices:
            choice = ui.select(list(first.choices), on_change=self._enter)
            return choice.props("options-dense")
        field = ui.input(on_change=self._type).on("keydown.esc", self._take_back)
        return field.on("change", lambda event: self._set(str(event.args)))

    def show(self, shown: Input) -> None:
        self._input, self._is_showing = shown, True
        try:
            if shown.written != self._in_field:
                self._in_field, self._refused = shown.written, None
                self._fill_field(shown)
            self._move_slider(shown)
        finally:
            self._is_showing = False
        self._field.enabled = self._slider.enabled = shown.is_editable
        self._explain()

    def _fill_field(self, shown: Input) -> None:
        if isinstance(self._field, ui.select):
            written = shown.written or shown.default
            options = list(dict.fromkeys([*shown.choices, *filter(None, [written])]))
            self._field.set_options(options, value=written or None)
            return
        self._field.value = shown.shown
        self._field.props["placeholder"] = shown.default
        self._field.props["suffix"] = shown.unit if shown.numbers or not shown.written else ""

    def _position(self, shown: Input) -> float | None:
        if shown.numbers:
            return shown.numbers[0] if len(shown.numbers) == 1 else None
        return (
            float(shown.default) if not shown.written and are_bare_numbers(shown.default) else None
        )

    def _move_slider(self, shown: Input) -> None:
        """Its scale stays for as long as the value lies on it."""
        position, scale = self._position(shown), self._scale
        if not (scale and position is not None and scale.low <= position <= scale.high):
            scale = shown.scale()
        self._use_scale(scale if position is not None else None, position)

    def _use_scale(self, scale: Scale | None, position: float | None) -> None:
        self._slider.visible = scale is not None
        if scale and scale != self._scale:
            self._scale = scale
            self._slider.props.update(min=scale.low, max=scale.high, step=scale.step)
        if scale and position is not None and position != self._slider.value:
            self._slider.value = position

    def _explain(self) -> None:
        shown = self._input
        faults = (each for each in self._bench.diagnostics if _is_at(each, shown))
        fault = self._refused or next(faults, None)
        parts = list(self._notes())
        if fault:
            parts = [fault.message, *(f"({line})" for line in fault.hint.splitlines())]
        if self._is_pending:
            value = shown.written or shown.default or _("no value")
            undo = _("Still in use: {value}. Esc goes back to that.", value=value)
            parts = [*parts, undo] if self._refused else [_("Press Enter to use this."), undo]
        self._help.text = self._help.props["title"] = printable(" ".join(filter(None, parts)))
        self._help.classes(replace=f"help {fault.severity if fault else ''}")
        self._row.classes(replace="input pending" if self._is_pending else "input")

    @property
    def _is_pending(self) -> bool:
        """Whether the field holds something other than the spec does."""
        if not isinstance(self._field, ui.input) or self._in_field is None:
            return False
        return (self._field.value or "").strip() != self._input.shown

    def _notes(self) -> Iterator[str]:
        shown = self._input
        if shown.is_of_scenario:
            yield _("For this scenario alone.")
        elif self._bench.scenario:
            yield _("For all scenarios.")
        if shown.model:
            yield _("Taken over from {block}.", block=shown.model)
        if not shown.is_used:
            yield _("Nothing uses this value.")
        if shown.declared:
            yield _(shown.declared.help)
        if shown.comment:
            yield _("Noted in the spec: {text}", text=shown.comment)
        if not shown.is_editable:
            yield _("Its file lies outside the study's folder, so it is not changed here.")

    def _slide(self) -> None:
        if not self._is_showing and self._slider.value is not None:
            self._set(as_written(self._slider.value))

    def _type(self) -> None:
        if not self._is_showing:
            self._refused = None
            self._explain()

    def _take_back(self) -> None:
        self._in_field = None
        self.show(self._input)

    def _enter(self) -> None:
        if not self._is_showing:
            self._set(self._field.value or "")

    def _set(self, typed: str) -> None:
        self._refused = None
        if typed.strip() == self._input.shown and self._in_field is not None:
            return self._take_back()
        try:
            self._bench.set_value(self.name, self._input.value_of(typed))
            self._in_field = None
        except TedError as fault:
            self._refused = fault.diagnostics[0]
        return self._explain()


class SizeRow(InputRow):
    """While the size is free, its slider shows what was chosen. Moving the slider fixes it."""

    def __init__(self, bench: Workbench, first: Input, *, is_in_its_block: bool) -> None:
        super().__init__(bench, first, is_in_its_block=is_in_its_block)
        with self._control:
            self._fixed = ui.checkbox(_("Fixed"), on_change=self._toggle).props("dense")
            named(self._fixed, _("Fix {name}", name=first.name))

    @property
    def _home(self) -> tuple[str, str | None]:
        return self.name, self._bench.scenario if self._input.is_of_scenario else None

    def _chosen(self) -> float | None:
        """In the unit in which its range is written."""
        answer, (block, _dot, key) = self._bench.answer, self.name.partition(".")
        size = getattr(answer.result.sizes.get(block), key, None) if answer else None
        return None if size is None else self._input.in_its_unit(size)

    def _move_slider(self, shown: Input) -> None:
        self._fixed.value, self._fixed.enabled = len(shown.numbers) == 1, shown.is_editable
        self._fixed.visible = bool(shown.numbers)
        if len(shown.numbers) == 2:
            self._bench.ranges[self._home] = shown.written
            self._use_scale(shown.scale(), self._chosen())
        else:
            super()._move_slider(shown)

    def _toggle(self) -> None:
        if self._is_showing:
            return
        numbers = self._input.numbers
        if self._fixed.value:
            chosen = self._chosen()
            value = as_written(float(f"{numbers[0] if chosen is None else chosen:.3g}"))
        else:
            wide = f"0 .. {as_written(4 * numbers[0] or 100)}"
            value = self._bench.ranges.get(self._home, wide)
        self._set(value)

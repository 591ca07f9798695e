"""The answer, which is always in view, and how far it can be trusted just now."""

import shlex
from collections.abc import Callable
from functools import partial

from nicegui import ui

from ted_dsl import Result
from ted_dsl.errors import Diagnostic, Place, printable
from ted_dsl.report.sections import headline
from ted_dsl.report.text import wording
from ted_dsl.report.text.numbers import samples
from ted_dsl.report.text.translation import _, ngettext
from ted_dsl.web.widgets import box, button, heading, named, show_diagnostic, text, where
from ted_dsl.web.workbench import MOST_PINNED, Status, Workbench

_MOST_DIAGNOSTICS = 5


def _up_to_date(result: Result) -> str:
    """With what a narrow screen shows only further down."""
    parts = [_("Up to date, on {samples}", samples=samples(result.samples))]
    if not wording.is_exact(result):
        parts.append(_("heuristic"))
    if result.warnings:
        parts.append(ngettext("{count} warning", "{count} warnings", len(result.warnings)))
    return " · ".join(parts)


class AnswerCard:
    def __init__(self, bench: Workbench, show_place: Callable[[Place], None]) -> None:
        self._bench, self._show_place = bench, show_place
        self._shown: dict[ui.element, object] = {}
        with named(box("answer", "section"), _("The answer")) as self._card:
            with box("status-row"):
                self._status = text("", "status").props("role=status")
                text(_("Out of date: a field holds a value that is not used"), "status of-field")
                self._stop = button(_("Stop"), bench.stop)
                self._again = button(_("Solve again"), bench.solve_again)
                self._pin = button(_("Pin"), bench.pin)
                self._pin.tooltip(_("Keep this answer, to compare others with it."))
            self._bar = ui.linear_progress(0.0, show_value=False, size="3px")
            named(self._bar, _("Progress")).props("instant-feedback")
            with box("answer-body"):
                self._verdict = box("verdict")
                self._figures = box("figures")
                self._pins = box("pins")
                self._remarks = box("remarks")

    def show_progress(self) -> None:
        bench = self._bench
        progress = bench.progress if bench.status is Status.WORKING else None
        self._bar.value = round(progress.done / max(progress.total, 1), 2) if progress else 0.0
        self._status.text = self._in_words()
        stage = printable(progress.note or progress.stage) if progress else ""
        if stage != self._status.props.get("title"):  # setting a prop sends it, changed or not
            self._status.props["title"] = stage

    def _in_words(self) -> str:
        bench, answer = self._bench, self._bench.answer
        if bench.has_failed:
            return _("Out of date: there is an error") if answer else _("There is an error")
        if bench.result:
            return _up_to_date(bench.result)
        if answer and bench.is_current and answer.is_provisional:
            few = samples(answer.result.samples)
            if bench.status is Status.STOPPED:
                return _("Stopped. Provisional, on {samples}", samples=few)
            return _("Provisional, on {samples}. Working on all…", samples=few)
        if bench.status is Status.STOPPED:
            return _("Stopped") if bench.is_current or not answer else _("Stopped. Out of date")
        if bench.is_compiling:
            return _("Compiling the engine, which is needed only once…")
        return _("Out of date. Working…") if answer else _("Working…")

    def refresh(self) -> None:
        bench, answer = self._bench, self._bench.answer
        state = "stale" if not bench.is_current else "full"
        if bench.is_current and answer and answer.is_provisional:
            state = "provisional"
        self._card.props["data-state"] = state
        self._card.props["data-status"] = bench.status.name.lower()
        self._stop.visible = bench.status is Status.WORKING
        self._again.visible = bench.status in (Status.STOPPED, Status.FAILED)
        self._pin.visible = bench.status is Status.DONE
        is_pinned = any(bench.result is case for case in bench.pinned.values())
        self._pin.enabled = bool(bench.result) and not is_pinned and len(bench.pinned) < MOST_PINNED
        self.show_progress()
        errors = bench.diagnostics if bench.has_failed else ()
        self._redraw(self._verdict, (answer, errors), partial(self._draw_verdict, errors))
        self._redraw(self._figures, (answer, bench.reference), self._draw_figures)
        self._redraw(self._pins, (tuple(bench.pinned), bench.reference), self._draw_pins)
        self._redraw(self._remarks, answer, self._draw_remarks)

    def _redraw(self, holder: ui.element, contents: object, draw: Callable[[], None]) -> None:
        if holder not in self._shown or self._shown[holder] != contents:
            self._shown[holder] = contents
            holder.clear()
            with holder:
                draw()

    def _draw_diagnostics(self, diagnostics: tuple[Diagnostic, ...]) -> None:
        for diagnostic in diagnostics[:_MOST_DIAGNOSTICS]:
            with show_diagnostic(diagnostic):
                if place := diagnostic.place:
                    link = button(where(diagnostic), partial(self._show_place, place))
                    link.props("flat dense", remove="outline")
        if (others := len(diagnostics) - _MOST_DIAGNOSTICS) > 0:
            text(_("The tab Text has {count} more.", count=others), "note")

    def _draw_verdict(self, errors: tuple[Diagnostic, ...]) -> None:
        if errors:
            with box("errors").props("role=alert"):
                self._draw_diagnostics(errors)
        elif answer := self._bench.answer:
            text(wording.verdict(answer.result), "decision")
        else:
            text(_("The answer will stand here. You can change the inputs meanwhile."), "note")

    def _draw_figures(self) -> None:
        bench = self._bench
        if bench.answer is None:
            return
        reference = bench.pinned.get(bench.reference or "")
        for figure in headline.figures(bench.answer.result, reference):
            with box("figure"):
                text(figure.label, "label")
                text(figure.text, "value")
                text(figure.change, "change")

    def _draw_pins(self) -> None:
        bench = self._bench
        if not bench.pinned:
            text(_("Pin an answer, and each figure will show its change from that one."), "note")
            return
        text(_("Changes from"), "note")
        for name in bench.pinned:
            choose = partial(bench.compare_with, name)
            button(name, choose, is_main=name == bench.reference).props("dense")
        if bench.reference:
            unpin = button(
                _("Unpin {name}", name=bench.reference), partial(bench.unpin, bench.reference)
            )
            unpin.props("flat dense", remove="outline")

    def _draw_remarks(self) -> None:
        if (answer := self._bench.answer) is None:
            return
        result = answer.result
        self._draw_diagnostics(result.warnings)
        heading(_("What this rests on"), 3)
        if answer.is_provisional:
            text(_("So few samples give only a first idea. The figures will still move."))
        for line in wording.caveats(result):
            text(line)
        scenario = ["--scenario", result.study.scenario] if result.study.scenario else []
        command = shlex.join(["ted-dsl", "solve", self._bench.draft.path.name, *scenario])
        text(_("Once saved, the command line gives the full answer too:"))
        text(command, "code")

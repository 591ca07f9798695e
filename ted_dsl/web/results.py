"""The report's charts and tables, any week of the schedule, the pinned cases, and the files."""

import asyncio
from collections.abc import Callable
from functools import partial
from typing import Any

from nicegui import background_tasks, ui

from ted_dsl import Result
from ted_dsl.api.outcomes import comparable, findings_of
from ted_dsl.errors import Diagnostic, diagnostics_of
from ted_dsl.report import contents
from ted_dsl.report.formats.files import solve_files
from ted_dsl.report.sections import headline
from ted_dsl.report.sections.flows import Flows
from ted_dsl.report.sections.week_charts import Week, week_starts, week_title
from ted_dsl.report.text.translation import _
from ted_dsl.web.widgets import (
    Drawn,
    box,
    button,
    drawn,
    named,
    say_failure,
    show_diagnostic,
    show_parts,
    text,
)
from ted_dsl.web.workbench import Workbench

_WEEK, _PINNED = "week", "pinned"


def _sections(result: Result) -> dict[str, contents.Section]:
    """By title. Nothing in them is worked out until its parts are asked for."""
    findings = findings_of(result)
    front = contents.Section(_("Alternatives"), contents.front_tables(findings))
    sections = (front, *contents.solve_sections(findings))
    shown = (each for each in sections if each.is_on_page and each.groups)
    return {each.title: each for each in shown if each.title != week_title(result.study)}


def _week(result: Result, first_step: int | None) -> list[Any]:
    return list(Week(Flows(result, findings_of(result).schedule), first_step).charts())


def _side_by_side(cases: dict[str, Result]) -> list[Any]:
    side_by_side, figures, _rests_on = contents.across_sections(comparable(cases))
    differing = headline.differing_inputs(cases)
    return [*side_by_side.parts(), *[differing] * bool(differing.rows), *figures.parts()]


class ResultsPanel:
    def __init__(self, bench: Workbench) -> None:
        self._bench = bench
        self._shown: object = None
        self._task: asyncio.Task[None] | None = None
        with box("buttons"):
            self._topic = ui.select({}, label=_("Show"), on_change=self.refresh).classes("topic")
            self._week = ui.select({}, label=_("Week"), on_change=self.refresh).classes("week")
            for select in (self._topic, self._week):
                select.props("dense outlined options-dense")
            ui.space()
            with box("buttons"):  # which wrap together
                self._downloads = [
                    button(_("Download the report"), partial(self._download, "report.html")),
                    button(_("Download the workbook"), partial(self._download, "results.xlsx")),
                ]
        self._waiting = text("", "note waiting").props("role=status")
        self._holder = named(box("results"), _("Results"))

    def refresh(self) -> None:
        bench, result = self._bench, self._bench.result
        self._offer(result)
        for download in self._downloads:
            download.enabled = result is not None
        topic, cases = self._topic.value, dict(bench.pinned)
        if result and not any(result is case for case in cases.values()):
            cases[_("Now")] = result
        wanted = (
            (topic, tuple(cases.items())) if topic == _PINNED else (topic, result, self._week.value)
        )
        if wanted == self._shown:
            return
        self._shown = wanted
        if topic == _PINNED and cases:
            self._start(partial(_side_by_side, cases))
        elif result is None:
            self._holder.classes("stale")
            self._waiting.text = _("Results are shown only for a full answer that is up to date.")
        elif topic == _WEEK:
            week = self._week.value
            self._start(partial(_week, result, None if week < 0 else week))
        else:
            self._start(_sections(result)[topic].parts)

    def _offer(self, result: Result | None) -> None:
        """The topics and the weeks. Those of the last result stay until there is a new one."""
        topics = self._topic.options or {_WEEK: _("Any week")}
        weeks = self._week.options or {-1: ""}
        if result:
            topics = {_WEEK: _("Any week"), _PINNED: _("Pinned cases")}
            topics |= {title: title for title in _sections(result)}
            weeks = {-1: week_title(result.study), **week_starts(result.study.season)}
        for select, options in ((self._topic, topics), (self._week, weeks)):
            if options != select.options:
                value = select.value if select.value in options else next(iter(options))
                select.set_options(options, value=value)
        self._week.visible = self._topic.value == _WEEK and len(weeks) > 1

    def _start(self, make: Callable[[], list[Any]]) -> None:
        if self._task:
            self._task.cancel()
        self._holder.classes("stale")
        self._waiting.text = _("Working this out…")
        self._task = background_tasks.create(self._draw(make, self._shown))

    async def _draw(self, make: Callable[[], list[Any]], wanted: object) -> None:
        parts: list[Drawn] | None = []
        faults: tuple[Diagnostic, ...] = ()
        try:
            parts = await self._bench.ask(lambda: list(map(drawn, make())))
        except Exception as cause:
            faults = diagnostics_of(cause)
        if parts is None or wanted != self._shown:
            return
        self._waiting.text = ""
        self._holder.clear()
        with self._holder.classes(remove="stale"):
            for fault in faults:
                show_diagnostic(fault)
            show_parts(parts)

    async def _download(self, name: str) -> None:
        if (result := self._bench.result) is None:
            return
        busy = self._downloads[name != "report.html"].props("loading")
        self._waiting.text = _("Writing the report, with its alternatives and sensitivity…")
        try:
            work = partial(solve_files, findings_of(result), result.to_dict)
            if files := await self._bench.ask(work, is_download=True):
                ui.download.content(files[name], f"{self._bench.draft.path.stem}-{name}")
        except Exception as cause:
            say_failure(diagnostics_of(cause))
        finally:
            busy.props(remove="loading")
            self._waiting.text = ""

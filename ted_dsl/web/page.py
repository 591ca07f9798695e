"""The page: a bar on top, the answer, and the tabs beside it."""

import asyncio
from collections.abc import Callable
from pathlib import Path
from typing import Protocol

from nicegui import background_tasks, ui

from ted_dsl.editor.draft import ChangedOnDiskError
from ted_dsl.errors import Place, TedError
from ted_dsl.report.drawing import AFTER, FONTS
from ted_dsl.report.text.translation import LANGUAGES, _, language, listed
from ted_dsl.web import widgets
from ted_dsl.web.answer import AnswerCard
from ted_dsl.web.data import DataPanel
from ted_dsl.web.inputs import InputsPanel
from ted_dsl.web.region import RegionPanel
from ted_dsl.web.results import ResultsPanel
from ted_dsl.web.start import draw_start
from ted_dsl.web.text import TextPanel
from ted_dsl.web.widgets import box, button, named, text
from ted_dsl.web.workbench import Workbench

_STYLE = (Path(__file__).parent / "page.css").read_text("utf-8")
_FRAME_SECONDS, _DISK_SECONDS = 0.025, 1.0
_PROGRESS_SECONDS = 0.25  # each update has the browser go through the whole page
_NO_SCENARIO = ""


class Panel(Protocol):
    def refresh(self) -> None:
        """Bring it in line with the workbench. It is called only while its tab is open."""


class Site:
    """All that one run holds, so that a reload loses nothing."""

    def __init__(self, spec: Path | None, language: str) -> None:
        self.language, self.tab = language, "inputs"
        self.bench = Workbench(spec) if spec else None

    def start(self) -> None:
        if self.bench:
            self.bench.solve()
            background_tasks.create(_follow_disk(self.bench))

    def draw(self) -> None:
        ui.colors(primary=AFTER)
        ui.add_css(f"{_STYLE}\nbody {{ font-family: {FONTS}; }}")
        ui.run_javascript(f"document.documentElement.lang = {language().tag!r}")
        if self.bench:
            _Page(self, self.bench)
        else:
            draw_start(self._open, self.draw_languages)

    def draw_languages(self) -> None:
        for code in LANGUAGES.keys() - {self.language}:
            switch = button(LANGUAGES[code].name, lambda code=code: self._speak(code))
            switch.props("flat", remove="outline")

    def _open(self, spec: Path) -> None:
        if self.bench is None:  # another window may have chosen already
            self.bench = Workbench(spec)
            self.start()
        ui.navigate.reload()

    def _speak(self, code: str) -> None:
        self.language = code
        ui.navigate.reload()


async def _follow_disk(bench: Workbench) -> None:
    while True:
        await asyncio.sleep(_DISK_SECONDS)
        bench.follow_disk()


class _Page:
    def __init__(self, site: Site, bench: Workbench) -> None:
        self._site, self._bench, self._revision = site, bench, -1
        ui.page_title(f"{bench.draft.path.name} – ted-dsl")
        with box("page"):
            self._draw_bar()
            self._answer = AnswerCard(bench, self._show_place)
            with box("work", "main"):
                self._draw_tabs()
        self._refresh()
        ui.timer(_FRAME_SECONDS, self._refresh)
        ui.timer(_PROGRESS_SECONDS, self._answer.show_progress)

    def _draw_bar(self) -> None:
        with box("bar", "header"):
            widgets.heading(self._bench.draft.path.name, 1)
            self._scenario = ui.select({}, label=_("Scenario"), on_change=self._choose_scenario)
            self._scenario.props("dense outlined options-dense").classes("scenario")
            self._unsaved = text("", "note unsaved")
            self._revert = button(_("Discard changes"), self._discard).props(
                "flat", remove="outline"
            )
            self._save = button(_("Save"), self._save_draft, is_main=True)
            self._site.draw_languages()

    def _draw_tabs(self) -> None:
        kinds: dict[str, tuple[str, Callable[[Workbench], Panel]]] = {
            "inputs": (_("Inputs"), InputsPanel),
            "region": (_("Region"), RegionPanel),
            "data": (_("Data"), DataPanel),
            "text": (_("Text"), TextPanel),
            "results": (_("Results"), ResultsPanel),
        }
        self._tabs = ui.tabs(on_change=self._open_tab).props("no-caps align=left dense")
        self._panels: dict[str, tuple[ui.element, Panel]] = {}
        for name, (label, panel_class) in kinds.items():
            with self._tabs:
                ui.tab(name, label)
            with named(box(f"panel {name}-panel").props("role=tabpanel"), label) as holder:
                self._panels[name] = holder, panel_class(self._bench)
        self._tabs.value = self._site.tab

    def _open_tab(self) -> None:
        self._site.tab = str(self._tabs.value)
        for name, (holder, _panel) in self._panels.items():
            holder.props["data-open"] = str(name == self._tabs.value).lower()
        self._panels[self._site.tab][1].refresh()

    def _show_place(self, place: Place) -> None:
        self._tabs.value = "text"
        panel = self._panels["text"][1]
        assert isinstance(panel, TextPanel)
        panel.reveal(place)

    def _refresh(self) -> None:
        if self._revision == self._bench.revision:
            return
        self._revision = self._bench.revision
        self._answer.refresh()
        self._refresh_bar()
        self._panels[str(self._tabs.value)][1].refresh()

    def _refresh_bar(self) -> None:
        bench = self._bench
        names = [*bench.scenarios, *filter(None, [bench.scenario])]
        options = {_NO_SCENARIO: _("No scenario"), **{name: name for name in names}}
        if (options, bench.scenario or _NO_SCENARIO) != (
            self._scenario.options,
            self._scenario.value,
        ):
            self._scenario.set_options(options, value=bench.scenario or _NO_SCENARIO)
        unsaved = [path.name for path in bench.draft.unsaved]
        self._unsaved.text = (
            _("Not saved: {files}", files=listed(unsaved)) if unsaved else _("Saved")
        )
        self._save.enabled = self._revert.enabled = bool(unsaved)

    def _choose_scenario(self) -> None:
        if (chosen := self._scenario.value or None) != self._bench.scenario:
            self._bench.choose_scenario(chosen)

    async def _save_draft(self) -> None:
        try:
            try:
                self._bench.save()
            except ChangedOnDiskError as conflict:
                await self._settle(conflict)
        except TedError as fault:
            widgets.say_failure(fault.diagnostics)

    async def _settle(self, conflict: ChangedOnDiskError) -> None:
        question = _(
            "Another program has changed {files} meanwhile. Which version should stay?",
            files=listed([path.name for path in conflict.paths]),
        )
        theirs, mine = _("The one on disk"), _("The one on this page")
        chosen = await widgets.ask(question, theirs, mine)
        if chosen == mine:
            self._bench.save(overwrite=True)
        elif chosen == theirs:
            self._bench.give_way(conflict.paths)

    async def _discard(self) -> None:
        if await widgets.ask(_("Go back to the files as they are saved?"), _("Discard changes")):
            try:
                self._bench.revert()
            except TedError as fault:
                widgets.say_failure(fault.diagnostics)

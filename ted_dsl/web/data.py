"""Dropping in a data file, and settling by clicks what is read from it."""

import re
from functools import partial

import attrs
from nicegui import background_tasks, events, ui

from ted_dsl.editor.draft import MOST_DATA_BYTES
from ted_dsl.editor.form import Input
from ted_dsl.editor.reading import Arguments, DataChoice, Question, Tried, units_like
from ted_dsl.errors import Diagnostic, TedError
from ted_dsl.report.sections.input_charts import series_chart
from ted_dsl.report.sections.input_tables import series_table
from ted_dsl.report.text.translation import _
from ted_dsl.web.input_row import InputRow
from ted_dsl.web.widgets import (
    Drawn,
    box,
    button,
    drawn,
    heading,
    say_failure,
    show_diagnostic,
    show_parts,
    text,
)
from ted_dsl.web.workbench import Workbench

_SPAN_OF_THE_SEASON = ("season.start", "season.length", "season.timezone")
_UNITS_OF_A_LET = ("degC", "m/s", "MW", "%", "")


def _label(answer: Arguments) -> str:
    return ", ".join(
        value.strip('"') if name in ("column", "sheet") else f"{name} = {value}"
        for name, value in answer.items()
    )


def _pictures(tried: Tried) -> list[Drawn]:
    if (reading := tried.reading) is None:
        return []
    chart = series_chart(reading.series[0].name, reading)
    table = series_table(reading.series)._replace(title=_("What was understood"))
    return [drawn(chart)._replace(is_wide=True), drawn(table)]


class DataPanel:
    def __init__(self, bench: Workbench) -> None:
        self._bench = bench
        self._shown: tuple[object, ...] = ()
        heading(_("Use your own data"))
        invitation = _("Drop a workbook, a CSV or another table here, or choose one with +")
        self._upload = ui.upload(
            label=invitation,
            auto_upload=True,
            max_file_size=MOST_DATA_BYTES,
            on_upload=self._receive,
            on_rejected=self._refuse,
        ).props("flat no-thumbnails color=transparent text-color=primary")
        self._choice, self._season, self._in_use = box("data-choice"), box("form"), box("")
        self._season_rows: list[InputRow] = []

    def refresh(self) -> None:
        bench = self._bench
        self._show_season()
        # A solve that goes on meanwhile must not redraw the controls under the user's hand.
        wanted = (bench.data_choice, bench.version) if bench.data_choice else (bench.study,)
        if wanted == self._shown:
            return
        self._shown = wanted
        self._in_use.clear()
        if bench.data_choice:
            self._choice.classes("stale")
            background_tasks.create(self._try(bench.data_choice))
            return
        self._choice.clear()
        self._withdraw_season()
        if bench.study and bench.study.series:
            table = series_table(bench.study.series)._replace(title=_("Series in this study"))
            with self._in_use:
                show_parts([drawn(table)])

    @property
    def _targets(self) -> dict[str, Input]:
        """The keys that take a series: first the demand for heat, and what else varies now."""
        folder = self._bench.draft.path.parent
        beside_the_data = (each for each in self._bench.inputs if each.file.parent == folder)
        keys = [each for each in beside_the_data if each.declared and each.declared.series]
        keys.sort(key=lambda x: (not x.group.startswith("demand "), x.key != "heat", not x.written))
        return {each.name: each for each in keys}

    def _new_let(self, file: str) -> str:
        """A name for a series that other values are to use, such as the air temperature."""
        name = re.sub(r"\W+", "_", file.partition(".")[0])
        return self._bench.draft.free_name(f"data_{name}" if not name[:1].isalpha() else name)

    def _refuse(self) -> None:
        limit = _("A file may have at most {size} MB.", size=f"{MOST_DATA_BYTES / 1e6:.0f}")
        say_failure(TedError(limit).diagnostics)

    async def _receive(self, event: events.UploadEventArguments) -> None:
        file = self._bench.draft.add_data(event.file.name, await event.file.read())
        self._upload.reset()
        self._withdraw_season()
        self._aim(DataChoice(file, "", {}), next(iter(self._targets), self._new_let(file)))

    def _aim(self, choice: DataChoice, target: str) -> None:
        choice = attrs.evolve(choice, target=target)
        self._bench.choose_data(choice.with_unit(self._units(target)[0]))

    def _units(self, target: str) -> list[str]:
        key = self._targets.get(target)
        return units_like(key.unit) if key else list(_UNITS_OF_A_LET)

    async def _try(self, choice: DataChoice) -> None:
        draft, scenario = self._bench.draft, self._bench.scenario
        tried = await self._bench.read(partial(choice.tried, draft.path, scenario, draft.files()))
        pictures = await self._bench.read(lambda: _pictures(tried))
        if choice is not self._bench.data_choice:
            return
        if any(question.is_on_the_season for question in tried.questions):
            self._offer_season()
        self._choice.clear()
        with self._choice.classes(remove="stale"):
            heading(choice.file, 3)
            self._draw_target(choice)
            for question in choice.answered:
                text(self._softened(question).message, "note")
                self._draw_answers(choice, question)
            for question in tried.questions:
                with show_diagnostic(self._softened(question)):
                    self._draw_answers(choice, question)
            with box("buttons"):
                use = button(
                    _("Use it for {name}", name=choice.target),
                    partial(self._use, choice),
                    is_main=True,
                )
                use.enabled = tried.reading is not None
                button(_("Cancel"), partial(self._bench.choose_data, None))
                text(choice.call(), "note code")
            show_parts(pictures)

    def _offer_season(self) -> None:
        """The two ways to bring a file and the season together. They stay while the file does."""
        if self._season_rows:
            return
        with self._season:
            heading(_("Use another time's data for the season"), 3)
            day = ui.input(_("The day in the file that stands for its first"))
            day.props("type=date dense outlined stack-label").classes("further")
            day.on_value_change(self._start_at)
            heading(_("Or move the season to the data"), 3)
            keys = (each for each in self._bench.inputs if each.name in _SPAN_OF_THE_SEASON)
            self._season_rows = [InputRow(self._bench, key, is_in_its_block=False) for key in keys]
        self._show_season()

    def _withdraw_season(self) -> None:
        self._season.clear()
        self._season_rows = []

    def _show_season(self) -> None:
        for row in self._season_rows:
            for shown in self._bench.inputs:
                if shown.name == row.name:
                    row.show(shown)

    def _start_at(self, event: events.ValueChangeEventArguments[str]) -> None:
        is_whole = re.fullmatch(r"([12]\d{3}-\d\d-\d\d)?", event.value or "")  # not the year 0020
        if is_whole and (choice := self._bench.data_choice):
            self._bench.choose_data(choice.with_start(event.value or ""))

    @staticmethod
    def _softened(question: Question) -> Diagnostic:
        """What a click can settle is a question, and no error."""
        diagnostic = question.diagnostic
        if not (question.answers or question.is_on_the_season):
            return diagnostic
        if diagnostic.hint.startswith(("add column = one of", "add sheet = one of")):
            is_column = "column" in question.answers[0]
            asked = (
                _("Which column should be read?") if is_column else _("Which sheet should be read?")
            )
            return attrs.evolve(diagnostic, message=asked, hint="", severity="warning")
        return attrs.evolve(diagnostic, severity="warning")

    def _draw_target(self, choice: DataChoice) -> None:
        let = self._new_let(choice.file)
        targets = {name: name for name in (*self._targets, choice.target)}
        targets[let] = _("A new named value, {name}", name=let)
        unit = choice.arguments["unit"].strip('"')
        units = {each: each or _("no unit") for each in (*self._units(choice.target), unit)}
        with box("buttons"):
            target = ui.select(targets, label=_("Use as"), value=choice.target, with_input=True)
            target.on_value_change(lambda event: self._aim(choice, event.value or choice.target))
            in_unit = ui.select(
                units,
                label=_("Its unit"),
                value=unit,
                new_value_mode="add-unique",
                key_generator=str,
            )
            in_unit.on_value_change(
                lambda event: self._bench.choose_data(choice.with_unit(event.value or ""))
            )
            further = ui.input(_("Further arguments"), value=choice.further).classes("further")
            further.props["placeholder"] = "start = 2023-11-01"
            further.on("change", partial(self._give_further, choice))
            for field in (target, in_unit, further):
                field.props("dense outlined options-dense")

    def _give_further(self, choice: DataChoice, event: events.GenericEventArguments) -> None:
        self._bench.choose_data(attrs.evolve(choice, further=str(event.args).strip(" ,")))

    def _draw_answers(self, choice: DataChoice, question: Question) -> None:
        with box("buttons answers"):
            for answer in question.answers:
                is_given = answer.items() <= choice.arguments.items()
                give = partial(self._bench.choose_data, choice.with_answer(question, answer))
                button(_label(answer), give, is_main=is_given)

    def _use(self, choice: DataChoice) -> None:
        try:
            self._bench.use_data(choice)
        except TedError as fault:
            say_failure(fault.diagnostics)

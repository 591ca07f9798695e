"""A draft, and the answer that follows it. All pages of one run show the same workbench."""

import asyncio
import contextvars
import gc
import string
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from enum import Enum, auto
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import ted_dsl
from ted_dsl import Interrupt, Progress, Result, Study, TedError
from ted_dsl.api.loaded import loaded
from ted_dsl.api.provisional import load_provisionally, solve_provisionally
from ted_dsl.editor.draft import Draft
from ted_dsl.editor.editing import with_value
from ted_dsl.editor.form import Input, inputs_of, scenarios_of
from ted_dsl.editor.reading import DataChoice
from ted_dsl.errors import Diagnostic, diagnostics_of

Done = TypeVar("Done")
MOST_PINNED = 8
_MANY_OBJECTS = 100_000
_TYPING_PAUSE = 0.3  # seconds


class Status(Enum):
    WORKING = auto()
    DONE = auto()
    STOPPED = auto()
    FAILED = auto()


class Answer(NamedTuple):
    result: Result
    is_provisional: bool
    version: int  # of the draft that it answers


class Lane:
    """One thread. Work whose caller has been cancelled never starts, so no queue builds up."""

    def __init__(self) -> None:
        self._pool = ThreadPoolExecutor(1)

    async def run(self, work: Callable[..., Done], *arguments: Any) -> Done:
        in_language = contextvars.copy_context().run
        return await asyncio.wrap_future(self._pool.submit(in_language, work, *arguments))


def _collect_garbage() -> None:
    """The engines of earlier solves are large, and lie in cycles.

    Libraries that a solve has loaded are set aside for good, which keeps the next search quick.
    """
    gc.collect()
    if len(gc.get_objects()) > _MANY_OBJECTS:
        gc.freeze()


class Workbench:
    """Only the event loop's thread changes it. `revision` rises with all that a page may show."""

    def __init__(self, path: Path) -> None:
        self.draft = Draft(path)
        self.scenario: str | None = None
        self.study: Study | None = None  # the last that loaded
        self.answer: Answer | None = None  # the last, even if it is out of date
        self.status = Status.WORKING
        self.progress: Progress | None = None
        self.diagnostics: tuple[Diagnostic, ...] = ()
        self.pinned: dict[str, Result] = {}
        self.reference: str | None = None  # the pinned case that changes are counted from
        self.data_choice: DataChoice | None = None
        self.version = self.revision = 0
        self.is_compiling = False
        self._loaded_version = -1
        # Of the sizes that have been fixed, to give them back; by name and scenario.
        self.ranges: dict[tuple[str, str | None], str] = {}
        self.discards = 0
        self._inputs: tuple[int, list[Input]] = (-1, [])
        self._reading, self._solving, self._reporting = Lane(), Lane(), Lane()
        self._task: asyncio.Task[None] | None = None
        self._interrupt = Interrupt()
        self._downloads = 0

    @property
    def is_current(self) -> bool:
        return self.answer is not None and self.answer.version == self.version

    @property
    def is_study_current(self) -> bool:
        return self._loaded_version == self.version

    @property
    def has_failed(self) -> bool:
        return self.status is Status.FAILED

    @property
    def are_diagnostics_current(self) -> bool:
        return self.is_study_current or self.has_failed

    @property
    def result(self) -> Result | None:
        """The full answer to the draft as it is now, if that has come."""
        return self.answer.result if self.answer and self.status is Status.DONE else None

    @property
    def inputs(self) -> list[Input]:
        """Those of the last text that could be made out at all."""
        if self._inputs[0] != self.version:
            with suppress(TedError):
                self._inputs = self.version, inputs_of(self.draft, self.scenario)
        return self._inputs[1]

    @property
    def scenarios(self) -> list[str]:
        with suppress(TedError):
            return scenarios_of(self.draft)
        return []

    def edit(self, path: Path, text: str) -> None:
        self.draft.edit(path, text)
        self.solve(after=_TYPING_PAUSE)

    def set_value(self, name: str, value: str) -> None:
        """Raises a TedError, and changes nothing, where that is no value."""
        document = self.draft.document(self.scenario)
        self.draft.edit(*with_value(document, name, value, self.scenario))
        self.solve()

    def choose_data(self, choice: DataChoice | None) -> None:
        self.data_choice = choice
        self.revision += 1

    def use_data(self, choice: DataChoice) -> None:
        self.set_value(choice.target, choice.call())
        self.data_choice = None

    def choose_scenario(self, name: str | None) -> None:
        self.scenario = name
        self.solve()

    def save(self, *, overwrite: bool = False) -> None:
        self.revision += 1
        self.draft.save(overwrite=overwrite)

    def revert(self) -> None:
        self.draft.revert()
        self.discards += 1
        self.solve()

    def give_way(self, paths: list[Path]) -> None:
        """To these files on disk, and save the others."""
        self.draft.give_way(paths)
        self.solve()
        self.save()

    def solve_again(self) -> None:
        self.draft.read_again()
        self.solve()

    def follow_disk(self) -> None:
        if self.draft.follow_disk():
            self.solve()
        elif self.draft.has_new_files() and not self.is_study_current and self.has_failed:
            self.solve_again()  # a file that it lacked may have come

    def pin(self) -> None:
        if self.result and len(self.pinned) < MOST_PINNED:
            name = next(letter for letter in string.ascii_uppercase if letter not in self.pinned)
            self.pinned[name] = self.result
            self.compare_with(name)

    def unpin(self, name: str) -> None:
        self.pinned.pop(name, None)
        is_gone = self.reference == name
        self.compare_with(next(reversed(self.pinned), None) if is_gone else self.reference)

    def compare_with(self, name: str | None) -> None:
        self.reference = name
        self.revision += 1

    def stop(self) -> None:
        self._interrupt.cancel()
        if self._task:
            self._task.cancel()
        self._report(Status.STOPPED)

    def solve(self, after: float = 0.0) -> None:
        """Answer the draft as it is now, and give up all work on earlier ones."""
        if not (self._downloads and self.status is Status.DONE):  # a report is still written
            self._interrupt.cancel()
        if self._task:
            self._task.cancel()
        self.version += 1
        self._interrupt = Interrupt()
        self._report(Status.WORKING)
        self._task = asyncio.create_task(self._work(self.version, self._interrupt, after))

    async def read(self, work: Callable[[], Done]) -> Done:
        """Quick work on the draft or its files, which does not wait for a solve."""
        return await self._reading.run(work)

    async def ask(self, work: Callable[[], Done], *, is_download: bool = False) -> Done | None:
        """Work on a result, such as a chart; None if a newer change or Stop has ended it."""

        def unless_cancelled() -> Done | None:
            with suppress(ted_dsl.Cancelled):
                return work()
            return None

        self._downloads += is_download
        try:
            return await self._reporting.run(unless_cancelled)
        finally:
            self._downloads -= is_download

    def _report(self, status: Status) -> None:
        self.status, self.progress = status, None
        self.revision += 1

    async def _work(self, version: int, interrupt: Interrupt, pause: float) -> None:
        def listen(progress: Progress) -> None:
            self.is_compiling = progress.is_compiling or (self.is_compiling and not progress.done)
            if version == self.version:
                self.progress = progress

        def in_full(study: Study) -> Result:
            return ted_dsl.solve(study, progress=listen, interrupt=interrupt)

        await asyncio.sleep(pause)
        try:
            spec = self.draft.path, self.scenario
            study = await self._reading.run(load_provisionally, *spec, self.draft.files())
            self._take(study, version)
            if rough := await self._solved(solve_provisionally, study, listen, interrupt):
                self.answer = Answer(rough, True, version)
                self.revision += 1
            study = await self._reading.run(loaded, *spec, None, self.draft.files())
            self.diagnostics = study.warnings
            self.revision += 1
            result = await self._solved(in_full, study)
        except Exception as cause:
            self.diagnostics = diagnostics_of(cause)
            return self._report(Status.FAILED)
        self.answer, self.diagnostics = Answer(result, False, version), result.warnings
        return self._report(Status.DONE)

    def _take(self, study: Study, version: int) -> None:
        self.study, self.diagnostics, self._loaded_version = study, study.warnings, version
        self.revision += 1

    async def _solved(self, solve: Callable[..., Done], *arguments: Any) -> Done:
        def solve_and_tidy() -> Done:
            _collect_garbage()
            return solve(*arguments)

        return await self._solving.run(solve_and_tidy)

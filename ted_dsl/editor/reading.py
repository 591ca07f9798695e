"""Building the `read(...)` of a data file by answering the reader's questions."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple, TypeAlias

import attrs

from ted_dsl import language
from ted_dsl.errors import Diagnostic, TedError
from ted_dsl.language.meaning.evaluation import Evaluated
from ted_dsl.language.meaning.reading import ARGUMENTS

Arguments: TypeAlias = Mapping[str, str]  # of `read`, as a spec writes them

_TEXT = r'"[^"\n]*"'
_VALUE = rf'{_TEXT}|\[(?:{_TEXT}|[^\]"\n])*\]|\d{{4}}-\d\d-\d\d(?: \d\d:\d\d)?|[\d.]+ (?:h|min)'
_ADVICE = re.compile(
    rf"\b({'|'.join(ARGUMENTS)}) = (?:one of )?((?:{_VALUE})(?:(?:, | or )(?:{_VALUE}))*)"
)
_LIKE_UNITS = {"MW": ("kW", "GW", "MWh", "kWh", "GJ", "GJ/h"), "%": ("",), "": ("%",)}


class Question(NamedTuple):
    """A fault or a doubt of the reader, and the arguments that its hint offers."""

    diagnostic: Diagnostic
    answers: list[Arguments]

    @property
    def is_on_the_season(self) -> bool:
        """Whether the file and the season cover different times."""
        return "but the season needs" in self.diagnostic.message


class Tried(NamedTuple):
    reading: Evaluated | None  # None until the file can be read
    questions: list[Question]


def _answers_in(hint: str) -> Iterator[Arguments]:
    for line in hint.splitlines():
        offered = [
            {argument: value}
            for argument, values in _ADVICE.findall(line)
            for value in re.findall(_VALUE, values)
        ]
        if len(offered) == 2 and '", and ' in line:  # the two go together
            offered = [offered[0] | offered[1]]
        yield from offered


def _question(diagnostic: Diagnostic) -> Question:
    return Question(diagnostic, list(_answers_in(diagnostic.hint)))


def units_like(unit: str) -> list[str]:
    """Those in which files often give what a key takes in this one. Energy is that of each row."""
    return list(dict.fromkeys([unit, *_LIKE_UNITS.get(unit, ()), unit.replace("MWh", "kWh")]))


@attrs.frozen
class DataChoice:
    """A file in the spec's folder, and how far it has been settled what to read from it.

    Attributes:
        target: The let or `block.key` that is to get the series.
        further: Arguments that the user has typed.
        answered: The questions so far, so that an answer can be changed.
    """

    file: str
    target: str
    arguments: Arguments
    further: str = ""
    answered: tuple[Question, ...] = ()

    def call(self) -> str:
        order = ("sheet", "column", "unit", *ARGUMENTS)
        given = (name for name in dict.fromkeys(order) if self.arguments.get(name, '""') != '""')
        arguments = (f"{name} = {self.arguments[name]}" for name in given)
        file = f'"{self.file}"'
        return f"read({', '.join([file, *arguments, *filter(None, [self.further])])})"

    def with_unit(self, unit: str) -> "DataChoice":
        quoted = '"{}"'.format(unit.replace('"', "").strip())
        return attrs.evolve(self, arguments={**self.arguments, "unit": quoted})

    def with_start(self, date: str) -> "DataChoice":
        return attrs.evolve(self, arguments={**self.arguments, "start": date or '""'})

    def with_answer(self, question: Question, answer: Arguments) -> "DataChoice":
        """Another answer to an earlier question undoes all that was asked after it."""
        earlier = self.answered
        if question in earlier:
            earlier = earlier[: earlier.index(question)]
        undone = {
            name for q in self.answered[len(earlier) :] for each in q.answers for name in each
        }
        kept = {name: x for name, x in self.arguments.items() if name not in undone - {"unit"}}
        return attrs.evolve(self, arguments={**kept, **answer}, answered=(*earlier, question))

    def tried(self, spec: Path, scenario: str | None, files: language.DataFiles) -> Tried:
        try:
            reading = language.evaluate(spec, self.call(), scenario=scenario, reader=files)
        except TedError as fault:
            return Tried(None, list(map(_question, fault.diagnostics)))
        return Tried(reading, list(map(_question, reading.warnings)))

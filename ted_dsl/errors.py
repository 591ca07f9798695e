"""Errors and warnings, with the place in the user's file that caused them."""

import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal

import attrs

_EXCERPT_WIDTH = 100
_UNSAFE_CATEGORIES = {"Cc", "Cf", "Cs", "Zl", "Zp"}


def printable(text: str) -> str:
    """Text with control characters spelled out, so that a file cannot drive the terminal."""
    return "".join(
        ascii(character)[1:-1]
        if character != "\n" and unicodedata.category(character) in _UNSAFE_CATEGORIES
        else character
        for character in text
    )


def _display_width(text: str) -> int:
    return sum(
        2 if unicodedata.east_asian_width(character) in "WF" else 1
        for character in text
        if not unicodedata.combining(character)
    )


@attrs.frozen
class Place:
    """A stretch of one line of a file. Lines and columns count from 1; 0 means not known."""

    file: str
    line: int = 0
    column: int = 0
    length: int = 1
    text: str = ""  # the whole line

    def __str__(self) -> str:
        return ":".join([self.file, *(str(n) for n in (self.line, self.column) if n)])

    def excerpt(self) -> list[str]:
        """The line with the place marked under it; a long line is cut round the mark."""
        if not self.text:
            return []
        text = self.text.replace("\t", " ")
        start = max(self.column - 1, 0)
        first = max(start - _EXCERPT_WIDTH // 2, 0) if len(text) > _EXCERPT_WIDTH else 0
        last = first + _EXCERPT_WIDTH
        before = ("..." if first else "") + printable(text[first:start])
        shown = before + printable(text[start:last]) + ("..." if len(text) > last else "")
        gutter = f"  {self.line or ''} | "
        if not self.column:
            return [gutter + shown]
        marked = printable(text[start : min(start + self.length, last)])
        marks = " " * _display_width(before) + "^" * max(_display_width(marked), 1)
        return [gutter + shown, "| ".rjust(len(gutter)) + marks]


@attrs.frozen
class Diagnostic:
    """What is wrong, where, and what to do about it."""

    message: str
    place: Place | None = None
    hint: str = ""
    severity: Literal["error", "warning"] = "error"

    def __str__(self) -> str:
        where = f"{self.place}: " if self.place else ""
        lines = [printable(f"{where}{self.severity}: {self.message}")]
        if self.place:
            lines += self.place.excerpt()
        lines += [f"  {line}" for line in printable(self.hint).splitlines()]
        return "\n".join(lines)

    def one_line(self) -> str:
        """The place, message and hint without the excerpt, as results record a warning."""
        where = f"{self.place}: " if self.place else ""
        hint = f" ({'; '.join(self.hint.splitlines())})" if self.hint else ""
        return f"{where}{self.message}{hint}"


def warning(message: str, place: Place | None = None, hint: str = "") -> Diagnostic:
    """A diagnostic that does not stop the run."""
    return Diagnostic(message, place, hint, "warning")


class TedError(Exception):
    """A fault in a spec, its data, a plugin or an option. `diagnostics` lists every one found."""

    exit_code = 2

    def __init__(self, *diagnostics: Diagnostic | str) -> None:
        self.diagnostics = tuple(Diagnostic(d) if isinstance(d, str) else d for d in diagnostics)
        super().__init__(*self.diagnostics)

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.diagnostics))


class InfeasibleError(TedError):
    """The system cannot meet its demand or its constraints."""

    exit_code = 3


def diagnostics_of(cause: Exception) -> tuple[Diagnostic, ...]:
    """For a program that goes on after any failure, and must not let it pass for success."""
    if isinstance(cause, TedError):
        return cause.diagnostics
    message = f"ted-dsl failed with {type(cause).__name__}: {cause}"
    return (Diagnostic(message, None, "on the command line, --debug shows where"),)


@contextmanager
def naming(case: str) -> Iterator[None]:
    """An error that is raised inside this says in which case it arose, if that has a name."""
    try:
        yield
    except TedError as error:
        if case:
            named = (attrs.evolve(d, message=f"{d.message} (in {case})") for d in error.diagnostics)
            error.args = error.diagnostics = tuple(named)
        raise


class Cancelled(BaseException):
    """The work was given up by `Interrupt.cancel`.

    Like `KeyboardInterrupt` it is no `Exception`, so that nothing takes it for a fault.
    """

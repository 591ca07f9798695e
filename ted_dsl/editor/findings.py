"""The errors and warnings of the open files, each at a place that the user can see."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ted_dsl import language
from ted_dsl.editor.buffer import Buffer, real_path, sources_of
from ted_dsl.editor.fragments import check_fragment, is_fragment
from ted_dsl.errors import Diagnostic, Place, diagnostics_of
from ted_dsl.language.error_log import ErrorLog
from ted_dsl.language.meaning.document import Document
from ted_dsl.language.syntax.outline import Span
from ted_dsl.language.syntax.source import Source


class Finding(NamedTuple):
    span: Span
    diagnostic: Diagnostic
    elsewhere: bool  # the fault is in the file that the span names


class _Checked(NamedTuple):
    diagnostics: Sequence[Diagnostic]
    sources: dict[Path, Source]


def findings_of(buffers: Sequence[Buffer]) -> dict[Buffer, list[Finding]]:
    """A file that another open file includes is checked as a part of that one."""
    checked = {buffer: _check(buffer, buffers) for buffer in buffers}
    reach = {buffer: _files_named(buffer, checked[buffer].sources) for buffer in buffers}
    found = {}
    for buffer in buffers:
        above = [b for b in buffers if buffer.real in reach[b] and b.real not in reach[buffer]]
        specs = [b for b in above if not any(b.real in reach[other] for other in above)]
        placed = (
            _placed(diagnostic, buffer, reach[buffer], is_spec=spec is buffer)
            for spec in specs or [buffer]
            for diagnostic in checked[spec].diagnostics
        )
        found[buffer] = list(dict.fromkeys(filter(None, placed)))
    return found


def placed_in(
    buffer: Buffer, buffers: Sequence[Buffer], diagnostics: Sequence[Diagnostic]
) -> list[Finding]:
    """Those that a spec's load or solve gave and that show in this one of its files."""
    named = _files_named(buffer, sources_of(buffers))
    placed = (_placed(each, buffer, named, is_spec=False) for each in diagnostics)
    return list(filter(None, placed))


def _check(buffer: Buffer, buffers: Sequence[Buffer]) -> _Checked:
    files = language.DataFiles()
    files.sources |= sources_of([*buffers, buffer])
    try:
        document = Document(buffer.path, ErrorLog(), files.sources)
        if not is_fragment(document):
            return _Checked(language.load(buffer.path, reader=files).warnings, files.sources)
        check_fragment(document)
        document.faults.raise_any()
    except Exception as cause:
        return _Checked(diagnostics_of(cause), files.sources)
    return _Checked([], files.sources)


def _paths_in(source: Source) -> Iterator[tuple[Path, Span]]:
    for match in re.finditer(r'\b(?:include|read\s*\()\s*("[^"\n]*")', source.code):
        yield real_path(source.folder / match[1][1:-1].replace("\\", "/")), Span(*match.span(1))


def _files_named(buffer: Buffer, sources: dict[Path, Source]) -> dict[Path, Span]:
    """Each file that the buffer includes or reads, at any depth, and the text that leads to it."""
    named: dict[Path, Span] = {}
    waiting = list(_paths_in(buffer.source))
    for path, span in waiting:
        if path not in named:
            named[path] = span
            if path in sources:
                waiting += [(deeper, span) for deeper, _ in _paths_in(sources[path])]
    return named


def _placed(
    diagnostic: Diagnostic, buffer: Buffer, named: dict[Path, Span], is_spec: bool
) -> Finding | None:
    place = diagnostic.place
    path = real_path(place.file) if place else None
    if place and path == buffer.real:
        return Finding(_span_of(place, buffer.source), diagnostic, False)
    if path in named:
        return Finding(named[path], diagnostic, True)
    return Finding(Span(0, 0), diagnostic, place is not None) if is_spec else None


def _span_of(place: Place, source: Source) -> Span:
    lines_before = source.text.split("\n")[: max(place.line - 1, 0)]
    start = sum(len(line) + 1 for line in lines_before) + max(place.column - 1, 0)
    return Span(start, min(start + place.length, len(source.text)))

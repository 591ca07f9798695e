"""A spec as it is being edited, with the files that it includes and data that is new to it."""

import hashlib
import os
import re
from contextlib import suppress
from itertools import islice
from pathlib import Path, PureWindowsPath

from ted_dsl import language
from ted_dsl.editor.buffer import Buffer, real_path, sources_of
from ted_dsl.errors import TedError
from ted_dsl.language.error_log import ErrorLog
from ted_dsl.language.meaning.document import Document
from ted_dsl.language.syntax import rewriting
from ted_dsl.language.syntax.source import read_bytes, read_source
from ted_dsl.series.request import MAX_BYTES

MOST_DATA_BYTES = MAX_BYTES
_NOT_IN_A_NAME = re.compile(r"""[^\w .()\[\]+,=@-]""")
_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d) *(\.|$)")  # on Windows
_LONGEST_STEM = 60  # characters
_MOST_WATCHED = 50  # folders


class ChangedOnDiskError(TedError):
    """Saving would replace what another program has written meanwhile."""

    def __init__(self, paths: list[Path]) -> None:
        super().__init__(f"changed on disk meanwhile: {', '.join(path.name for path in paths)}")
        self.paths = paths


def _on_disk(path: Path) -> bytes | None:
    with suppress(TedError):
        return read_bytes(path, None)
    return None


def _stamp(path: Path) -> tuple[int, int] | None:
    with suppress(OSError):
        status = path.stat()
        return status.st_mtime_ns, status.st_size
    return None


def _stem_and_suffixes(name: str) -> tuple[str, str]:
    stem = re.sub(r"(\.[A-Za-z]\w{0,7}){1,2}$", "", name)
    return stem, name[len(stem) :]


def _harmless(name: str) -> str:
    """A name that stays in its folder, can stand in `read`, and is no pattern."""
    plain = _NOT_IN_A_NAME.sub("_", PureWindowsPath(name).name).strip(". ") or "data"
    plain = f"_{plain}" if _DEVICE.match(plain) else plain
    stem, suffixes = _stem_and_suffixes(plain)
    return stem[:_LONGEST_STEM] + suffixes


class _SpecFile:
    def __init__(self, path: Path) -> None:
        self.saved = read_bytes(path, None)
        self.saved_text = read_source(path, None).text
        self.path, self.stamp = path, _stamp(path)
        self.set_text(self.saved_text)

    @property
    def is_edited(self) -> bool:
        return self.buffer.text != self.saved_text

    @property
    def is_unsaved(self) -> bool:
        return self.is_edited or self.stamp is None  # it is gone from the disk

    def set_text(self, text: str) -> None:
        self.buffer = Buffer(self.path, text)
        self.content = self.saved
        if self.is_edited:
            self.content = rewriting.saved_like(self.saved, text, self.path)
        self.buffer.source.sha256 = hashlib.sha256(self.content).hexdigest()


class Draft:
    """Nothing is written until `save`, and then only inside the spec's folder."""

    def __init__(self, path: Path) -> None:
        self.path = path.absolute()
        self._folder = real_path(self.path.parent)
        self._specs = {real_path(path): _SpecFile(self.path)}
        self._new_data: dict[Path, bytes] = {}
        self._data = language.DataFiles()  # so that a large table is parsed only once
        self._data_stamps: dict[Path, tuple[int, int] | None] = {}
        self._documents: dict[str | None, Document] = {}
        self._folder_stamps = self._stamps_of_folders()
        with suppress(TedError):
            self.document(None)

    @property
    def buffers(self) -> list[Buffer]:
        """The spec, and then the files that it includes from its own folder."""
        return [spec.buffer for spec in self._specs.values()]

    def is_editable(self, path: Path | str) -> bool:
        return real_path(path) in self._specs

    def edit(self, path: Path | str, text: str) -> None:
        self._specs[real_path(path)].set_text(text)
        self._documents.clear()

    def document(self, scenario: str | None) -> Document:
        """Its blocks and lets as they stand, whatever faults they have."""
        if scenario not in self._documents:
            sources = sources_of(self.buffers)
            document = Document(self.path, ErrorLog(), sources)
            document.apply([scenario] if scenario else [], {})
            for real, source in sources.items():
                if real not in self._specs and real.is_relative_to(self._folder):
                    self._specs[real] = _SpecFile(Path(source.name))
            self._documents[scenario] = document
        return self._documents[scenario]

    def files(self) -> language.DataFiles:
        """For one load of the draft as it is now."""
        return self._data.with_unsaved(sources_of(self.buffers), self._new_data)

    def add_data(self, name: str, content: bytes) -> str:
        """Hold a file until the spec that reads it is saved. Returns a name that is free for it."""
        name = _harmless(name)
        stem, suffixes = _stem_and_suffixes(name)
        path, copies = self.path.parent / name, 1
        while not self._is_free(path, content):
            copies += 1
            path = path.with_name(f"{stem}-{copies}{suffixes}")
        self._new_data = self._data_to_save()
        if not os.path.lexists(path):
            self._new_data[path] = content
        self._data = language.DataFiles()
        return path.name

    def _is_free(self, path: Path, content: bytes) -> bool:
        if path in self._new_data:
            return self._new_data[path] == content
        if not os.path.lexists(path):
            return True
        is_as_long = path.is_file() and path.stat().st_size == len(content)
        return is_as_long and path.read_bytes() == content

    def _data_to_save(self) -> dict[Path, bytes]:
        code = "".join(buffer.source.code for buffer in self.buffers)
        return {path: data for path, data in self._new_data.items() if f'{path.name}"' in code}

    def free_name(self, wanted: str) -> str:
        """One that no let or block has."""
        document = self.document(None)
        while wanted in document.lets or wanted in document.blocks:
            wanted += "_new"
        return wanted

    @property
    def unsaved(self) -> list[Path]:
        edited = (spec.path for spec in self._specs.values() if spec.is_unsaved)
        return [*edited, *self._data_to_save()]

    def save(self, *, overwrite: bool = False) -> None:
        """Each file is replaced whole or not at all, and the data comes first.

        Raises:
            ChangedOnDiskError: Unless `overwrite`. Nothing has been written then.
        """
        data = self._data_to_save()
        edited = {real: spec for real, spec in self._specs.items() if spec.is_unsaved}
        changed = [x.path for x in edited.values() if _on_disk(x.path) not in (None, x.saved)]
        changed += filter(os.path.lexists, data)
        if changed and not overwrite:
            raise ChangedOnDiskError(changed)
        for path, content in data.items():
            rewriting.replace_file(path, content, follows_link=False)
            del self._new_data[path]
        for real, spec in edited.items():
            rewriting.replace_file(spec.path, spec.content)
            self._specs[real] = _SpecFile(spec.path)

    def revert(self) -> None:
        """Drop all edits, and take the files as they are on disk."""
        self._specs = {real_path(self.path): _SpecFile(self.path)}
        self._documents.clear()
        with suppress(TedError):
            self.document(None)

    def give_way(self, paths: list[Path]) -> None:
        """Take these files as they are on disk, and keep the edits of all others."""
        for path in paths:
            if self._new_data.pop(path, None) is None:
                self._specs[real_path(path)] = _SpecFile(path)
        self.read_again()

    def read_again(self) -> None:
        """Forget what was found on disk, and what was missing there."""
        self._data = language.DataFiles()
        self._documents.clear()

    def has_new_files(self) -> bool:
        """Whether the spec's folder, or one just below it, has changed since the last call."""
        earlier, self._folder_stamps = self._folder_stamps, self._stamps_of_folders()
        return earlier != self._folder_stamps

    def _stamps_of_folders(self) -> list[tuple[int, int] | None]:
        return list(map(_stamp, [self._folder, *islice(self._folder.glob("*/"), _MOST_WATCHED)]))

    def follow_disk(self) -> bool:
        """Take up the files that another program has changed, but for those with edits here."""
        has_changed = False
        for real, spec in self._specs.items():
            if spec.is_edited or (stamp := _stamp(spec.path)) == spec.stamp:
                continue
            if stamp is None:
                spec.stamp, has_changed = None, True
            else:
                with suppress(TedError):  # it may be half written
                    self._specs[real] = _SpecFile(spec.path)
                    has_changed |= self._specs[real].saved != spec.saved or spec.is_unsaved
                    self._documents.clear()
        on_disk = (path for path in self._data.tables_read() if path not in self._new_data)
        stamps = {path: _stamp(path) for path in on_disk}
        if any(self._data_stamps.get(path, stamp) != stamp for path, stamp in stamps.items()):
            self._data, has_changed = language.DataFiles(), True
        self._data_stamps = stamps
        return has_changed

"""Each file in tests/broken_specs has a snapshot; UPDATE_SNAPSHOTS=1 writes them again."""

import os
from pathlib import Path

import pytest

import ted_dsl

FOLDER = Path(__file__).parents[1] / "broken_specs"


@pytest.mark.parametrize("name", sorted(path.name for path in FOLDER.glob("*.ted")))
def test_the_message_is_as_recorded(name, monkeypatch):
    monkeypatch.chdir(FOLDER)
    try:
        found = ted_dsl.load(name).warnings
    except ted_dsl.TedError as error:
        found = error.diagnostics
    assert found
    text, snapshot = "\n\n".join(map(str, found)) + "\n", Path(name).with_suffix(".txt")
    if os.environ.get("UPDATE_SNAPSHOTS"):
        snapshot.write_text(text, encoding="utf-8")
    assert text == snapshot.read_text(encoding="utf-8")

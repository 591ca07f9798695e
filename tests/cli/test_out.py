import os
import signal
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import ted_dsl
from ted_dsl.cli import run
from ted_dsl.report.formats.folder import FILES_OF_MANY_SOLVES, FILES_OF_ONE_SOLVE, write_files
from tests.report import village

COMMANDS = {
    "solve": [],
    "compare": [],
    "sweep": ["coal.price", "100 CNY/t", "200 CNY/t", "--steps", "2"],
}
OLD = dict.fromkeys(FILES_OF_ONE_SOLVE, b"old")
NEW = dict.fromkeys(FILES_OF_ONE_SOLVE, b"new")


def held_in(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def out(tmp_path):
    write_files(tmp_path / "out", OLD)
    return tmp_path / "out"


@pytest.fixture
def command(tmp_path, capsys):
    def command(name, out):
        code = run([name, str(village.write(tmp_path)), *COMMANDS[name], "--out", str(out)])
        return code, *capsys.readouterr()

    return command


@pytest.fixture
def lock(monkeypatch):
    """Hold a file open as on Windows, where that bars renaming it, and in Excel writing too."""

    def lock(locked, *, bars_writing=True):
        def barred(function, when):
            def call(*arguments, **keywords):
                if when(*arguments):
                    raise PermissionError(13, "Permission denied")
                return function(*arguments, **keywords)

            return call

        def writes(path, mode="r", *_):
            return bars_writing and path == locked and mode not in ("r", "rb")

        monkeypatch.setattr(Path, "open", barred(Path.open, writes))
        for name in ("rename", "replace", "unlink"):
            monkeypatch.setattr(Path, name, barred(getattr(Path, name), lambda *on: locked in on))

    return lock


@pytest.fixture
def after_first_replacement(monkeypatch):
    def arrange(event):
        replace, events = os.replace, [event]

        def replacing(source, target):
            replace(source, target)
            if events:
                events.pop()()

        monkeypatch.setattr(os, "replace", replacing)

    return arrange


@pytest.mark.parametrize("bars_writing", [True, False])
@pytest.mark.parametrize("name", COMMANDS)
def test_an_open_workbook_is_found_before_solving(
    name, bars_writing, command, out, lock, monkeypatch
):
    monkeypatch.setattr(ted_dsl, name, lambda *_, **__: pytest.fail("it solved"))
    lock(out / "results.xlsx", bars_writing=bars_writing)
    code, _, errors = command(name, out)
    assert (code, held_in(out)) == (2, OLD)
    assert f"cannot write {out / 'results.xlsx'}: it is open" in errors
    assert "close the workbook" in errors


def test_an_open_schedule_is_named_and_not_called_the_workbook(command, out, lock):
    lock(out / "schedule.csv")
    code, shown, errors = command("solve", out)
    assert (code, shown, held_in(out)) == (2, "", OLD)
    assert "close schedule.csv" in errors
    assert "workbook" not in errors.replace(str(out), "")


def test_an_open_schedule_does_not_stop_compare_which_warns_that_it_is_old(command, out, lock):
    lock(out / "schedule.csv")
    code, _, errors = command("compare", out)
    assert [name for name, content in held_in(out).items() if content == b"old"] == ["schedule.csv"]
    assert code == 0
    assert "schedule.csv stays as it is, and does not belong" in errors


def test_every_file_in_the_way_is_named_at_once(command, out, lock):
    (out / "report.html").unlink()
    (out / "report.html").mkdir()
    (out / "result.json").chmod(0o444)
    lock(out / "results.xlsx")
    code, shown, errors = command("solve", out)
    assert (code, shown) == (2, "")
    for words in ("html: it is a folder", "json: it is read-only", "xlsx: it is open"):
        assert words in errors


@pytest.mark.parametrize(
    ("name", "checked"), [("solve", FILES_OF_ONE_SOLVE), ("sweep", FILES_OF_MANY_SOLVES)]
)
def test_the_files_that_are_checked_are_those_that_are_written(name, checked, command, tmp_path):
    assert command(name, tmp_path / "fresh")[0] == 0
    assert set(held_in(tmp_path / "fresh")) == set(checked)


def test_the_library_writes_nothing_beside_an_open_workbook(tmp_path, out, lock):
    results = ted_dsl.compare(village.write(tmp_path))
    lock(out / "results.xlsx")
    for found in (results, results["dear"]):
        with pytest.raises(ted_dsl.TedError, match="close the workbook"):
            ted_dsl.write(found, out)
        assert held_in(out) == OLD


@pytest.mark.parametrize("name", FILES_OF_ONE_SOLVE[1:])
@pytest.mark.parametrize("missing", [[], ["report.html"]])
def test_a_file_opened_at_the_last_moment_undoes_the_others(
    name, missing, out, lock, after_first_replacement
):
    for absent in missing:
        (out / absent).unlink()
    times = {path: path.stat().st_mtime_ns for path in out.iterdir()}
    after_first_replacement(lambda: lock(out / name))
    with pytest.raises(ted_dsl.TedError, match=f"{name}: it is open"):
        write_files(out, NEW)
    assert set(held_in(out).values()) == {b"old"}
    assert {path: path.stat().st_mtime_ns for path in out.iterdir()} == times


def test_a_file_that_cannot_be_put_back_is_named(out, lock, after_first_replacement):
    after_first_replacement(lambda: [lock(out / "report.html"), lock(out / "schedule.csv")])
    with pytest.raises(ted_dsl.TedError, match=r"cannot undo the writing of .*report\.html"):
        write_files(out, NEW)
    assert held_in(out) == OLD | {"report.html": b"new"}


def test_ctrl_c_waits_until_all_files_are_replaced(out, after_first_replacement):
    seen = []
    after_first_replacement(lambda: signal.raise_signal(signal.SIGINT))
    handler = signal.signal(signal.SIGINT, lambda *_: seen.append(held_in(out)))
    try:
        write_files(out, NEW)
    finally:
        signal.signal(signal.SIGINT, handler)
    assert seen == [NEW]


def test_any_thread_can_write(out):
    with ThreadPoolExecutor() as pool:
        pool.submit(write_files, out, NEW).result()
    assert held_in(out) == NEW


@pytest.mark.parametrize(
    "arguments",
    [
        ["solve", "village.ted", "--out", "out"],
        ["fmt", "messy.ted"],
        ["init"],
        ["new-plugin", "wind", "breeze"],
    ],
    ids=lambda arguments: arguments[0],
)
def test_no_file_is_made_in_an_owner_only_folder(arguments, tmp_path, monkeypatch):
    """Windows would hand the folder's rights down to the file, for good."""
    monkeypatch.chdir(tmp_path)
    village.write(tmp_path)
    Path("messy.ted").write_text("let a=1")
    mkdir, modes = os.mkdir, set()

    def recording(path, mode=0o777):
        if Path(path).resolve().is_relative_to(tmp_path):
            modes.add(mode)
        mkdir(path, mode)

    monkeypatch.setattr(os, "mkdir", recording)
    assert (run(arguments), modes) == (0, {0o777})

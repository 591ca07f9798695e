import errno
import tomllib
from pathlib import Path

import pytest

from ted_dsl.cli import run
from ted_dsl.plugin.registry import KINDS


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("kind", KINDS)
def test_it_names_its_files_and_the_next_steps(kind, capsys):
    assert run(["new-plugin", kind, "north-sea"]) == 0
    printed = capsys.readouterr().out
    files = [path.as_posix() for path in Path().rglob("*") if path.is_file()]
    assert len(files) == 6
    assert all(words in printed for words in [*files, "cd north-sea", "plugins north_sea"])
    project = tomllib.loads(Path("north-sea/pyproject.toml").read_text())["project"]
    assert not any("ted" in name for name in project["dependencies"])


@pytest.mark.parametrize(
    ("name", "words"),
    [
        *((name, "start with a letter") for name in ("../up", "a/b", "/a", ".", "", "2d", "a b")),
        *((name, "start with a letter") for name in ("a-", "a\n", "风", "a\x1b[2J", 'a"')),
        ("a" * 41, "longer than"),
        ("class", "keyword"),
        ("using", "keyword"),
        ("Weibull", "ted-dsl has the wind model weibull"),
        ("differential-evolution", "has the optimizer"),
        ("json", "Python module json"),
        ("numpy", "Python module numpy"),
        ("costs", "Python module ted_dsl_costs"),
    ],
)
def test_a_bad_name_is_refused_and_nothing_is_written(name, words, capsys):
    assert run(["new-plugin", "wind", name]) == 2
    message = capsys.readouterr().err
    assert words in message
    assert "\x1b" not in message
    assert not list(Path().iterdir())


def test_an_unknown_kind_lists_the_kinds(capsys):
    assert run(["new-plugin", "solar", "sunny"]) == 2
    assert "wind, cost, optimizer" in capsys.readouterr().err


@pytest.mark.parametrize("existing", ["mine", "mine/README.md"])
def test_nothing_is_overwritten(existing, capsys):
    Path(existing).parent.mkdir(exist_ok=True)
    Path(existing).write_text("my work")
    assert run(["new-plugin", "cost", "mine"]) == 2
    assert "mine already exists" in capsys.readouterr().err
    assert [path.read_text() for path in Path().rglob("*") if path.is_file()] == ["my work"]


def test_a_full_disk_leaves_no_half_package(monkeypatch, capsys):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_text", full)
    assert run(["new-plugin", "cost", "mine"]) == 2
    assert "cannot write mine: No space" in capsys.readouterr().err
    assert not list(Path().iterdir())

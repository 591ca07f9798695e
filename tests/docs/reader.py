"""Doing what a page says, block by block, in the working folder."""

import io
import re
import shlex
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import pytest
from typer.main import get_command

import ted_dsl
from ted_dsl import cli
from ted_dsl.cli.app import app
from tests.docs.fragments import is_whole, load_fragment

_NOT_RUN = {"text", "json", "toml", "csv", "lua", "elisp"}
_NUMBER = re.compile(r"-?\d+(?:,\d{3})*(?:\.\d+)?")
# The peak of the profit is flat, so sizes differ a little between machines.
_TOLERANCE = 0.02


def commands_in(script):
    """The arguments of each call of ted-dsl."""
    for command in re.split(r"\n|&&|\|", script.replace("\\\n", " ")):
        words = shlex.split(command, comments=True)
        if words and Path(words[0]).name == "ted-dsl":
            yield words[1:]


def assert_shows(printed, expected):
    """Each stretch between lines of ... is in the output, in order, whatever the line breaks."""
    rest = " ".join(printed.split())
    for stretch in filter(str.strip, re.split(r"(?m)^\.\.\.$", expected)):
        wanted = " ".join(stretch.split())
        found = re.search(_NUMBER.pattern.join(map(re.escape, _NUMBER.split(wanted))), rest)
        assert found, f"{wanted!r} is not in:\n{printed}"
        assert _numbers(found[0]) == pytest.approx(_numbers(wanted), rel=_TOLERANCE), printed
        rest = rest[found.end() :]


def _numbers(text):
    return [float(number.replace(",", "")) for number in _NUMBER.findall(text)]


def _edit(path, diff):
    old, new = ("".join(re.findall(rf"(?m)^[{mark}](.*\n)", diff)) for mark in "-+")
    text = path.read_text("utf-8")
    assert not old or text.count(old) == 1
    path.write_text(text.replace(old, new) if old else text + new, "utf-8")


class Reader:
    def __init__(self, name, runs_commands):
        self._name, self._runs_commands = name, runs_commands
        # As in a notebook, so that the classes of examples can be pickled.
        self._names, self._printed = vars(sys.modules["__main__"]), ""

    def follow(self, fences):
        for fence, following in zip(fences, [*fences[1:], None], strict=False):
            shows_error = following and following.title == "Output" and "error:" in following.text
            try:
                if fence.title == "Output":
                    assert_shows(self._printed, fence.text)
                    continue
                with redirect_stdout(io.StringIO()) as out, redirect_stderr(out):
                    self._do(fence, may_fail=shows_error)
                self._printed = out.getvalue()
            except Exception as failure:
                failure.add_note(f"in the block at {self._name}:{fence.line}")
                raise

    def _do(self, fence, may_fail):
        if fence.language == "diff":
            _edit(Path(fence.title), fence.text)
        elif fence.language == "python":
            exec(compile("\n" * fence.line + fence.text, self._name, "exec"), self._names)
        elif fence.language == "sh":
            for arguments in commands_in(fence.text):
                self._command(arguments, may_fail)
        elif fence.language == "ted" and is_whole(fence.text):
            Path("whole.ted").write_text(fence.text, "utf-8")
            ted_dsl.solve(ted_dsl.load("whole.ted"))
        elif fence.language == "ted":
            load_fragment(fence.text)
        else:
            assert fence.language in _NOT_RUN, f"nothing checks a fence marked {fence.language!r}"
        if fence.title and fence.language != "diff":
            Path(fence.title).write_text(fence.text, "utf-8")

    def _command(self, arguments, may_fail):
        if self._runs_commands:
            assert cli.run(arguments) == 0 or may_fail, sys.stdout.getvalue()
        elif not arguments[0].startswith("-") and "--help" not in arguments:
            get_command(app).commands[arguments[0]].make_context(arguments[0], arguments[1:])

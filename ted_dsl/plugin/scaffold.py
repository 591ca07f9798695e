"""Writing a new plugin package from the templates."""

import keyword
import re
import shutil
from importlib.util import find_spec
from pathlib import Path

import jinja2

from ted_dsl.errors import Diagnostic, TedError
from ted_dsl.plugin.declaration import API_VERSION
from ted_dsl.plugin.registry import KINDS, installed

_LONGEST_NAME = 40
_SPEC_KEYWORDS = ("include", "let", "like", "using")


def _name_in_specs(name: str) -> str:
    """A hyphen would be a minus there."""
    return name.replace("-", "_")


def _module_of(name: str) -> str:
    return f"ted_dsl_{_name_in_specs(name).lower()}"


def _objection(name: str) -> str | None:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*([-_][A-Za-z0-9]+)*", name):
        return "it must start with a letter, and hold only a to z, digits, and - or _ between them"
    if len(name) > _LONGEST_NAME:
        return f"it is longer than {_LONGEST_NAME} characters"
    word = _name_in_specs(name).lower()
    if keyword.iskeyword(word) or word in _SPEC_KEYWORDS:
        return "it is a keyword"
    for plugin in installed().plugins:
        if plugin.name.lower() == word:
            return f"{plugin.package} has the {KINDS[plugin.kind].noun} {plugin.name}"
    for module in (word, _module_of(name)):
        if (found := find_spec(module)) and found.origin:  # a bare folder has no origin
            return f"there is already a Python module {module}"
    return None


def next_steps(name: str) -> list[str]:
    """The commands that install, show, test and use a new package, from inside its folder."""
    show = f"ted-dsl plugins {_name_in_specs(name)}"
    return ['pip install -e ".[test]"', show, "pytest", "ted-dsl solve example.ted"]


def _files(kind: str, name: str) -> dict[str, str]:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("ted_dsl.plugin"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    module, words = _module_of(name), re.split("[-_]", name)
    stem = "".join(word[0].upper() + word[1:] for word in words)
    values = {
        "kind": kind,
        "noun": KINDS[kind].noun,
        "name": _name_in_specs(name),
        "module": module,
        "distribution": module.replace("_", "-"),
        # The ending keeps the class apart from the names that its module imports.
        "class_name": stem + ("Optimizer" if kind == "optimizer" else "Model"),
        "api_version": API_VERSION,
        "steps": next_steps(name),
    }
    sources = {
        "pyproject.toml": "pyproject.toml",
        "README.md": "README.md",
        "example.ted": "example.ted",
        f"{module}/__init__.py": f"{kind}/module.py",
        f"tests/test_{module}.py": f"{kind}/tests.py",
    }
    return {f"{module}/py.typed": ""} | {
        path: templates.get_template(f"{source}.jinja").render(values)
        for path, source in sources.items()
    }


def write_package(kind: str, name: str, parent: Path) -> list[str]:
    """Write the folder `name` in `parent`, whole or not at all, and return its files."""
    if kind not in KINDS:
        hint = f"choose {', '.join(KINDS)}"
        raise TedError(Diagnostic(f"there is no kind of plugin named {kind!r}", None, hint))
    if objection := _objection(name):
        hint = "choose another name; its folder is made in the current one"
        raise TedError(Diagnostic(f"a plugin cannot be named {name!r}: {objection}", None, hint))
    files, folder, made = _files(kind, name), parent / name, False
    try:
        folder.mkdir()
        made = True
        for path, text in files.items():
            (folder / path).parent.mkdir(exist_ok=True)
            (folder / path).write_text(text, encoding="utf-8")
    except FileExistsError:
        hint = "nothing was changed; choose another name, or move it away"
        raise TedError(Diagnostic(f"{folder} already exists", None, hint)) from None
    except OSError as error:
        if made:
            shutil.rmtree(folder, ignore_errors=True)
        raise TedError(f"cannot write {folder}: {error.strerror}") from error
    return sorted(files)

"""A Markdown extension that fills the reference pages from the keys, commands and plans."""

import inspect
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import attrs
from markdown import Extension, Markdown
from markdown.preprocessors import Preprocessor
from typer.main import get_command

import ted_dsl
from ted_dsl.cli.app import app
from ted_dsl.language import describe_keys
from ted_dsl.language.meaning.kinds import KINDS
from ted_dsl.plugin.registry import installed
from ted_dsl.simulation.options import Options
from ted_dsl.simulation.plan import make_plan
from ted_dsl.simulation.plan.wording import plan_in_words

_SPECS = Path(__file__).parents[1] / "specs"
_PLANNED = [
    ("fuxin.ted", None),
    ("two_networks.ted", None),
    ("fuxin.ted", "plants_stop"),
    ("chp_owner.ted", None),
]


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [" | ".join(row) for row in rows]
    return "\n".join([" | ".join(header), "|".join("-" * len(header)), *lines]) if lines else ""


def _keys(heading: str, block_class: type) -> str:
    rows = [(f"`{key.key}`", *attrs.astuple(key)[1:]) for key in describe_keys(block_class)]
    table = _table(("Key", "Unit", "Default", "Limits", "Meaning"), rows) or "It has no keys."
    return "\n\n".join([heading, inspect.getdoc(block_class) or "", table])


def _block_keys() -> str:
    return "\n\n".join(_keys(f"## `{kind}`", each) for kind, each in KINDS.items() if each)


def _plugin_keys() -> str:
    return "\n\n".join(
        _keys(f"### `{plugin.name}` ({plugin.kind})", plugin.model_class)
        for plugin in installed().plugins
        if plugin.package == "ted-dsl"
    )


def _commands() -> dict[str, Any]:
    program: Any = get_command(app)
    return dict(program.commands)


def _written(parameter: Any) -> str:
    if parameter.param_type_name == "option":
        return f"{parameter.opts[0]} {parameter.metavar or ''}".strip()
    word = (parameter.metavar or parameter.name.upper()) + "..." * (parameter.nargs == -1)
    return word if parameter.required else f"[{word}]"


def _row(parameter: Any) -> tuple[str, str]:
    default = f" Default: `{parameter.default}`." if parameter.default else ""
    return f"`{_written(parameter)}`", parameter.help + default


def _shared_flags() -> dict[tuple[str, str], list[str]]:
    """The commands that take each flag, where several do."""
    takers = defaultdict(list)
    for name, command in _commands().items():
        for parameter in command.params:
            if parameter.param_type_name == "option" and not parameter.hidden:
                takers[_row(parameter)].append(name)
    return {row: names for row, names in takers.items() if len(names) > 1}


def _flag_table() -> str:
    rows = [
        (*row, "all" if len(names) == len(_commands()) else ", ".join(names))
        for row, names in _shared_flags().items()
    ]
    return _table(("Flag", "Meaning", "Commands"), rows)


def _command_sections() -> str:
    parts, shared = [], _shared_flags()
    for name, command in _commands().items():
        arguments = [_written(p) for p in command.params if p.param_type_name == "argument"]
        text, _, example = inspect.cleandoc(command.help).partition("Example: ")
        rows = [_row(p) for p in command.params if not p.hidden and _row(p) not in shared]
        parts += [f"### `{' '.join([name, *arguments])}`", text, f"```sh\n{example}\n```"]
        parts.append(_table(("Takes", "Meaning"), (row for row in rows if row[0] != "`SPEC`")))
    return "\n\n".join(parts)


def _plans() -> str:
    rows = []
    for spec, scenario in _PLANNED:
        plan = make_plan(ted_dsl.load(_SPECS / spec, scenario), Options())
        name = f"`{spec}`, scenario `{scenario}`" if scenario else f"`{spec}`"
        rows.append((name, "<br>".join(plan_in_words(plan))))
    return _table(("Example", "Its plan"), rows)


_FILLERS = {
    "<!-- plans -->": _plans,
    "<!-- block keys -->": _block_keys,
    "<!-- plugin keys -->": _plugin_keys,
    "<!-- commands -->": _command_sections,
    "<!-- shared flags -->": _flag_table,
}
# Above every other preprocessor, so that the tables are read like the rest of the page.
_PRIORITY = 100


class _FillMarkers(Preprocessor):
    def run(self, lines: list[str]) -> list[str]:
        filled = (_FILLERS[line]() if line in _FILLERS else line for line in lines)
        return "\n".join(filled).split("\n")


class ReferenceTables(Extension):
    """Replaces each line that is one of the markers."""

    def extendMarkdown(self, md: Markdown) -> None:  # noqa: N802
        md.preprocessors.register(_FillMarkers(md), "reference_tables", _PRIORITY)

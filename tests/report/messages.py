"""Bring the catalogues in line with the source: python -m tests.report.messages"""

import ast
from pathlib import Path

import polib

import ted_dsl
from ted_dsl.language.meaning.kinds import KINDS
from ted_dsl.plugin.registry import installed
from ted_dsl.study.parameter import parameters_of

PACKAGE = Path(ted_dsl.__file__).parent
CATALOGUES = sorted((PACKAGE / "report" / "locales").glob("*.po"))


def in_source(folder=PACKAGE):
    """Each text that is marked for translation, with its plural if it has one."""
    found = {}
    for path in sorted(folder.rglob("*.py")):
        calls = (n for n in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(n, ast.Call))
        for call in sorted(calls, key=lambda node: node.lineno):
            if getattr(call.func, "id", "") in ("_", "later", "ngettext"):
                texts = [each.value for each in call.args if isinstance(each, ast.Constant)]
                found |= {texts[0]: "".join(texts[1:])} if texts else {}
    return found


def declared_help():
    """That of every built-in key, which the page's form shows."""
    plugins = (each.model_class for each in installed().plugins if each.package == "ted-dsl")
    classes = [*filter(None, KINDS.values()), *plugins]
    return {key.help: "" for each in classes for key in parameters_of(each).values() if key.help}


def wanted():
    return in_source() | declared_help()


if __name__ == "__main__":
    for path in CATALOGUES:
        catalogue = polib.pofile(path, wrapwidth=100)
        known = {entry.msgid: entry for entry in catalogue}
        catalogue[:] = [
            known.get(text)
            or polib.POEntry(
                msgid=text, msgid_plural=plural, msgstr_plural={0: ""} if plural else {}
            )
            for text, plural in wanted().items()
        ]
        catalogue.save()

"""The words of the language, each with its help, read from the classes that declare them."""

import inspect
from typing import Literal, NamedTuple

import attrs

from ted_dsl.language import describe_keys
from ted_dsl.language.meaning.by_year import CALENDAR_YEAR
from ted_dsl.language.meaning.document import Block
from ted_dsl.language.meaning.functions import ARGUMENTS
from ted_dsl.language.meaning.kinds import KINDS, PLUGIN_KINDS, UNNAMED_KINDS
from ted_dsl.plugin.registry import Plugin, installed
from ted_dsl.series.request import ReadRequest
from ted_dsl.study.parameter import Parameter, parameters_of


class Term(NamedTuple):
    word: str
    role: Literal["keyword", "kind", "key", "unit", "plugin", "name", "function", "choice"]
    detail: str = ""
    help: str = ""


STATEMENTS = [
    Term("let", "keyword", "let NAME = value", "Names a value."),
    Term("include", "keyword", 'include "file"', "Reads another spec, by a path from this one."),
]
TRUTHS = [Term("true", "choice"), Term("false", "choice")]
THE_YEAR = Term(CALENDAR_YEAR, "name", "number", "The year that is simulated; see future.")
LIKE = Term("like", "keyword", "like OTHER", "Copies every key that is not given here.")
USING = Term("using", "keyword", "using PLUGIN", "Names the plugin that gives the keys.")

_KINDS_WITHOUT_A_CLASS = {
    "prices": "What the equipment costs, from a cost model.",
    "constraint": "Linear comparisons that must hold, one a line.",
    "scenario": "Values that replace others when the scenario is chosen.",
}
_FUNCTIONS = {
    "by_hour": "A series from 24 values, one for each hour from 00:00.",
    "by_weekday": "A series from 7 values, Monday first.",
    "by_month": "A series from 12 values, January first.",
    "by_day": "A series from one value for each day of the season.",
    "by_week": "A series from one value for each week of the season.",
    "by_step": "A series from one value for each step of the season.",
    "by_year": "The value in calendar_year: linear between these years, and level outside them.",
    "min": "The smaller in each step.",
    "max": "The larger in each step.",
    "degrees_below": "How far the temperature is below the base, in K, or 0.",
    "change": "In a constraint, the rise since the step before, per unit of time.",
    "if": "In each step x where the comparison holds, and else y. Use <, <=, >, >= or ==.",
    "total": "The sum over the season of a series or an output, times the length of a step.",
    "mean": "The mean over the season of a series or an output.",
    "peak": "The largest value of a series.",
    "read": "A series from a column of a table.",
}


def _summary(declaring: type) -> str:
    return " ".join((inspect.getdoc(declaring) or "").partition("\n\n")[0].split())


def _with_keys(declaring: type) -> str:
    keys = ", ".join(parameters_of(declaring))
    return _summary(declaring) + (f"\n\nKeys: {keys}" if keys else "")


def kind_terms() -> list[Term]:
    terms = []
    for kind, declaring in KINDS.items():
        name = "" if kind in UNNAMED_KINDS else " NAME"
        using = " using PLUGIN" if kind in PLUGIN_KINDS else ""
        text = _with_keys(declaring) if declaring else _KINDS_WITHOUT_A_CLASS.get(kind, "")
        terms.append(Term(kind, "kind", f"{kind}{name}{using} {{ ... }}", text))
    return terms


def _plugins_for(kind: str) -> list[Plugin]:
    return [plugin for plugin in installed().plugins if plugin.kind == PLUGIN_KINDS.get(kind)]


def plugin_terms(kind: str) -> list[Term]:
    return [
        Term(plugin.name, "plugin", f"from {plugin.package}", _with_keys(plugin.model_class))
        for plugin in _plugins_for(kind)
    ]


def _classes_of(block: Block) -> list[type]:
    used = [p.model_class for p in _plugins_for(block.kind) if p.name == block.using.text]
    return [each for each in (*used, KINDS[block.kind]) if each]


def parameter_of(block: Block, key: str) -> Parameter | None:
    return next(
        (parameters_of(c)[key] for c in _classes_of(block) if key in parameters_of(c)), None
    )


def key_terms(block: Block) -> list[Term]:
    terms: dict[str, Term] = {}
    for key in (key for each in _classes_of(block) for key in describe_keys(each)):
        need = {"required": "required", "none": "optional"}.get(key.default)
        facts = [key.unit, need or f"default {key.default}", key.limits]
        terms.setdefault(key.key, Term(key.key, "key", "; ".join(filter(None, facts)), key.help))
    return list(terms.values())


def function_terms() -> list[Term]:
    signatures = {**ARGUMENTS, "read": ('"file"', 'column = "..."', 'unit = "..."')}
    return [
        Term(name, "function", f"{name}({', '.join(arguments)})", _FUNCTIONS.get(name, ""))
        for name, arguments in signatures.items()
    ]


def read_argument_terms() -> list[Term]:
    # The request holds the unit only as whether it is an amount.
    names = [field.name.replace("amount_per_row", "unit") for field in attrs.fields(ReadRequest)]
    return [Term(name, "key", "argument of read") for name in names]

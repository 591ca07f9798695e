"""The words of the language, a fact a line."""

from ted_dsl.language.meaning import expressions, functions, reading, units
from ted_dsl.language.meaning.kinds import KINDS, term_units
from ted_dsl.plugin.registry import installed
from ted_dsl.study.parameter import parameters_of


def _keys(owner, block_class):
    """A new required key would break old specs, so it changes the first line."""
    keys = parameters_of(block_class) if block_class else {}
    yield f"{owner} requires {', '.join(sorted(k for k in keys if keys[k].required)) or 'nothing'}"
    for key, each in keys.items():
        name = f"{owner}.{key}"
        default = "" if each.required else f", default {each.default!r}"
        limits = {word: getattr(each, word) for word in ("minimum", "above", "maximum", "below")}
        limited = "".join(f", {word} {x:g}" for word, x in limits.items() if x is not None)
        yield f"{name} in {each.unit or 'plain numbers'}{default}{limited}"
        forms = {"a series": each.series, "a list": each.many, "a range": each.range}
        yield from (f"{name} takes {form}" for form, allowed in forms.items() if allowed)
        yield from (f"{name} takes {choice!r}" for choice in each.choices)


def facts():
    for kind, block_class in KINDS.items():
        yield from _keys(kind, block_class)
    for plugin in installed().plugins:
        if plugin.package == "ted-dsl":
            yield from _keys(f"{plugin.kind} {plugin.name}", plugin.model_class)
    for name, arguments in functions.ARGUMENTS.items():
        yield f"function {name}({', '.join(arguments)})"
    yield from (f"function read takes {name}" for name in reading.ARGUMENTS)
    for kind in KINDS:
        yield from (f"term {kind}.{name} in {unit}" for name, unit in term_units(kind).items())
    yield from (f"term {name}" for name in expressions.TOTALS)
    yield from (f"value {name}" for name in expressions._TRUTHS)
    for name, meaning in (units._DEFINITIONS | units._SPELLINGS | units._MYRIADS).items():
        yield f"unit {name} = {meaning}"

"""The names of `ted_dsl` and `ted_dsl.plugin`, a fact a line."""

import inspect

import attrs

import ted_dsl
from ted_dsl import plugin
from ted_dsl.errors import Diagnostic, Place
from ted_dsl.plugin import hooks
from ted_dsl.study.blocks.heat_pump import HeatPumpSize

# Users receive these, and never make them.
_RECEIVED = {"Checked", "Diagnostic", "Place", "Progress", "Result", "Study", "Sweep"}


def _signature(name, function):
    """A new optional parameter only adds a line; a new required one changes the first."""
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    starred = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)
    required = [p.name for p in parameters if p.default is p.empty and p.kind not in starred]
    yield f"{name}({', '.join(required)})"
    for position, each in enumerate(parameters, 1):
        how = "by keyword" if each.kind is each.KEYWORD_ONLY else f"at {position}"
        how = each.kind.description if each.kind in starred else how
        default = "" if each.default is each.empty else f", default {each.default!r}"
        yield f"{name} takes {each.name} {how}{default}"


def _members(name, owner):
    own = [base for base in owner.__mro__ if base.__module__.startswith("ted_dsl")]
    members = {key for base in own for key in (*vars(base), *inspect.get_annotations(base))}
    for member in members:
        if inspect.isfunction(found := getattr(owner, member, None)) and member[0] != "_":
            yield from _signature(f"{name}.{member}", found)
        elif member[0] != "_" or member == "_repr_html_":
            yield f"{name}.{member}"
    for base in (dict, tuple, Exception, ValueError, ted_dsl.TedError):
        if issubclass(owner, base) and owner is not base:
            yield f"{name} is a {base.__name__}"
    if owner.__name__ not in _RECEIVED and (attrs.has(owner) or issubclass(owner, tuple)):
        yield from _signature(name, owner)
    elif issubclass(owner, Exception):
        yield from _signature(name, owner.__init__)


def _facts(name, found):
    yield name
    if inspect.isfunction(found):
        yield from _signature(name, found)
    elif inspect.isclass(found):
        yield from _members(name, found)


def facts():
    for module in (ted_dsl, plugin):
        for name in module.__all__:
            yield from _facts(f"{module.__name__}.{name}", getattr(module, name))
    for each in (Diagnostic, Place, HeatPumpSize):
        yield from _members(each.__name__, each)
    for error in (ted_dsl.TedError, ted_dsl.InfeasibleError):
        yield f"{error.__name__} exits with {error.exit_code}"
    for name, hook in vars(hooks).items():
        if name.startswith(hooks.PROJECT):
            yield from _signature(f"hook {name}", hook)

"""Whether a plugin's name and keys can be written in a spec and shown in the help."""

import re
from collections.abc import Iterator

import attrs

from ted_dsl.plugin.conformance.unit_names import unit_fault
from ted_dsl.study.parameter import Parameter, fields_of, parameters_of
from ted_dsl.study.settings import Settings


def _default_is_allowed(declared: Parameter) -> bool:
    default = declared.default
    if isinstance(default, str):
        return not declared.choices or default in declared.choices
    if not isinstance(default, int | float):
        return True
    return all(holds(default, limit) for _, holds, limit in declared.limits)


def declaration_faults(model_class: type, kind: str) -> Iterator[str]:
    """What is wrong with a class, each as a sentence without its subject."""
    name, keys = getattr(model_class, "name", ""), parameters_of(model_class)
    if not re.fullmatch(r"[^\W\d]\w*", name):
        yield f"has the name {name!r}, which cannot follow `using`; use letters, digits and _"
    if not (model_class.__doc__ or "").strip():
        yield "has no docstring; write one, since `ted-dsl plugins` shows its first line"
    filled = [field.name for field in fields_of(model_class).values()]
    for field in attrs.fields(model_class):
        if field.name not in filled and field.init and field.default is attrs.NOTHING:
            yield f"has a field {field.name} that no spec can fill; declare it with parameter(...)"
        elif field.name in filled and field.alias != field.name:
            yield f"has a key {field.name} that attrs calls {field.alias}; use that name"
    for key, declared in keys.items():
        if not declared.help.strip():
            yield f'has no help for {key}; add help="..." to its parameter(...)'
        if wrong := unit_fault(declared.unit):
            yield f"declares {key} in {wrong}"
        if not _default_is_allowed(declared):
            yield f"has a default for {key} that its own limits forbid; both are in its unit"
        if kind == "optimizer" and key in parameters_of(Settings):
            yield f"has a key {key}, which the solve block has for itself; choose another name"

"""What a plugin's class must declare before it is loaded."""

import numbers
import reprlib
from typing import Any

import attrs

from ted_dsl.plugin.containment import BreachError
from ted_dsl.study.parameter import Parameter, parameters_of

API_VERSION = 3
"""Rises by one in each release that adds to what plugins can use. Nothing is taken away."""


def _malformed(declared: Parameter) -> str | None:
    """The argument of `parameter` that is not what it must be."""
    for argument in ("unit", "help", "key"):
        if not isinstance(getattr(declared, argument), str):
            return f"{argument} must be text"
    for argument in ("minimum", "maximum", "above", "below"):
        if not isinstance(getattr(declared, argument), numbers.Real | None):
            return f"{argument} must be a number"
    usual: Any = (0, 0) if declared.usual is None else declared.usual
    pair = isinstance(usual, tuple | list) and len(usual) == 2
    if not (pair and all(isinstance(end, numbers.Real) for end in usual)):
        return "usual must be two numbers"
    choices: Any = declared.choices
    if isinstance(choices, str) or not all(isinstance(choice, str) for choice in choices):
        return "choices must be a tuple of texts"
    return None


def check_class(model_class: Any, method: str) -> None:
    """Refuse a class that could not be listed or used. A newer API may have other rules."""
    needed = getattr(model_class, "needs_api", API_VERSION)
    if not isinstance(needed, int) or needed < 1:
        raise BreachError(f"needs_api must be a whole number from 1, and is {reprlib.repr(needed)}")
    if needed > API_VERSION:
        raise BreachError(
            f"it needs version {needed} of the plugin API, and this ted-dsl has version "
            f"{API_VERSION}; upgrade ted-dsl"
        )
    if not (isinstance(model_class, type) and attrs.has(model_class)):
        raise BreachError(f"{reprlib.repr(model_class)} must be an attrs class; use @attrs.frozen")
    name = getattr(model_class, "name", None)
    if not (isinstance(name, str) and name):
        raise BreachError(
            f'{model_class.__name__} must have a name; write name = "...", with no annotation'
        )
    if not callable(getattr(model_class, method, None)):
        raise BreachError(f"{name} has no method {method}")
    for key, declared in parameters_of(model_class).items():
        if wrong := _malformed(declared):
            raise BreachError(f"in the parameter(...) of its key {key}, {wrong}")

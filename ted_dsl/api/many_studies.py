"""Solving one spec several times: for each scenario, or along one key."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ted_dsl import language
from ted_dsl.api.loaded import Study, loaded
from ted_dsl.api.one_study import solve
from ted_dsl.api.outcomes import Comparison, Result, Sweep
from ted_dsl.errors import Diagnostic, TedError, naming
from ted_dsl.language.meaning.overrides import overrides_of
from ted_dsl.study.study import base_name

MAX_STEPS = 1000
_DEGREES = ("K", "degC", "degF")


def _solve_each(
    studies: Mapping[str, Study], kind: str, options: Mapping[str, Any]
) -> dict[str, Result]:
    if len({study.currency for study in studies.values()}) > 1:
        raise TedError("these cases are in different currencies, and cannot be set side by side")
    results = {}
    for name, study in studies.items():
        with naming(f"{kind} {name}"):
            results[name] = solve(study, **options)
    return results


def compare(
    path: str | PathLike[str],
    *,
    scenario: str | None = None,
    overrides: Mapping[str, object] | None = None,
    **options: Any,
) -> Comparison:
    """Solve the spec as it stands, named `base`, and each of its scenarios.

    Args:
        path: The `.ted` file.
        scenario: Compare only this one with the base.
        overrides: As for `load`; they apply to every case.
        **options: As for `solve`.
    """
    spec, reader = Path(path), language.DataFiles()
    base = loaded(spec, None, overrides, reader)
    if not base.scenarios:
        hint = "add one, such as: scenario dear_coal { coal.price = 900 CNY/t }"
        raise TedError(Diagnostic(f"{spec} has no scenario to compare", None, hint))
    studies = {base_name(base): base}
    for name in base.scenarios if scenario is None else [scenario]:
        with naming(f"scenario {name}"):
            studies[name] = loaded(spec, name, overrides, reader)
    return Comparison(_solve_each(studies, "scenario", options))


def sweep(
    path: str | PathLike[str],
    key: str,
    start: str,
    stop: str,
    *,
    steps: int = 5,
    scenario: str | None = None,
    overrides: Mapping[str, object] | None = None,
    **options: Any,
) -> Sweep:
    """Size again at evenly spaced values of one key.

    Args:
        path: The `.ted` file.
        key: As in `overrides`, such as `"coal.price"`.
        start: The first value, such as `"500 CNY/t"`. Its unit is the sweep's.
        stop: The last value.
        steps: How many values, both ends included.
        scenario: As for `load`.
        overrides: As for `load`.
        **options: As for `solve`.
    """
    if not 2 <= steps <= MAX_STEPS:
        raise TedError(f"a sweep takes 2 to {MAX_STEPS:,} steps, and this has {steps}")
    if key in overrides_of(overrides):
        raise TedError(f"{key} is both set and swept")
    spec, reader = Path(path), language.DataFiles()
    setting: dict[str, Any] = {"scenario": scenario, "overrides": overrides}
    first = language.evaluate(spec, str(start), **setting)
    if first.unit in _DEGREES and language.evaluate(spec, str(stop), **setting).unit != first.unit:
        # Whether 60 degC is 60 K or 333 K depends on what the value is used for.
        hint = f"write both in {first.unit}; as a difference, 1 degC is 1 K"
        raise TedError(
            Diagnostic(f"the ends {start} and {stop} are on different scales", None, hint)
        )
    last = language.evaluate(spec, str(stop), unit=first.unit or None, **setting)
    for text, end in ((start, first), (stop, last)):
        if not isinstance(end.value, int | float) or end.unit != first.unit:
            raise TedError(f"a sweep's ends must be single values in like units, and {text} is not")
    values = [float(f"{value:.10g}") for value in np.linspace(first.value, last.value, steps)]
    if len(set(values)) < steps:
        raise TedError(f"a sweep needs two different ends, and has {start} and {stop}")
    studies = {}
    for value in values:
        text = f"{value:.10g} {first.unit}".strip()
        changed = {**(overrides or {}), key: text}
        with naming(f"{key} = {text}"):
            studies[text] = loaded(spec, scenario, changed, reader)
    return Sweep(key, first.unit, tuple(values), _solve_each(studies, f"{key} =", options))

"""Asking a plugin, and refusing an answer that cannot be right. Call these inside `contained`."""

import math
import numbers
import reprlib
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ted_dsl.plugin.containment import BreachError, protect, protect_keys
from ted_dsl.plugin.protocols import CostModel, Costs, Optimizer, Optimum, Problem, WindModel
from ted_dsl.study.blocks.ted import Sizes
from ted_dsl.study.parameter import Floats
from ted_dsl.study.season import Season
from ted_dsl.study.settings import MAX_SAMPLES

_ABSENT = object()


def _attribute(model: object, name: str, default: object) -> Any:
    # With a default, `getattr` would hide an AttributeError raised inside a property.
    declared = getattr(type(model), name, _ABSENT) is not _ABSENT
    return getattr(model, name) if declared else getattr(model, name, default)


def flag_of(model: object, name: str) -> bool:
    """The optional attribute `random`, `linear` or `needs_linear`."""
    value = _attribute(model, name, name == "random")
    if not isinstance(value, int | np.bool_) or value not in (0, 1):
        raise BreachError(f"has {name} = {reprlib.repr(value)}, which must be True or False")
    return bool(value)


def sample_count_of(model: object) -> int | None:
    """The size of a wind model's fixed set of samples, if it has one."""
    count = _attribute(model, "sample_count", None)
    if count is None:
        return None
    whole = isinstance(count, int | np.integer) and not isinstance(count, bool)
    if not (whole and 1 <= count <= MAX_SAMPLES):
        wanted = f"None or a whole number from 1 to {MAX_SAMPLES:,}"
        raise BreachError(f"has sample_count = {reprlib.repr(count)}, which must be {wanted}")
    return int(count)


def _numbers(value: Any, what: str) -> Floats:
    """A copy as floats. NumPy alone would also take text, None, gaps and complex numbers."""
    try:
        array = np.asarray(value)
    except ValueError:
        array = np.array(None)
    real = array.dtype.kind in "biuf" or all(isinstance(x, numbers.Real) for x in array.flat)
    if not real or np.ma.is_masked(value):
        raise BreachError(f"returned {reprlib.repr(value)} as {what}, which must be numbers")
    return array.astype(float)


def wind_from(model: WindModel, season: Season, index: int, rng: np.random.Generator) -> Floats:
    """One sample of a wind model, in MW."""
    protect_keys(model)
    protect(season.utc_times, season.local_times, season.day_of_step)
    power = _numbers(model.sample(season, index, rng), "wind")
    if power.shape != (season.steps,):
        wanted = f"one value for each of {season.steps} steps"
        raise BreachError(f"returned an array of shape {power.shape}, and not {wanted}")
    if not (power.min() >= 0 and power.max() < np.inf):
        step = int(np.argmin(np.isfinite(power) & (power >= 0)))
        time = f"{season.time_of(step):%Y-%m-%d %H:%M}"
        raise BreachError(f"returned {power[step]:g} MW of wind at {time} in sample {index}")
    return power


def _items(part: object, what: str) -> Iterable[tuple[str, Any]]:
    if not hasattr(part, "items"):
        raise BreachError(f"returned {reprlib.repr(part)} as {what}, which must be a dict by name")
    return ((str(name), value) for name, value in part.items())


def _money(part: Mapping[str, float], what: str, sizes: Sizes) -> dict[str, float]:
    amounts = {item: float(amount) for item, amount in _items(part, what)}
    for item, amount in amounts.items():
        if not math.isfinite(amount):
            raise BreachError(f"returned {amount} for {item} at {sizes}")
    return amounts


def costs_from(model: CostModel, sizes: Sizes) -> Costs:
    """What a cost model charges for these sizes."""
    costs = model.costs(sizes)
    if not isinstance(costs, Costs):
        raise BreachError(f"returned {type(costs).__name__}, and must return Costs")
    return Costs(
        _money(costs.investment, "investment", sizes),
        _money(costs.yearly, "yearly", sizes),
        _money(costs.details, "details", sizes),
    )


def _points(value: object, what: str, names: tuple[str, ...], dimensions: int) -> Floats:
    points = _numbers(value, what)
    fits = points.ndim == dimensions and points.shape[-1] == len(names)
    if not (fits and np.isfinite(points).all()):
        wanted = "a number" if dimensions == 1 else "rows with a number"
        shown = np.array2string(points, threshold=12)
        raise BreachError(f"returned {shown} as {what}, and not {wanted} for each of {names}")
    return points


def _listed(value: Any, what: str) -> list[Any]:
    if isinstance(value, str) or not isinstance(value, Iterable):
        raise BreachError(f"returned {reprlib.repr(value)} as {what}, which must be a list")
    return list(value)


def optimum_from(optimizer: Optimizer, problem: Problem) -> Optimum:
    """An optimizer's answer, in plain values. It may still lie outside the constraints."""
    protect_keys(optimizer)
    protect(problem.lower, problem.upper, problem.cost_slope)
    names, found = problem.names, optimizer.optimize(problem)
    if not isinstance(found, Optimum):
        raise BreachError(f"returned {type(found).__name__}, and must return Optimum")
    warnings = _listed(found.warnings, "warnings")
    if not all(isinstance(each, str) for each in warnings):
        raise BreachError(f"returned {reprlib.repr(warnings)} as warnings, which must be texts")
    bound = math.inf if found.bound is None else float(_numbers(found.bound, "bound"))
    paths = [path for path in _listed(found.paths, "paths") if np.size(path)]
    return Optimum(
        _points(found.point, "its point", names, 1),
        bound if math.isfinite(bound) else None,
        [_points(path, "a path", names, 2) for path in paths],
        [_points(each, "a saddle", names, 1) for each in _listed(found.saddles, "saddles")],
        {
            key: value if isinstance(value, str | int) else float(value)
            for key, value in _items(found.details, "details")
            if isinstance(value, str) or np.isfinite(_numbers(value, f"the detail {key}"))
        },
        warnings,
    )

"""Ramps and the spec's constraints: their names in messages, and whether a schedule keeps them."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from ted_dsl.dispatch.equipment.base import FLOW
from ted_dsl.dispatch.schedule import Schedule
from ted_dsl.dispatch.system import System
from ted_dsl.study.constraints import Constraint
from ted_dsl.study.parameter import Floats

_TOLERANCE = 1e-9  # MW


def describe(rule: Constraint) -> str:
    """A key such as a ramp, or a constraint, as messages name it."""
    is_key = "." in rule.name
    return f"{'' if is_key else 'constraint '}{rule.name} ({rule.text})"


def irreducible(
    rules: Sequence[Constraint], feasible: Callable[[list[Constraint]], bool]
) -> list[Constraint]:
    """Of rules that are infeasible together, a set that is so too but not with any one dropped."""
    needed = list(rules)
    for rule in rules:
        rest = [other for other in needed if other is not rule]
        if not feasible(rest):
            needed = rest
    return needed


def is_on_states(system: System, rule: Constraint) -> bool:
    """Whether a rule only says which plants may run together, as the search can keep."""
    if rule.is_total or rule.first_step or any(term.is_size for term in rule.terms):
        return False
    keys = {key for term in rule.terms for key in system.parts_of(term)}
    return bool(system.states) and keys <= {*system.states, *system.given}


def scale_of(system: System, rule: Constraint) -> float:
    """About the least by which a MW in one step moves a rule. A state counts as a whole plant."""
    scales = []
    for term, coefficient in rule.terms.items():
        if not term.is_size and (largest := np.max(np.abs(coefficient))):
            is_flow = all(system.variables[key].role == FLOW for key in system.parts_of(term))
            scales.append(largest if is_flow else largest / system.largest_flow)
    return float(min(scales, default=1.0))


def left_side(system: System, schedule: Schedule, sizes: Floats, rule: Constraint) -> Any:
    """The sum of a rule's terms along the last axis: in each step, or once if it is on totals."""
    total: Any = 0.0
    for term, coefficient in rule.terms.items():
        size = system.size_of(term)
        value = np.roll(schedule[term[:2]], term.lag, axis=-1) if size is None else sizes[size]
        part = np.atleast_1d(coefficient * value)
        total = total + (part.sum(axis=-1, keepdims=True) if term.summed else part)
    return total


def obeys(system: System, schedule: Schedule, sizes: Floats, rules: Iterable[Constraint]) -> bool:
    """Whether a schedule that was made without these rules keeps them anyway."""
    for rule in rules:
        total = left_side(system, schedule, sizes, rule)
        excess = np.ravel(np.maximum(total - rule.upper, rule.lower - total))[rule.first_step :]
        if (excess > _TOLERANCE * max(np.max(np.abs(c)) for c in rule.terms.values())).any():
            return False
    return True

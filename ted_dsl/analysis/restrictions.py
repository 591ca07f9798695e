"""A study in which only one kind of thing may be built."""

from typing import Any

import attrs

from ted_dsl.study.constraints import Constraint
from ted_dsl.study.parameter import Range
from ted_dsl.study.study import Study

# The keys of the sizes that each restriction leaves. The baseline's boilers always stay.
RESTRICTIONS = {
    "boiler_only": ("boiler_power",),
    "tank_only": ("storage_power", "storage_energy"),
    "heat_pump_only": ("power",),
    "options_only": ("built",),
}


def _candidates(study: Study) -> list[Any]:
    return [block for block in study.retrofits if not block.in_baseline]


def has_choice(study: Study) -> bool:
    """Whether the spec leaves any size or option of the retrofit open."""
    return any(r.low < r.high for block in _candidates(study) for r in block.limits.values())


def _can_build(block: Any, keys: tuple[str, ...]) -> bool:
    # A tank whose power is a ratio to the boiler's has no limits of its own, and needs the boiler.
    return all(key in block.limits and block.limits[key].high > 0 for key in keys)


def applies(study: Study, restriction: str) -> bool:
    """Whether the spec offers that kind of thing, and lets all the others be zero."""
    kept, blocks = RESTRICTIONS[restriction], _candidates(study)
    others = (limits for b in blocks for key, limits in b.limits.items() if key not in kept)
    return any(_can_build(block, kept) for block in blocks) and not any(r.low for r in others)


def _narrowed(block: Any, kept: tuple[str, ...]) -> Any:
    if not block.is_new:
        return block
    zeros: dict[str, Any] = {k: Range(0.0, 0.0) for k in block.size_class._fields if k not in kept}
    untied = {"storage_to_boiler": None} if "storage_power" in zeros else {}
    return attrs.evolve(block, **zeros, **untied)


def _without(rule: Constraint, gone: set[str]) -> Constraint:
    return attrs.evolve(rule, terms={t: k for t, k in rule.terms.items() if t.block not in gone})


def restricted(study: Study, restriction: str) -> Study:
    kept = RESTRICTIONS[restriction]
    gone = {b.name for b in _candidates(study) if "built" in b.limits and "built" not in kept}
    rules = (_without(rule, gone) for rule in study.step_constraints)
    narrowed = {b.name: _narrowed(b, kept) for b in (*study.teds, *study.heat_pumps)}
    blocks = (narrowed.get(b.name, b) for b in study.blocks if b.name not in gone)
    return attrs.evolve(
        study.with_blocks(blocks), step_constraints=tuple(r for r in rules if r.terms)
    )

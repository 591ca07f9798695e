"""A study in which only one kind of thing may be built, such as the tank.

Each size declares the alternative that it belongs to. What the baseline builds always stays.
"""

import attrs

from ted_dsl.dispatch.equipment import equipment_classes
from ted_dsl.study.constraints import Constraint
from ted_dsl.study.periods import in_every_period
from ted_dsl.study.retrofit import Retrofit, sizes_of_kind
from ted_dsl.study.sizes import Design
from ted_dsl.study.study import Study


def restrictions() -> dict[str, str]:
    """The label of each that some kind of block declares, by its key."""
    sizes = (size for kind in equipment_classes() for _key, size in sizes_of_kind(kind))
    return dict(size.component.alternative for size in sizes if size.component.alternative)


def _candidates(study: Study) -> list[Retrofit]:
    return [block for block in study.retrofits if not block.in_baseline]


def _excluded(block: Retrofit, restriction: str) -> list[str]:
    """The keys of the sizes that must be zero."""
    return [
        key
        for key, size in block.declarations.items()
        if not size.component.alternative or size.component.alternative.key != restriction
    ]


def has_choice(study: Study) -> bool:
    """Whether the spec leaves any size or option of the retrofit open."""
    return any(r.low < r.high for block in _candidates(study) for r in block.limits.values())


def _can_build(block: Retrofit, restriction: str) -> bool:
    kept = block.declarations.keys() - _excluded(block, restriction)
    # A size that is tied to another has no limits of its own, and cannot be built alone.
    return bool(kept) and all(key in block.limits and block.limits[key].high > 0 for key in kept)


def _can_omit_the_rest(block: Retrofit, restriction: str) -> bool:
    excluded = _excluded(block, restriction)
    return not any(limits.low for key, limits in block.limits.items() if key in excluded)


def applies(study: Study, restriction: str) -> bool:
    """Whether the spec offers that kind of thing, and lets all the others be zero."""
    blocks = _candidates(study)
    is_offered = any(_can_build(block, restriction) for block in blocks)
    return is_offered and all(_can_omit_the_rest(block, restriction) for block in blocks)


def is_within(study: Study, design: Design, restriction: str) -> bool:
    """Whether the restriction only narrows the study's choice, and leaves this design in it."""
    for block in _candidates(study):
        # A restriction may undo a tie between sizes, and so allow designs that the study does not.
        if any(ratio.factor for ratio in block.ratios.values()):
            return False
        if any(getattr(design[block.name], key) for key in _excluded(block, restriction)):
            return False
    return True


def _without(rule: Constraint, gone: set[str]) -> Constraint:
    return attrs.evolve(rule, terms={t: k for t, k in rule.terms.items() if t.block not in gone})


@in_every_period
def restricted(study: Study, restriction: str) -> Study:
    narrowed = {b.name: b.without(_excluded(b, restriction)) for b in _candidates(study)}
    gone = {name for name, block in narrowed.items() if block is None}
    blocks = (narrowed.get(block.name, block) for block in study.blocks if block.name not in gone)
    rules = (_without(rule, gone) for rule in study.step_constraints)
    rules_left = tuple(rule for rule in rules if rule.terms)
    return attrs.evolve(study.with_blocks(blocks), step_constraints=rules_left)

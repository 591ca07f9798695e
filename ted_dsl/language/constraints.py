"""From a written comparison to linear constraints."""

from collections.abc import Iterator

import numpy as np

from ted_dsl.language.expressions import Evaluator, at
from ted_dsl.language.syntax import Node
from ted_dsl.language.units import UnitError
from ted_dsl.language.values import Linear, combine
from ted_dsl.study.constraints import Constraint
from ted_dsl.study.ted import Sizes


def is_on_sizes(rule: Constraint) -> bool:
    return all(not term.block or term.quantity in Sizes._fields for term in rule.terms)


def constraints_of(name: str, comparison: Node, evaluator: Evaluator) -> Iterator[Constraint]:
    """One constraint for each link of `a <= b <= c`."""
    sides = [evaluator.value(side) for side in comparison.parts[::2]]
    for left, symbol, right in zip(sides, comparison.parts[1::2], sides[1:], strict=False):
        with at(comparison):
            gap = combine("-", left, right)
            terms = gap.terms if isinstance(gap, Linear) else {}
            terms = {term: k for term, k in terms.items() if np.any(k)}
            if not isinstance(gap, Linear) or not terms:
                hint = "name a size or an output, such as retrofit.boiler_power or unit1.power"
                raise UnitError("this comparison limits nothing", hint)
            # The unit of a comparison is arbitrary, and solvers like numbers near one.
            scale = max(float(np.abs(k).max()) for k in terms.values())
            bound = -gap.constant.magnitude / scale
            if not (np.isfinite(scale) and np.isfinite(bound).all()):
                raise UnitError("this is not a finite number", "")
            rule = Constraint(
                name,
                comparison.written,
                {term: k / scale for term, k in terms.items()},
                -np.inf if symbol.text in ("<=", "≤") else bound,
                np.inf if symbol.text in (">=", "≥") else bound,
                comparison.place,
            )
            if is_on_sizes(rule) and any(map(np.ndim, [bound, *terms.values()])):
                raise UnitError("a constraint on sizes cannot hold a series", "")
            if not is_on_sizes(rule) and not all(term.block for term in terms):
                raise UnitError("a constraint in every step cannot hold money", "")
        yield rule

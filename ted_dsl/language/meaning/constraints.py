"""From a written comparison to linear constraints."""

from collections.abc import Iterator
from typing import Literal

import attrs
import numpy as np

from ted_dsl.language.meaning.document import Document
from ted_dsl.language.meaning.expressions import Evaluator, at
from ted_dsl.language.meaning.kinds import size_units
from ted_dsl.language.meaning.units import UnitError
from ted_dsl.language.meaning.values import Linear, combine
from ted_dsl.language.syntax.tree import Node
from ted_dsl.study.constraints import CURTAILMENT_RATE, Constraint, Term, size_term

Scope = Literal["sizes", "step", "season"]


def _may_be_size(term: Term, document: Document) -> bool:
    """Whether a variable is also the size that rates its block, as a heat pump's power is."""
    if not term.block or term.lag or term.summed:
        return False
    block = document.blocks[term.block]
    return term.quantity in size_units(block.kind) and term.quantity in block.entries


def _with_sizes(rule: Constraint, sizes: list[Term]) -> Constraint:
    """The rule with these variables read as the sizes of the same name."""
    terms = {
        size_term(term.block, term.quantity) if term in sizes else term: coefficient
        for term, coefficient in rule.terms.items()
    }
    return attrs.evolve(rule, terms=terms)


def _scoped(rule: Constraint, document: Document) -> tuple[Scope, Constraint]:
    """A name that may be a size is one, unless the rule has something else that varies by step."""
    if CURTAILMENT_RATE in rule.terms:
        _check_target(rule)
        return "season", rule
    has_series = any(map(np.ndim, [rule.lower, rule.upper, *rule.terms.values()]))
    variables = [term for term in rule.terms if term.block and not term.is_size]
    maybe_sizes = [term for term in variables if _may_be_size(term, document)]
    if rule.is_total:
        _check_total(rule, [term for term in variables if term not in maybe_sizes])
        return "step", _with_sizes(rule, maybe_sizes)
    if has_series and not variables:
        raise UnitError("a constraint on sizes cannot hold a series", "")
    if not has_series and variables == maybe_sizes:
        return "sizes", _with_sizes(rule, maybe_sizes)
    if not all(term.block for term in rule.terms):
        raise UnitError("a constraint in every step cannot hold money", "")
    return "step", rule


def _check_total(rule: Constraint, outputs: list[Term]) -> None:
    if loose := next((term for term in outputs if not term.summed), None):
        name = f"{loose.block}.{loose.quantity}"
        message = f"a total cannot be compared with {name}, which varies from step to step"
        raise UnitError(message, f"write total({name}), or leave out total")
    if money := next((term for term in rule.terms if not term.block), None):
        hint = "beside a total there may stand other totals, sizes and known numbers"
        raise UnitError(f"a total cannot be compared with {money.quantity}", hint)
    outside = [rule.lower, rule.upper, *(k for term, k in rule.terms.items() if not term.summed)]
    if any(map(np.ndim, outside)):
        hint = "make a number of the series, with total, mean or peak"
        raise UnitError("a total cannot be compared with a series", hint)


def _check_target(rule: Constraint) -> None:
    hint = "write it as in curtailment_rate <= 5 %"
    if len(rule.terms) > 1 or any(map(np.ndim, [rule.lower, rule.upper, *rule.terms.values()])):
        raise UnitError("curtailment_rate can only be compared with one known share", hint)
    if rule.lower > 0:
        raise UnitError("curtailment_rate can only be limited from above", hint)
    if rule.upper < 0 or 1 < rule.upper < np.inf:
        raise UnitError(f"a rate runs from 0 to 100 %, and this is {100 * rule.upper:g} %", hint)


def constraints_of(
    name: str, comparison: Node, evaluator: Evaluator
) -> Iterator[tuple[Scope, Constraint]]:
    """One constraint for each link of `a <= b <= c`."""
    sides = [evaluator.value(side) for side in comparison.parts[::2]]
    for left, symbol, right in zip(sides, comparison.parts[1::2], sides[1:], strict=False):
        with at(comparison):
            gap = combine("-", left, right)
            if isinstance(gap, list):
                hint = "a constraint is the same in every winter, so give one number or series"
                raise UnitError("a constraint cannot hold a list", hint)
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
            if np.ndim(sign := rule.terms.get(CURTAILMENT_RATE, 1)) == 0 and sign < 0:
                flipped = {term: -k for term, k in rule.terms.items()}
                rule = attrs.evolve(rule, terms=flipped, lower=-rule.upper, upper=-rule.lower)
            scope, rule = _scoped(rule, evaluator.document)
        yield scope, rule

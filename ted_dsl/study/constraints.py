"""Linear limits on sizes, on operation in every step, and on the season's curtailment."""

from collections.abc import Mapping
from typing import NamedTuple

import attrs

from ted_dsl.errors import Place
from ted_dsl.study.parameter import Floats

_SIZE = "size."  # starts the quantity of a size, since a variable may have the same name


class Term(NamedTuple):
    """A quantity in a constraint, such as `unit1.power`, taken `lag` steps earlier.

    `investment`, `annual_cost` and `curtailment_rate` belong to no block, and have `block == ""`.
    A `summed` term stands inside `total(...)`: its coefficient holds the step's length, and it is
    added up over the season. The other terms of such a constraint are sizes.
    """

    block: str
    quantity: str
    lag: int = 0
    summed: bool = False

    @property
    def is_size(self) -> bool:
        return self.quantity.startswith(_SIZE)

    @property
    def key(self) -> str:
        """Its name within its block, as a spec writes it."""
        return self.quantity.removeprefix(_SIZE)


def size_term(block: str, key: str) -> Term:
    """One of a block's sizes."""
    return Term(block, _SIZE + key)


CURTAILMENT_RATE = Term("", "curtailment_rate")
ANNUAL_COST = Term("", "annual_cost")


@attrs.frozen(eq=False)
class Constraint:
    """`lower <= sum of coefficient * term <= upper`, where one side may be infinite.

    On sizes, all numbers are floats. In every step they may be series, the terms may include
    sizes (but not money), and the steps before the largest lag are free.
    """

    name: str  # of its block, or the ramp key that it stands for
    text: str  # as the user wrote it
    terms: Mapping[Term, float | Floats]
    lower: float | Floats
    upper: float | Floats
    place: Place | None = None

    @property
    def is_total(self) -> bool:
        """Whether it holds once for each sample's whole season, and not in every step."""
        return any(term.summed for term in self.terms)

    @property
    def first_step(self) -> int:
        return max((term.lag for term in self.terms), default=0)

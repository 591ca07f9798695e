"""The sizes that may be chosen, as the solvers see them."""

from typing import NamedTuple

from ted_dsl.numerics.feasible_set import FeasibleSet
from ted_dsl.study.parameter import Floats


class SizeDomain(NamedTuple):
    """The sizes are `offset + matrix @ point`, with `rows @ point <= limits`."""

    offset: Floats
    matrix: Floats
    lower: Floats
    upper: Floats
    rows: Floats
    limits: Floats
    cost: Floats  # yearly, for each unit of the point

    @property
    def feasible_set(self) -> FeasibleSet:
        return FeasibleSet(self.lower, self.upper, self.rows, self.limits)

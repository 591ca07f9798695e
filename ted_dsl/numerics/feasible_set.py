"""The points among which a linear or quadratic program chooses."""

import attrs
import numpy as np

from ted_dsl.study.parameter import Floats

_AT_END = 1e-7  # of a range
_LEAST_SCALE = 0.05  # of a range


@attrs.frozen(eq=False)
class FeasibleSet:
    """The points from `lower` to `upper` that keep `rows @ point <= limits`.

    That of a problem is `FeasibleSet(problem.lower, problem.upper, *problem.linear_constraints())`.
    """

    lower: Floats
    upper: Floats
    rows: Floats
    limits: Floats

    def near(self, point: Floats, span: Floats) -> "FeasibleSet":
        """The part in which no size is further than its `span` from a point: a trust region."""
        lower, upper = np.maximum(point - span, self.lower), np.minimum(point + span, self.upper)
        return attrs.evolve(self, lower=lower, upper=upper)


def keeps_rows(feasible: FeasibleSet, point: Floats) -> bool:
    rounding = 1e-12 * np.abs(feasible.limits)
    return bool((feasible.rows @ point <= feasible.limits + rounding).all())


def scale_at(feasible: FeasibleSet, point: Floats) -> Floats:
    """Steps are shares of this: each size, or a part of its range if it is small."""
    return np.maximum(point, _LEAST_SCALE * (feasible.upper - feasible.lower))


def onto_ends(feasible: FeasibleSet, point: Floats) -> Floats:
    """Move sizes onto the ends of their ranges, which solvers miss by a rounding error."""
    tolerance = _AT_END * (feasible.upper - feasible.lower)
    for end in (feasible.lower, feasible.upper):
        point = np.where(np.abs(point - end) < tolerance, end, point)
    return np.clip(point, feasible.lower, feasible.upper)

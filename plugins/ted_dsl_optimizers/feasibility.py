"""Moving a point inside the constraints on sizes, which takes no dispatch."""

import numpy as np

from ted_dsl.plugin import Floats, Problem
from ted_dsl_optimizers.fitted import scaled_limits
from ted_dsl_optimizers.search import project

_BISECTIONS = 20


def projected(
    problem: Problem, point: Floats, lower: Floats, upper: Floats, scale: Floats
) -> Floats:
    """The nearest point of a box that keeps the linear constraints, with distances in `scale`s."""
    limits = scaled_limits(problem, lower, scale)._replace(upper=(upper - lower) / scale)
    return np.asarray(lower + scale * project(((point - lower) / scale)[None], limits)[0])


def shrunk(problem: Problem, point: Floats, toward: Floats) -> Floats:
    """The first feasible point on the line to `toward`. It stays put if that is infeasible too."""
    if problem.feasible(point)[0] or not problem.feasible(toward)[0]:
        return point
    inside, outside = toward, point
    for _ in range(_BISECTIONS):
        middle = (inside + outside) / 2
        if problem.feasible(middle)[0]:
            inside = middle
        else:
            outside = middle
    return inside

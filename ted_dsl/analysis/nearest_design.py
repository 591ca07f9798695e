"""How close a first small retrofit comes to paying, where the answer is to build nothing."""

from typing import NamedTuple

import numpy as np

from ted_dsl.analysis.effort import effort_for, first_samples
from ted_dsl.results.result import Result, simulation_of, space_of
from ted_dsl.simulation.purpose import Purpose
from ted_dsl.sizing.space import Space
from ted_dsl.study.parameter import Floats
from ted_dsl.study.sizes import Design

_TRYING = Purpose.extra("Trying small designs")


class NearestDesign(NamedTuple):
    """Of the small designs tried, the one whose income covers most of its annual cost."""

    sizes: Design  # without the baseline's boilers, which keep their size
    cover: float
    samples: int


def _small_points(space: Space, no_build: Floats) -> list[Floats]:
    """The small designs of each block alone, within the ranges, and each only once."""
    points = {}
    for block in space.study.retrofits:
        if block.in_baseline:
            continue
        for sizes in block.small_designs():
            wanted = {f"{block.name}.{key}": size for key, size in sizes._asdict().items()}
            added = np.array([wanted.get(name, 0.0) for name in space.names])
            point = np.minimum(no_build + added, space.upper)
            points[tuple(point)] = point
    return list(points.values())


def nearest_design(result: Result) -> NearestDesign | None:
    space, samples = space_of(result), first_samples(result, effort_for(result).held_samples)
    if result.builds or not (samples and space.names):
        return None
    if (no_build := space.no_build_point) is None:
        return None
    designs = []
    with simulation_of(result) as simulation:
        before = simulation.run(None, samples, _TRYING)
        for point in _small_points(space, no_build):
            sizes, cost = space.sizes(point), space.annual_cost(point)
            if cost > 0 and not space.broken(point):
                income = simulation.run(sizes, samples, _TRYING).income_over(before)
                new = {name: x for name, x in sizes.items() if name not in result.baseline_sizes}
                designs.append(NearestDesign(new, max(income / cost, 0.0), len(samples)))
    return max(designs, key=lambda design: design.cover, default=None)

"""How close a first small retrofit comes to paying, where the answer is to build nothing."""

import itertools
from typing import NamedTuple

import numpy as np

from ted_dsl.analysis.effort import effort_for, first_samples
from ted_dsl.results.result import Result, simulation_of, space_of
from ted_dsl.simulation.purpose import Purpose
from ted_dsl.study.blocks.ted import Sizes
from ted_dsl.study.sizes import Design

_TRYING = Purpose.extra("Trying small designs")


class NearestDesign(NamedTuple):
    """Of the small designs tried, the one whose income covers most of its annual cost."""

    sizes: Design  # without the baseline's boilers, which keep their size
    cover: float
    samples: int


def nearest_design(result: Result) -> NearestDesign | None:
    space, samples = space_of(result), first_samples(result, effort_for(result).held_samples)
    if result.builds or not (samples and space.names) or (nothing := space.no_build_point) is None:
        return None
    wishes = [{f"{pump.name}.power": 1.0} for pump in result.study.heat_pumps]
    for ted in result.study.teds:
        for boiler, hours in itertools.product((1.0, 0.0), (0.0, 2.0, 8.0)):
            shape = Sizes(boiler, float(hours > 0), hours)._asdict()
            wishes.append({f"{ted.name}.{key}": size for key, size in shape.items()})
    points = {}
    for wanted in wishes:
        added = np.array([wanted.get(name, 0.0) for name in space.names])
        point = np.minimum(nothing + added, space.upper)
        points[tuple(point)] = point
    designs = []
    with simulation_of(result) as simulation:
        before = simulation.run(None, samples, _TRYING)
        for point in points.values():
            sizes, cost = space.sizes(point), space.annual_cost(point)
            if cost > 0 and not space.broken(point):
                income = simulation.run(sizes, samples, _TRYING).income_over(before)
                new = {name: x for name, x in sizes.items() if name not in result.baseline_sizes}
                designs.append(NearestDesign(new, max(income / cost, 0.0), len(samples)))
    return max(designs, key=lambda design: design.cover, default=None)

"""Showing that many samples can be run, from schedules for the four extremes of their demand.

These pair each step's lowest and highest power demand with its lowest and highest heat demand, at
the least wind. A weighted mean of their schedules meets any demand in between. It may break a ramp,
so it is checked against every row of the sample's program.
"""

from itertools import product

import numpy as np

from ted_dsl.dispatch.general.engine import GeneralEngine
from ted_dsl.dispatch.schedule import Case, Sample
from ted_dsl.dispatch.shortfall import FEASIBILITY_TOLERANCE
from ted_dsl.study.parameter import Floats


class Extremes:
    """`lowest` and `highest` have those values of all the samples, step by step."""

    def __init__(self, engine: GeneralEngine, case: Case, lowest: Sample, highest: Sample) -> None:
        self._program, self._lowest, self._highest = engine.program, lowest, highest
        self._schedules: list[Floats] = []
        for power, heat in product((lowest, highest), repeat=2):
            sample = Sample(power.power, heat.heat, lowest.wind)
            values = engine.interior_schedule(case._replace(sample=sample))
            if values is None:
                self._schedules = []
                break
            self._schedules.append(values.reshape(self._program.shape))

    def can_run(self, case: Case) -> bool:
        """True is a proof. False says nothing."""
        if not self._schedules:
            return False
        ends = self._lowest, case.sample, self._highest
        power = _shares(*(sample.power for sample in ends))
        heat = _shares(*(sample.heat.sum(axis=0) for sample in ends))
        pairs = zip(product(power, heat), self._schedules, strict=True)
        values = np.ravel(sum(one * other * schedule for (one, other), schedule in pairs))
        return self._program.at(case, most_slack=0.0).miss(values) <= FEASIBILITY_TOLERANCE


def _shares(lowest: Floats, value: Floats, highest: Floats) -> tuple[Floats, Floats]:
    """The weights of the two ends whose mean is the value."""
    width = highest - lowest
    high = np.divide(value - lowest, width, out=np.zeros(len(width)), where=width > 0)
    return 1 - high, high

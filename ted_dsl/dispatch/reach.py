"""What the fleet can make in one step, leaving ramps and constraints aside."""

import numpy as np

from ted_dsl.dispatch.system import System
from ted_dsl.study.parameter import Floats
from ted_dsl.study.region import HEAT, POWER, hull


class Reach:
    """The sum of all the plants' regions."""

    def __init__(self, system: System) -> None:
        corners = np.zeros((1, 2))
        for plant in system.plants:
            corners = hull((corners[:, None] + plant.corners).reshape(-1, 2))
        self.least_heat, self.least_power = corners.min(axis=0).tolist()
        self.most_heat, self.most_power = corners.max(axis=0).tolist()
        self._floor = _floor(corners)
        self._mirrored_ceiling = _floor(hull(corners * [1, -1]))

    def power_at(self, heat: Floats) -> tuple[Floats, Floats]:
        """The least and the most power that go with this heat."""
        return np.interp(heat, *self._floor), -np.interp(heat, *self._mirrored_ceiling)


def _floor(corners: Floats) -> tuple[Floats, Floats]:
    lower_chain = corners[: corners[:, HEAT].argmax() + 1]
    return lower_chain[:, HEAT], lower_chain[:, POWER]

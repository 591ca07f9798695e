"""What the baseline can make in each step, leaving pipes, ramps and constraints aside.

It is a quick screen for demand that cannot be met, and gives the figures of the message.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ted_dsl.dispatch.equipment.base import Equipment, Series
from ted_dsl.dispatch.system import System
from ted_dsl.study.parameter import Floats
from ted_dsl.study.region import HEAT, POWER


class Region:
    """The sum of some regions, each given by its corners in all steps or in each."""

    def __init__(self, regions: Sequence[Floats]) -> None:
        self.least_heat, self.least_power, self.most_heat, self.most_power = (
            sum((pick(corners[..., axis], axis=-1) for corners in regions), 0.0)
            for pick in (np.min, np.max)
            for axis in (HEAT, POWER)
        )
        # The sum lies between two lines of any slope, and its own edges have its parts' slopes.
        self._lines = []
        for slope in [0.0, *(slope for corners in regions for slope in _slopes(corners))]:
            tilt = np.expand_dims(slope, -1)
            heights = [corners[..., POWER] - tilt * corners[..., HEAT] for corners in regions]
            ends = (sum(pick(each, axis=-1) for each in heights) for pick in (np.min, np.max))
            self._lines.append((slope, *ends))

    def power_at(self, heat: Floats) -> tuple[Floats, Floats]:
        """The least and the most power that go with this heat."""
        heat = np.clip(heat, self.least_heat, self.most_heat)
        least = np.max([low + slope * heat for slope, low, _ in self._lines], axis=0)
        return least, np.min([high + slope * heat for slope, _, high in self._lines], axis=0)


def _slopes(corners: Floats) -> list[Series]:
    """Power per heat along each edge."""
    rise = np.moveaxis(np.roll(corners, -1, axis=-2) - corners, -2, 0)
    heat, power = rise[..., HEAT], rise[..., POWER]
    slopes = np.divide(power, heat, out=np.zeros(heat.shape), where=heat != 0)
    return [slope for slope in slopes if slope.any()]


def _regions_of(
    system: System, equipment: Equipment[Any], sizes: Floats
) -> Iterator[tuple[str, Floats]]:
    """Each unit's verb and corners. Those of all states stand together, and so span their hull."""
    name, steps, choice = equipment.name, system.season.steps, equipment.choice()
    together: dict[str, list[Floats]] = {}
    for unit in equipment.units() or ():
        if not unit.state:
            size = sizes[system.size_keys.index((name, unit.size))] if unit.size else 1
            yield unit.verb, size * unit.corners
        elif np.any(is_open := system.upper((name, unit.state), sizes)):
            corners = np.reshape(is_open, (-1, 1, 1)) * unit.corners
            shape = steps, *corners.shape[1:]
            together.setdefault(unit.verb, []).append(np.broadcast_to(corners, shape))
    for verb, alternatives in together.items():
        may_idle = bool(verb or (choice and choice.stops))
        yield verb, np.hstack([*alternatives, *[np.zeros((steps, 1, 2))] * may_idle])


class OutputLimits:
    """`regions` and `plants` have one region for each network: of all equipment, and of plants.

    Where it `is_complete`, demand outside them cannot be met. Where it `is_exact`, demand inside
    can; that is not so with states, or with a tank, which counts with the whole of its flow.
    """

    def __init__(self, system: System) -> None:
        self.is_complete = self.is_exact = True
        self.others: dict[str, Region] = {}  # by what messages say of them
        sizes = system.sizes_of({})
        parts: list[tuple[str, str, Floats]] = []
        for each in system.equipment:
            if each.name in system.new_blocks:
                continue
            self.is_complete &= each.units() is not None
            network = each.network.network or system.networks[0]
            for verb, corners in _regions_of(system, each, sizes):
                parts.append((network, verb, corners))
            self.is_exact &= self.is_complete and each.choice() is None
            if each.storage():
                flow = sizes[system.size_keys.index((each.name, "storage_power"))]
                self.is_exact = False
                parts.append((network, "moved by tanks", np.array([[-flow, 0], [flow, 0]])))
        self.regions, self.plants = (
            [
                Region([c for on, verb, c in parts if on == network and (everything or not verb)])
                for network in system.networks
            ]
            for everything in (True, False)
        )
        for verb in dict.fromkeys(verb for _, verb, _ in parts if verb):
            self.others[verb] = Region([corners for _, said, corners in parts if said == verb])

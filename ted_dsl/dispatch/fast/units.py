"""All that makes or takes heat and power in a step, as arrays for the kernels."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ted_dsl.dispatch.equipment.base import Series, Unit, segment
from ted_dsl.dispatch.schedule import Steering
from ted_dsl.dispatch.system import System, simplest
from ted_dsl.study.parameter import Floats
from ted_dsl.study.region import HEAT, POWER

Indices = NDArray[np.int64]
LEAST, MOST = 0, 1
WIND = -1  # its place among the units, and among the groups
_SPARE = Unit(segment(1, -1), {})


class Units(NamedTuple):
    """A region with linear costs for each unit. Steps in which all are alike make one set."""

    corners: Floats  # by set: (heat, power) of all units, in one list
    costs: Floats  # by set and unit: of a MWh of heat and of power
    first_corner: Indices  # of each unit, and the end of the list
    edge_unit: Indices  # of the edges that change heat
    edge_start: Indices  # the corner with less heat
    edge_end: Indices
    edge_on_top: NDArray[np.bool_]  # whether the region lies below the edge
    edge_order: Indices  # by set: the edges by rising power per heat
    set_of_step: Indices
    group: Indices  # of each unit


class Fleet:
    """A system's units, each with its block's name, in groups that are scaled as one.

    Group 0 has the units that are always whole. Each unit that a size scales is a group, then
    the units of each state are one, and the last is one MW of all that can be curtailed.
    """

    def __init__(self, system: System) -> None:
        self._system = system
        owned = [(block.name, unit) for block in system.equipment for unit in block.units() or ()]
        whole = [(name, unit) for name, unit in owned if not (unit.size or unit.state)]
        # Without a unit whose edge crosses the wind's, a step might have no price for its heat.
        sized = [(name, unit) for name, unit in owned if unit.size]
        if not any(np.ptp(unit.corners[..., HEAT], axis=-1).all() for _, unit in sized):
            sized.append(("", _SPARE))
        switched = [(name, unit) for name, unit in owned if unit.state]
        wind = system.renewables[0].name if system.renewables else ""
        self.units = [
            *whole,
            *sized,
            *switched,
            (wind, Unit(segment(0, 1), {"power": (0, 1)} if wind else {})),
        ]
        self.variables = [  # each with the axis and the unit of an output, and its factor on that
            ((name, quantity), (axis, number), factor)
            for number, (name, unit) in enumerate(self.units[:WIND])
            for quantity, factors in unit.variables.items()
            for axis, factor in enumerate(factors)
            if factor
        ]
        self.first_state = len(sized) + 1
        choices = {block.name: choice for block in system.equipment if (choice := block.choice())}
        states = [(name, state) for name, choice in choices.items() for state in choice.states]
        self.group_of_state = {key: group for group, key in enumerate(states, self.first_state)}
        self.group = np.array(
            [0] * len(whole)
            + list(range(1, self.first_state))
            + [self.group_of_state[name, unit.state] for name, unit in switched]
            + [self.first_state + len(states)]
        )
        self.sizes = {  # the place among the sizes, by group
            group: system.size_keys.index((name, unit.size))
            for group, (name, unit) in enumerate(sized, 1)
            if unit.size
        }

    def scales(self, sizes: Floats) -> Floats:
        """The factor on each group. Those of the states and the wind are left at 0."""
        scales = np.zeros(self.group[WIND] + 1)
        scales[[0, *self.sizes]] = 1, *sizes[list(self.sizes.values())]
        return scales

    def _costs(self, name: str, unit: Unit, steering: Steering) -> list[Series]:
        costs: list[Series] = [0.0, 0.0]
        for quantity, factors in unit.variables.items():
            price = self._system.price((name, quantity), steering)
            costs = [cost + price * factor for cost, factor in zip(costs, factors, strict=True)]
        return list(map(simplest, costs))

    def varying(self) -> list[tuple[str, Floats]]:
        """The series that change the prices at which a step can settle, each with its block."""
        varying = []
        for name, unit in self.units:
            corners = unit.corners.reshape(-1, 2 * unit.corners.shape[-2]).T
            series = map(simplest, [*corners, *self._costs(name, unit, Steering())])
            varying += [(name, np.asarray(values)) for values in series if np.ndim(values)]
        return varying

    def sets(self) -> tuple[Indices, Indices]:
        """One step of each set, and the set of each step."""
        steps, set_of_step = np.zeros(1, int), np.zeros(self._system.season.steps, int)
        if series := [values for _, values in self.varying()]:
            _, steps, set_of_step = np.unique(series, True, True, axis=1)
        return steps, set_of_step.astype(np.int64)

    def arrays(self, steering: Steering) -> Units:
        (steps, set_of_step), count = self.sets(), self._system.season.steps
        regions = [
            np.broadcast_to(unit.corners, (count, *unit.corners.shape[-2:]))[steps]
            for _, unit in self.units
        ]
        costs = [
            [np.broadcast_to(cost, count)[steps] for cost in self._costs(name, unit, steering)]
            for name, unit in self.units
        ]
        corners, first = (
            np.hstack(regions),
            np.cumsum([0, *(region.shape[1] for region in regions)]),
        )
        unit, start, end = edges(first)
        rise = corners[:, end] - corners[:, start]
        run = rise[..., HEAT].sum(axis=0)  # an edge may shrink to nothing, but it never turns round
        sloped = np.flatnonzero(run)
        unit, start, end, rise = unit[sloped], start[sloped], end[sloped], rise[:, sloped]
        on_top = run[sloped] < 0  # corners run anticlockwise
        start, end = np.where(on_top, end, start), np.where(on_top, start, end)
        with np.errstate(invalid="ignore", divide="ignore"):
            order = np.argsort(rise[..., POWER] / rise[..., HEAT], kind="stable")
        by_set = np.transpose(costs, (2, 0, 1))
        parts = corners, by_set, first, unit, start, end, on_top, order, set_of_step, self.group
        return Units._make(map(np.ascontiguousarray, parts))


def edges(first_corner: Indices) -> Indices:
    """Rows of unit, start and end, with a column for each edge. A flat region has one."""
    rows = []
    for unit, (first, count) in enumerate(zip(first_corner, np.diff(first_corner), strict=False)):
        for corner in range(count if count > 2 else count - 1):
            rows.append((unit, first + corner, first + (corner + 1) % count))
    return np.array(rows, np.int64).T

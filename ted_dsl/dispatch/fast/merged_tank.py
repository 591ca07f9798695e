"""A study's tanks as the one tank that the fast engine can dispatch.

Over t hours, tanks together can deliver the sum of min(power * t, energy). The merged tank is the
largest whose own such curve stays under theirs, so they can follow any schedule that it has. Only
their losses and their ends are averaged. Where the tanks are so unlike that it leaves much of them
unused, their plain sum is worth a try too.
"""

from typing import NamedTuple

import numpy as np

from ted_dsl.dispatch.equipment.base import Storage
from ted_dsl.dispatch.schedule import Schedule
from ted_dsl.dispatch.system import System
from ted_dsl.study.parameter import Floats, Range

_NUDGE = 1e-6  # of a size, for the slopes
_NEARLY_ALL = 0.9  # of the summed tanks' energy times power


class MergedTank(NamedTuple):
    storage: Storage | None
    power: float
    energy: float
    shares: Floats  # of each tank in it


class Tanks:
    def __init__(self, system: System) -> None:
        self._storages = {
            block.name: tank for block in system.equipment if (tank := block.storage())
        }
        place = system.size_keys.index
        self._powers = [place((name, "storage_power")) for name in self._storages]
        self._energies = [place((name, "storage_energy")) for name in self._storages]

    def is_exact(self, sizes: Floats) -> bool:
        """Whether at most one tank holds anything, and the merged tank is just like that one."""
        tanks = zip(self._storages.values(), sizes[self._energies], strict=True)
        built = [tank for tank, energy in tanks if energy]
        return len(built) <= 1 and not any(tank.has_efficiencies for tank in built)

    def merged(self, sizes: Floats) -> MergedTank:
        powers, energies = sizes[self._powers], sizes[self._energies]
        storages = list(self._storages.values())
        if not storages:
            return MergedTank(None, 0.0, 0.0, powers)
        is_usable = (powers > 0) & (energies > 0)
        if is_usable.sum() <= 1:
            only = int(np.argmax(is_usable if is_usable.any() else energies))
            shares = np.eye(len(storages))[only]
            return MergedTank(storages[only], powers[only], energies[only], shares)
        durations = energies[is_usable] / powers[is_usable]
        delivered = np.minimum(np.outer(durations, powers), energies)  # by duration and tank
        totals = delivered.sum(axis=1)
        best = int(np.argmax(totals**2 / durations))  # energy times power
        shares = delivered[best] / totals[best]
        return MergedTank(
            _mean(storages, shares), totals[best] / durations[best], totals[best], shares
        )

    def summed(self, sizes: Floats) -> MergedTank | None:
        """A tank that can do more than they can; None if the merged one is nearly as large."""
        merged = self.merged(sizes)
        is_usable = (sizes[self._powers] > 0) & (sizes[self._energies] > 0)
        powers, energies = is_usable * sizes[self._powers], is_usable * sizes[self._energies]
        power, energy = powers.sum(), energies.sum()
        if merged.power * merged.energy >= _NEARLY_ALL * power * energy:
            return None
        shares = energies / energy
        return MergedTank(_mean(list(self._storages.values()), shares), power, energy, shares)

    def gradients(self, sizes: Floats) -> Floats:
        """Those of the merged tank's power and of its energy, in all sizes."""
        gradients = np.zeros((2, len(sizes)))
        if len(self._storages) == 1:
            gradients[0, self._powers] = gradients[1, self._energies] = 1.0
            return gradients
        merged = self.merged(sizes)
        for place in (*self._powers, *self._energies):
            larger, nudge = sizes.copy(), _NUDGE * max(sizes[place], 1.0)
            larger[place] += nudge
            grown = self.merged(larger)
            change = np.array([grown.power - merged.power, grown.energy - merged.energy])
            # The best duration may change just here, and such a jump is no slope.
            if (np.abs(change) < 1e3 * nudge).all():
                gradients[:, place] = change / nudge
        return gradients

    def shared_out(self, merged: MergedTank, flow: Floats, level: Floats) -> Schedule:
        """Each tank's variables, from the merged tank's."""
        schedule = {}
        for name, share in zip(self._storages, merged.shares, strict=True):
            schedule[name, "storage_flow"] = flow if share == 1 else share * flow
            schedule[name, "level"] = level if share == 1 else share * level
        return schedule


def _mean(storages: list[Storage], shares: Floats) -> Storage:
    largest = storages[int(shares.argmax())]
    # Beside a larger tank whose ends are fixed, a cyclic one starts and ends half full.
    levels = [(0.5, 0.5, 0.5) if tank.cyclic else (tank.start, *tank.end) for tank in storages]
    start, least_end, most_end = shares @ levels
    return Storage(
        keep=float(shares @ [tank.keep for tank in storages]),
        start=start,
        end=Range(least_end, most_end),
        cyclic=largest.cyclic,
        cost=float(shares @ [tank.cost for tank in storages]),
    )

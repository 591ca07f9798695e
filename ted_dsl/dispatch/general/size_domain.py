"""The sizes that may be chosen, as the solvers see them."""

from typing import NamedTuple

import numpy as np

from ted_dsl.study.parameter import Floats

_AT_END = 1e-7  # of a range


class SizeDomain(NamedTuple):
    """The sizes are `offset + matrix @ point`, with `rows @ point <= limits`."""

    offset: Floats
    matrix: Floats
    lower: Floats
    upper: Floats
    rows: Floats
    limits: Floats
    cost: Floats  # yearly, for each unit of the point

    def allows(self, point: Floats) -> bool:
        return bool((self.rows @ point <= self.limits + 1e-12 * np.abs(self.limits)).all())

    def scale_at(self, point: Floats) -> Floats:
        """Steps are shares of this: each size, or a part of its range if it is small."""
        return np.maximum(point, 0.05 * (self.upper - self.lower))

    def onto_ends(self, point: Floats) -> Floats:
        """Solvers stop just short of a limit, or just beyond it."""
        for end in (self.lower, self.upper):
            point = np.where(np.abs(point - end) < _AT_END * (self.upper - self.lower), end, point)
        return np.clip(point, self.lower, self.upper)

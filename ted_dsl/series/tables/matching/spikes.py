"""Lone values that stand far from both their neighbours."""

import numpy as np
from numpy.typing import NDArray

from ted_dsl.study.parameter import Floats

_SPREADS = 1.5  # how far a spike stands out, in spreads of the middle 90 % of the values
_FEWEST_VALUES = 24


def lone_spikes(values: Floats) -> NDArray[np.intp]:
    """Their positions, the worst first."""
    if len(values) < _FEWEST_VALUES:
        return np.arange(0)
    low, median, high = np.quantile(values, [0.05, 0.5, 0.95])
    bar = _SPREADS * max(high - low, 0.2 * abs(high)) or np.inf
    up, down = values[1:-1] - values[:-2], values[1:-1] - values[2:]
    lone = np.flatnonzero((up * down > 0) & (np.minimum(np.abs(up), np.abs(down)) > bar))
    # An ordinary value between two outliers is not the one to blame.
    before, own, after = (np.abs(values[lone + shift] - median) for shift in range(3))
    lone = lone[own > np.minimum(before, after)]
    return lone[np.argsort(-np.abs(up[lone]))] + 1

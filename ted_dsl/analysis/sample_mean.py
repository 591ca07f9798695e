"""The mean over all of a study's samples, from the first of them, with its margin of error."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ted_dsl.study.parameter import Floats

_CONFIDENCE = 0.99
_COLLINEAR = 1e-6


class Mean(NamedTuple):
    value: float
    error: float  # half the width of its confidence interval; 0 where every sample is known


def mean_of_all(values: Floats, paired: Sequence[Floats], count: int) -> Mean:
    """The regression estimator, for `values` in the first of `count` samples of equal weight.

    Each of `paired` is known in every sample, as the chosen design's income is. It shows how
    lucky the first samples were, and only the spread that it cannot explain is left as error.
    """
    from scipy.special import stdtrit

    known = len(values)
    controls = np.reshape([each / each.std() for each in paired if np.ptp(each)], (-1, count)).T
    centre = controls[:known].mean(axis=0)
    deviations, luck = controls[:known] - centre, centre - controls.mean(axis=0)
    inverse = np.linalg.pinv(deviations, _COLLINEAR)
    slopes = inverse @ (values - values.mean())
    residuals = values - values.mean() - deviations @ slopes
    freedom = known - 1 - controls.shape[1]
    share_of_variance = 1 / known - 1 / count + np.sum((luck @ inverse) ** 2)
    standard_error = math.sqrt(residuals @ residuals / freedom * share_of_variance)
    error = stdtrit(freedom, (1 + _CONFIDENCE) / 2) * standard_error
    return Mean(float(values.mean() - luck @ slopes), float(error))

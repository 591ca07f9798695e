"""Operating regions that change from step to step.

The last two axes of an array are the corner and (heat, power). Those before them are the step, and
before that the winter. Each step has the same number of corners, of which some may coincide.
"""

import numpy as np

from ted_dsl.study.parameter import Floats, ParameterError, Range
from ted_dsl.study.region import HEAT, POWER, check_convex

_ROUNDING = 1e-9  # of the region's size


def corners_from(heat: Floats, power: Floats) -> Floats:
    """From a value or a series for each corner, in the order given."""
    by_corner = (np.moveaxis(np.asarray(values, float), 0, -1) for values in (heat, power))
    return np.stack(np.broadcast_arrays(*by_corner), axis=-1)


def _cross(one: Floats, other: Floats) -> Floats:
    return one[..., HEAT] * other[..., POWER] - one[..., POWER] * other[..., HEAT]


def anticlockwise(corners: Floats) -> Floats:
    """Corners that go round a convex region in every step; those of a line by rising heat."""
    edges = np.roll(corners, -1, axis=-2) - corners
    if corners.shape[-2] == 2:
        is_reversed = edges[..., 0, HEAT] < 0
    else:
        is_reversed = _cross(corners, edges).sum(axis=-1) < 0
    ordered = np.where(is_reversed[..., None, None], corners[..., ::-1, :], corners)
    edges = np.roll(ordered, -1, axis=-2) - ordered
    least = -_ROUNDING * np.abs(corners).max() ** 2
    is_dented = np.zeros(corners.shape[:-2], bool)
    for corner in np.moveaxis(ordered, -2, 0):
        is_dented |= (_cross(edges, corner[..., None, :] - ordered) < least).any(axis=-1)
    for place in np.argwhere(is_dented)[:1]:
        try:
            check_convex(corners[tuple(place)])
        except ParameterError as cause:
            message = f"in step {place[-1] + 1}, {cause.message}"
            raise ParameterError(cause.key, message, cause.hint) from None
    return ordered


def _clipped(corners: Floats, axis: int, limit: Floats, sign: int) -> Floats:
    """The part where `sign * (value - limit) <= 0`, by Sutherland and Hodgman's method."""
    excess = sign * (corners[..., axis] - np.expand_dims(limit, -1))
    is_out = excess > _ROUNDING * np.abs(corners).max()
    if is_out.all(axis=-1).any():
        return np.zeros((0, 2))
    corners = np.broadcast_to(corners, (*excess.shape, 2))
    following, next_is_out = np.roll(corners, -1, axis=-2), np.roll(is_out, -1, axis=-1)
    fall, crosses = excess - np.roll(excess, -1, axis=-1), is_out != next_is_out
    share = np.divide(excess, fall, out=np.zeros(excess.shape), where=crosses).clip(0, 1)
    crossing = corners + share[..., None] * (following - corners)
    crossing[..., axis] = np.expand_dims(limit, -1)
    # Edges that lie outside shrink to the point at which the outline leaves.
    way_out = (crossing * (crosses & next_is_out)[..., None]).sum(axis=-2, keepdims=True)
    way_in = np.where(next_is_out[..., None], way_out, crossing)
    starts = np.where(is_out[..., None], way_in, corners)
    ends = np.where(next_is_out[..., None], way_out, following)
    points = np.stack([starts, ends], axis=-2).reshape(*excess.shape[:-1], -1, 2)
    if corners.shape[-2] <= 2:
        return points[..., :2, :]
    moves = (points != np.roll(points, 1, axis=-2)).any(axis=-1).reshape(-1, points.shape[-2])
    return points[..., moves.any(axis=0), :] if moves.any() else points[..., :1, :]


def narrowed(corners: Floats, axis: int, limits: Range) -> Floats:
    """The part whose heat or power lies within limits; empty if it is so in some step."""
    above = _clipped(corners, axis, np.asarray(limits.low), -1)
    return _clipped(above, axis, np.asarray(limits.high), 1) if len(above) else above

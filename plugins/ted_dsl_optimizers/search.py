"""Batched conjugate gradient with saddle escape, over any objective, on any array API library.

It minimises. Every array has one row a search, and no loop runs over searches.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

Array = Any

_ITERATIONS = 200
_ESCAPE_ROUNDS = 4
_MAX_SEARCHES = 256
_PROJECTION_ROUNDS = 400
_NUDGE = 1e-5  # of the box, for differences
_ESCAPE = 0.02  # of the box, along an eigenvector
_VANISHED = 1e-6


class Objective(NamedTuple):
    """Functions of points along the last axis. Values and box should be of order one."""

    value: Callable[[Array], Array]
    gradient: Callable[[Array], Array]


class Limits(NamedTuple):
    """A box, and `matrix @ point <= bounds` with rows of length one."""

    lower: Array
    upper: Array
    matrix: Array
    bounds: Array


class Searches(NamedTuple):
    ends: Array
    values: Array
    paths: list[Array]  # for each round: iteration, search, coordinate
    saddles: list[Array]  # for each round


def _namespace(array: Array) -> Any:
    from array_api_compat import array_namespace

    return array_namespace(array)


def project(points: Array, limits: Limits) -> Array:
    """The nearest allowed points, by Hildreth's method: each row pushes back with its own force,
    and in each round the force that is furthest from right is set right."""
    xp = _namespace(points)
    order = xp.arange(limits.matrix.shape[0], device=points.device)
    normals = xp.matrix_transpose(limits.matrix)
    forces = xp.zeros_like(xp.matmul(points, normals))
    for _ in range(_PROJECTION_ROUNDS):
        pushed = points - xp.matmul(forces, limits.matrix)
        pushed = xp.minimum(xp.maximum(pushed, limits.lower), limits.upper)
        changes = xp.maximum(xp.matmul(pushed, normals) - limits.bounds, -forces)
        if not order.shape[0] or float(xp.max(xp.abs(changes))) < 1e-13:
            break
        worst = order == xp.argmax(xp.abs(changes), axis=-1)[..., None]
        forces = forces + changes * xp.astype(worst, points.dtype)
    return pushed


def _allowed_value(objective: Objective, points: Array, limits: Limits) -> Array:
    xp, values = _namespace(points), objective.value(points)
    excess = xp.sum(points[..., None, :] * limits.matrix, axis=-1) - limits.bounds
    return xp.where(xp.any(excess > 1e-10, axis=-1), xp.full_like(values, xp.inf), values)


def _line_search(objective: Objective, points: Array, direction: Array, limits: Limits) -> Array:
    """The first minimum along each direction: steps that grow, then finer ones round the best."""
    xp = _namespace(points)
    like = {"dtype": points.dtype, "device": points.device}
    length = xp.sqrt(xp.sum(direction**2, axis=-1, keepdims=True))
    direction = direction / (length + 1e-300) * xp.max(limits.upper - limits.lower)
    steps = 2.0 ** xp.arange(-30, 1, **like) * xp.ones_like(length)
    for spread in (0.0, 1.0, 1 / 8, 1 / 64):
        if spread:
            steps = steps * (1 + spread * xp.linspace(-1, 1, 17, **like))
        trials = project(points[:, None, :] + steps[..., None] * direction[:, None, :], limits)
        values = _allowed_value(objective, trials, limits)
        order = xp.arange(values.shape[1], device=points.device)
        if not spread:  # do not jump over a ridge into another valley
            rises = xp.astype(values[:, 1:] > values[:, :-1] + 1e-12, order.dtype)
            beyond = xp.cumulative_sum(rises, axis=1, include_initial=True) > 0
            values = xp.where(beyond, xp.full_like(values, xp.inf), values)
        chosen = xp.astype(order == xp.argmin(values, axis=1)[:, None], points.dtype)
        steps = xp.sum(steps * chosen, axis=1, keepdims=True)
    return xp.sum(trials * chosen[..., None], axis=1)


def descend(objective: Objective, starts: Array, limits: Limits) -> tuple[Array, Array, Array]:
    """Fletcher-Reeves from every start at once: the ends, their values, and the paths."""
    xp = _namespace(starts)
    points = project(starts, limits)
    values, path = _allowed_value(objective, points, limits), [points]
    direction, last_norm = xp.zeros_like(points), xp.ones_like(values)
    restart, running = xp.ones_like(values) > 0, xp.ones_like(values) > 0
    for iteration in range(1, _ITERATIONS):
        # On a limit, only the part of the gradient that runs along it counts.
        downhill = (project(points - _NUDGE * objective.gradient(points), limits) - points) / _NUDGE
        norm = xp.sum(downhill**2, axis=-1)
        running = running & (norm > _VANISHED**2)
        if not bool(xp.any(running)):
            break
        momentum = xp.where(restart, xp.zeros_like(norm), norm / (last_norm + 1e-300))
        direction, last_norm = downhill + momentum[:, None] * direction, norm
        trials = _line_search(objective, points, direction, limits)
        trial_values = _allowed_value(objective, trials, limits)
        better = running & (trial_values < values - 1e-14)
        running = running & (better | ~restart)
        restart = ~better | (iteration % (points.shape[1] + 1) == 0)
        points = xp.where(better[:, None], trials, points)
        values = xp.where(better, trial_values, values)
        path.append(points)
    return points, values, xp.stack(path)


def _escapes(objective: Objective, points: Array, limits: Limits) -> tuple[Array, Array]:
    """New starts either way along each eigenvector that does not curve up, and their parents."""
    xp, count = _namespace(points), points.shape[1]
    nudges = _NUDGE * xp.eye(count, dtype=points.dtype, device=points.device)
    around = points[:, None, :]
    hessian = (objective.gradient(around + nudges) - objective.gradient(around - nudges)) / (
        2 * _NUDGE
    )
    curvature, vectors = xp.linalg.eigh((hessian + xp.matrix_transpose(hessian)) / 2)
    doubtful = xp.reshape(curvature < 1e-3, (-1,))
    moves = xp.reshape(xp.matrix_transpose(vectors), (-1, count))[doubtful]
    moves = _ESCAPE * xp.max(limits.upper - limits.lower) * moves
    parents = xp.reshape(around + xp.zeros_like(vectors), (-1, count))[doubtful]
    return xp.concat([parents + moves, parents - moves]), xp.concat([parents, parents])


def _distinct(points: Array) -> Array:
    xp = _namespace(points)
    same = xp.max(xp.abs(points[:, None, :] - points), axis=-1) < 1e-3
    order = xp.arange(points.shape[0], device=points.device)
    return points[~xp.any(same & (order < order[:, None]), axis=1)]


def search(objective: Objective, starts: Array, limits: Limits, *, escape: bool = True) -> Searches:
    """Descend from all starts, and with `escape` go on from wherever a search may be stuck."""
    xp = _namespace(starts)
    ends, values, path = descend(objective, starts, limits)
    searches, stuck = Searches(ends, values, [path], []), ends
    for _ in range(_ESCAPE_ROUNDS if escape else 0):
        starts, parents = _escapes(objective, _distinct(stuck), limits)
        count = min(starts.shape[0], _MAX_SEARCHES)
        if not count:
            break
        starts, parents = starts[:count, :], parents[:count, :]
        ends, values, path = descend(objective, starts, limits)
        better = values < objective.value(parents) - 1e-9
        searches = Searches(
            xp.concat([searches.ends, ends]),
            xp.concat([searches.values, values]),
            [*searches.paths, path],
            searches.saddles,
        )
        if not bool(xp.any(better)):
            break
        searches.saddles.append(_distinct(parents[better]))
        stuck = ends[better]
    return searches

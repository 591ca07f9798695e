"""Local searches from the best point so far, for a profit with kinks and jumps.

A search ends when the incumbent has had `last_pass` passes, or when little is left to gain.
"""

import numpy as np
from numpy.typing import NDArray

from ted_dsl.plugin import Cuts, FeasibleSet, Floats
from ted_dsl_optimizers.feasibility import shrunk
from ted_dsl_optimizers.incumbent import Incumbent

TOLERANCE = 2e-4  # of the money at stake
_FIRST_RADIUS, _FIRST_STEP, _FIRST_SIMPLEX = 0.3, 0.2, 0.15  # of each size's scale
_GROWTH, _SHRINK = 1.5, 0.7
_LEAST_RADIUS, _MOST_RADIUS = 1e-3, 0.6
_NEARBY = 2.5  # radii of the trust region
_CHEAP = 0.02  # of the money at stake, for the whole of a size
_NO_SLOPE = 0.02  # of a size's price
_LEAST_TRIM = 0.12  # of each size's scale
_ROUNDING = 1e-8  # of the money at stake


def descend_from_top(incumbent: Incumbent, last_pass: float) -> None:
    """Halve all sizes that do not pay for their last unit, for as long as the profit rises.

    From above, no size lacks another that it needs in order to earn.
    """
    lower = incumbent.problem.lower
    incumbent.attempt(shrunk(incumbent.problem, incumbent.problem.upper, lower))
    while incumbent.has_best and incumbent.passes < last_pass:
        best, _, slopes = incumbent.at_best
        if not incumbent.moves_to(np.where(slopes < incumbent.prices(), (lower + best) / 2, best)):
            return


def _cuts_round_best(incumbent: Incumbent, reach: Floats) -> Cuts:
    """The gain in profit over the best point, by the tangent planes of the points near it.

    A plane that passes below the best point has missed a jump. It is tilted to pass as far above,
    so that the next step goes about half way to the jump.
    """
    best, prices = incumbent.at_best, incumbent.prices()
    cuts = Cuts(incumbent.problem.upper, TOLERANCE * incumbent.stake)
    for point, income, slopes in incumbent.dispatched:
        to_best = best.point - point
        if (np.abs(to_best) > _NEARBY * reach).any():
            continue
        gain = income - best.income if np.isfinite(income) else -2 * np.abs(prices) @ reach
        shortfall, tilt = -(gain + slopes @ to_best), np.zeros(len(point))
        if shortfall > 0:
            # Only sizes that were made smaller can have lost income.
            blamed = np.maximum(to_best, 0) if gain < 0 and (to_best > 0).any() else to_best
            tilt = blamed / reach**2
            tilt *= 2 * shortfall / (tilt @ to_best)
        cuts.add(point, gain + prices @ to_best, slopes + tilt - prices)
    return cuts


def follow_cuts(
    incumbent: Incumbent, last_pass: float, tolerance: float = TOLERANCE, *, is_near: bool = False
) -> None:
    """A cutting-plane method in a trust region, which moves all sizes at once.

    A size without a slope may still earn by jumps. It is not made smaller if it is cheap, or if the
    start `is_near` a peak already.
    """
    problem, radius = incumbent.problem, _FIRST_RADIUS
    while incumbent.passes < last_pass and incumbent.stake and radius > _LEAST_RADIUS:
        best, reach, prices = incumbent.best, radius * incumbent.scale(), incumbent.prices()
        is_cheap = prices * best < _CHEAP * incumbent.stake
        is_held = (incumbent.at_best.slopes <= _NO_SLOPE * prices) & (is_cheap | is_near)
        region = FeasibleSet(
            np.where(is_held, best, np.maximum(best - reach, problem.lower)),
            np.minimum(best + reach, problem.upper),
            *problem.linear_constraints(),
        )
        peak = _cuts_round_best(incumbent, reach).peak(region)
        if not peak or peak[1] <= tolerance * incumbent.stake:
            return
        if incumbent.moves_to(peak[0]):
            radius = min(_GROWTH * radius, _MOST_RADIUS)
        else:
            radius *= _SHRINK


def compass_search(incumbent: Incumbent, last_pass: float) -> None:
    """Steps down and up in each size, and in all together. It needs no slopes, which miss jumps."""
    directions = np.diag(incumbent.scale())
    if np.count_nonzero(incumbent.best) > 1:
        directions = np.vstack([incumbent.best, directions])
    steps = list(_FIRST_STEP * directions)
    while steps and incumbent.passes < last_pass:
        step = steps.pop(0)
        if (np.abs(step) <= incumbent.bought_for(TOLERANCE)).all():
            continue
        best = incumbent.best
        moved = incumbent.moves_to(best - step) or incumbent.moves_to(best + step)
        steps.append(step if moved else step / 2)


def simplex_search(incumbent: Incumbent, last_pass: float) -> None:
    """Nelder and Mead's simplex, which follows the edge of a jump where that runs aslant."""
    from scipy.optimize import minimize

    start, width = incumbent.best, _FIRST_SIMPLEX * incumbent.scale()
    steps = np.where(start + width > incumbent.problem.upper, -width, width)
    options = {
        "initial_simplex": np.vstack([start, start + np.diag(steps)]),
        "maxfev": int(last_pass - incumbent.passes),
        "xatol": np.inf,
        "fatol": TOLERANCE * incumbent.stake,
    }
    with np.errstate(invalid="ignore"):
        minimize(lambda x: -incumbent.attempt(x), start, method="Nelder-Mead", options=options)


def _idle_sizes(incumbent: Incumbent) -> NDArray[np.intp]:
    """Those whose last unit earns far less than it costs."""
    return np.flatnonzero(incumbent.at_best.slopes <= incumbent.prices() / 2)


def cuts_to(incumbent: Incumbent, size: int, value: float) -> bool:
    """Whether one size could be made this small without loss."""
    point = incumbent.best.copy()
    point[size] = value
    is_allowed = incumbent.problem.feasible(point)[0]
    return bool(is_allowed) and incumbent.moves_to(point, _ROUNDING * incumbent.stake)


def drop_idle_sizes(incumbent: Incumbent) -> None:
    """Nothing is bought that never runs."""
    for size in _idle_sizes(incumbent):
        cuts_to(incumbent, size, incumbent.problem.lower[size])


def trim_idle_sizes(incumbent: Incumbent) -> None:
    """A cheap size would otherwise stay far above its use, wherever its range ends."""
    for size in _idle_sizes(incumbent):
        lowest, step = incumbent.problem.lower[size], _LEAST_TRIM * incumbent.scale()[size]
        while incumbent.best[size] > lowest and step >= _LEAST_TRIM * incumbent.scale()[size]:
            step = min(step, incumbent.best[size] - lowest)
            step *= 2 if cuts_to(incumbent, size, max(incumbent.best[size] - step, lowest)) else 0.4

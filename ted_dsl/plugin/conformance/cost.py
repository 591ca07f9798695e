"""What every cost model must do."""

import itertools
from typing import Any

import numpy as np

from ted_dsl.plugin.checked_calls import costs_from, flag_of
from ted_dsl.plugin.conformance.running import run_checks
from ted_dsl.plugin.containment import BreachError
from ted_dsl.plugin.protocols import CostModel
from ted_dsl.study.blocks.ted import Sizes
from ted_dsl.study.parameter import Floats

# Optimizers try every corner, with any of the sizes at zero.
_PROBES = [Sizes(*sizes) for sizes in itertools.product((0.0, 0.3, 70.0, 20_000.0), repeat=3)]


def _totals(model: Any, sizes: Sizes) -> Floats:
    try:
        costs = costs_from(model, sizes)
    except ArithmeticError as error:
        message = f"failed with {type(error).__name__} at {sizes}; any size can be zero or large"
        raise BreachError(message) from error
    return np.array([sum(costs.investment.values()), sum(costs.yearly.values())])


def _nothing_costs_nothing(model: Any) -> None:
    if (totals := _totals(model, _PROBES[0])).any():
        raise BreachError(
            "charges {:g}, and {:g} a year, with nothing built; ".format(*totals)
            + "add a fixed cost only `if any(sizes)`"
        )


def _nothing_is_paid_for_building(model: Any) -> None:
    for sizes in _PROBES:
        if (investment := _totals(model, sizes)[0]) < 0:
            raise BreachError(
                f"has an investment of {investment:g} at {sizes}, which an optimizer would seek "
                "out; keep the total at zero or more"
            )


def _repeats_itself(model: Any) -> None:
    forward = [_totals(model, sizes) for sizes in _PROBES]
    backward = [_totals(model, sizes) for sizes in reversed(_PROBES)]
    if not np.array_equal(forward, backward[::-1]):
        raise BreachError(
            "gave two prices for the same sizes; use no random numbers, and keep nothing from "
            "one call to the next"
        )


def _is_linear_if_it_says_so(model: Any) -> None:
    if not flag_of(model, "linear"):
        return
    prices = np.array([_totals(model, Sizes(*unit)) for unit in np.eye(3).tolist()])
    for sizes in _PROBES:
        if not np.allclose(np.array(sizes) @ prices, _totals(model, sizes), rtol=1e-9):
            raise BreachError(
                f"has linear = True, but its cost at {sizes} is not a price times each size, so "
                "a proved optimum would be wrong; remove that line"
            )


def check_cost_model(model: CostModel) -> None:
    """Raise an AssertionError that lists each rule that a cost model breaks.

    Args:
        model: An instance, with plain floats and NumPy arrays in its declared units.
    """
    __tracebackhide__ = True
    checks = (
        _nothing_costs_nothing,
        _nothing_is_paid_for_building,
        _repeats_itself,
        _is_linear_if_it_says_so,
    )
    run_checks(model, "cost", checks)

"""The Benders master and the Newton steps that plugins are offered, on cases worked out by hand."""

import numpy as np
import pytest

from ted_dsl.plugin import Cuts, FeasibleSet, Newton


def up_to(*tops, rows=(), limits=()):
    rows = np.reshape(np.array(rows, float), (-1, len(tops)))
    return FeasibleSet(np.zeros(len(tops)), np.array(tops, float), rows, np.array(limits, float))


def test_cuts_bound_the_weighted_mean_of_the_groups_that_have_one():
    """The groups earn min(4 x, 8) and min(4 x, 24)."""
    feasible, cuts = up_to(10), Cuts(np.array([10.0]), 1e-3, weights=[3, 1])
    assert cuts.at([5])[0] == cuts.peak(feasible, 2)[1] == np.inf
    cuts.add(np.array([0.0]), 0, [4])
    cuts.add(np.array([10.0]), 8, [0])
    assert cuts.at([[1], [5]]) == pytest.approx([4, 8])
    cuts.add(np.array([0.0]), 0, [4], first=1)
    cuts.add(np.array([10.0]), 24, [0], first=1)
    assert cuts.at([5])[0] == pytest.approx((3 * 8 + 20) / 4)
    for price, size, height in [(2, 2, 4), (0.5, 6, 9)]:
        assert np.hstack(cuts.peak(feasible, price)) == pytest.approx([size, height])


def test_a_constraint_holds_only_for_the_peak_that_is_given_it():
    cuts = Cuts(np.array([0.7]), 1e-3)
    cuts.add(np.array([0.0]), 1, [1])
    assert cuts.peak(up_to(0.7, rows=[1], limits=[0.2]))[1] == pytest.approx(1.2)
    assert cuts.peak(up_to(0.7, rows=[1], limits=[-1])) is None
    assert cuts.peak(up_to(0.7))[0][0] == 0.7


def test_sizes_that_cannot_be_run_give_no_cut():
    with pytest.raises(ValueError, match="finite"):
        Cuts(np.ones(1), 1.0).add(np.ones(1), -np.inf, [0])


@pytest.mark.parametrize(("most", "best", "gain"), [(200, [52, 54], 20), (102, [50, 52], 12)])
def test_a_newton_step_reaches_the_peak_of_a_quadratic(most, best, gain):
    feasible, start = up_to(100, 100, rows=[1, 1], limits=[most]), np.array([50.0, 50.0])
    newton = Newton(feasible, start, lambda point: 7 - 2 * point)  # only its curvature counts
    target, promised = newton.step(feasible, start, 2 * ([52, 54] - start))
    assert [*target, promised] == pytest.approx([*best, gain], rel=1e-5)

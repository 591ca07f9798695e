import array_api_strict
import numpy as np
import pytest

from ted_dsl.plugin import TedError
from ted_dsl.plugin.conformance.known_problem import KnownProblem
from ted_dsl_optimizers.device import Device, choose
from ted_dsl_optimizers.fitted import FittedBox, spread
from ted_dsl_optimizers.search import Limits, Objective, search

BOX = Limits(np.full(2, -2.0), np.full(2, 2.0), np.zeros((0, 2)), np.zeros(0))
HAS_GPU = choose("auto").name == "gpu"


def objective_of(function):
    def value(points):
        return function(points[..., 0], points[..., 1])

    return Objective(value, lambda at: value(at[..., None, :] + 1e-30j * np.eye(2)).imag * 1e30)


def camel(x, y):
    return (4 - 2.1 * x**2 + x**4 / 3) * x**2 + x * y + (4 * y**2 - 4) * y**2


@pytest.mark.parametrize(
    ("function", "start", "least"),
    [
        (lambda x, y: x**2 - y**2 + y**4, (1, 0), -0.25),
        (camel, (0, 0), -1.0316285),
        (lambda x, y: x**3 - 3 * x * y**2 + (x**2 + y**2) ** 2, (0, 0), -27 / 256),
    ],
    ids=["saddle", "six-hump camel", "monkey saddle"],
)
def test_cg_stops_at_a_saddle_and_ipcg_goes_on(function, start, least):
    objective, starts = objective_of(function), np.array([start], float)
    assert search(objective, starts, BOX, escape=False).ends[0] == pytest.approx([0, 0], abs=1e-4)
    found = search(objective, starts, BOX)
    assert found.values.min() == pytest.approx(least, abs=1e-6)
    assert found.saddles[0][0] == pytest.approx([0, 0], abs=1e-4)


def peak_on(device, linear=True):
    problem = KnownProblem(2, rows=[((1, 1), 600)])
    problem.cost_slope = problem.prices if linear else None
    box = FittedBox(problem, problem.lower, problem.upper, use_slopes=False)
    return box.peaks(box.unscaled(spread(3, 2)), device, escape=True)[0][0]


@pytest.mark.parametrize("linear", [True, False])
def test_a_strict_device_gives_numpys_answer(linear):
    strict = Device("strict", array_api_strict, array_api_strict.Device("device1"))
    assert peak_on(strict, linear) == pytest.approx(peak_on(choose("cpu"), linear), abs=1e-3)


@pytest.mark.skipif(not HAS_GPU, reason="needs an NVIDIA GPU and CuPy")
def test_a_gpu_gives_numpys_answer():
    assert peak_on(choose("gpu")) == pytest.approx(peak_on(choose("cpu")), abs=1e-2)


@pytest.mark.skipif(HAS_GPU, reason="there is a GPU")
def test_asking_for_a_missing_gpu_says_what_to_install():
    with pytest.raises(TedError, match="gpu extra"):
        choose("gpu")

"""Compiled loops beside the same arithmetic in NumPy."""

import gc

import numpy as np
import pytest

from ted_dsl.dispatch.general.banded import machine_code
from ted_dsl.dispatch.general.banded.machine_code import LANES, Compiled, Loop, Table

TABLES = {
    "given": Table(2),
    "found": Table(1),
    "lanes": Table(1, of_vectors=True),
    "total": Table(1, of_vectors=True, by_step=False),
}


def discounted(step):
    step["found"][0] = step["given"][0] - step["given"][1] * step["found"][1]


def mixed(step):
    one, other = step["given"][0], step["given"][1]
    vector = step.vector([1 - one, -1.0 * other, 0.1, 0 + one * 1]) * other
    step.paragraph()
    step["lanes"][0] = vector.at_least(-0.5)
    step["total"][0] += (vector + vector[2].inverse()).at_least(one)


@pytest.mark.parametrize("most_lines", [0, 10**6], ids=["as written", "optimised"])
@pytest.mark.parametrize("steps", [1, 50])
def test_loops_give_what_numpy_gives(monkeypatch, most_lines, steps):
    monkeypatch.setattr(machine_code, "_MOST_LINES_OPTIMISED", most_lines)
    loops = {"discounted": Loop(discounted, backward=True), "mixed": Loop(mixed)}
    tables, run = Compiled(TABLES, loops).for_steps(steps)
    one, other = tables["given"][:-1].T[:] = np.random.default_rng(0).normal(size=(2, steps))
    gc.collect()  # the code must last as long as what runs it
    for name in loops:
        run(name)
    weights = np.cumprod([1, *-other[:-1]])
    assert tables["found"][0, 0] == pytest.approx(weights @ one, rel=1e-12)
    vectors = np.array([1 - one, -other, np.full(steps, 0.1), one]) * other
    assert np.allclose(tables["lanes"], [*np.maximum(vectors, -0.5).T, np.zeros(LANES)], 1e-12, 0)
    total = np.maximum(vectors + 1 / vectors[2], one).sum(axis=1)
    assert tables["total"][0] == pytest.approx(total, rel=1e-12)

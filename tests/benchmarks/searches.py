"""The paper's Table 3: ipcg's searches one by one, against all of them as one batch."""

import json
import timeit

import numpy as np

from ted_dsl_optimizers.device import choose
from ted_dsl_optimizers.fitted import FittedBox
from tests.benchmarks.paper_study import STATED, problem_of, starts


def compare(scenario, repeats):
    device, points = choose("cpu"), np.array(starts(scenario))
    with problem_of(scenario, samples=16) as problem:
        box = FittedBox(problem, problem.lower, problem.upper, use_slopes=False)

        def batched():
            return box.peaks(points, device, escape=True)[0][:1]

        def one_by_one():
            return np.array([box.peaks(start[None], device, escape=True)[0][0] for start in points])

        loss = box.loss(device).value
        least = [loss((run() - box.lower) / box.width).min() for run in (one_by_one, batched)]
        np.testing.assert_allclose(*least, atol=1e-9)
        serial, batch = (
            1e3 * min(timeit.repeat(run, number=1, repeat=repeats)) for run in (one_by_one, batched)
        )
    return {"one_by_one_ms": serial, "batched_ms": batch, "speedup": serial / batch}


def measure(repeats=5) -> dict:
    """Times by scenario, from the paper's three starts. Each start's escapes stay one batch."""
    return {scenario: compare(scenario, repeats) for scenario in STATED}


if __name__ == "__main__":
    print(json.dumps(measure(), indent=2))

"""The study of Rong et al. (2016), for the benchmarks that repeat its tables."""

from contextlib import contextmanager
from pathlib import Path

import ted_dsl
from ted_dsl.simulation.options import Options
from ted_dsl.simulation.plan import make_plan
from ted_dsl.simulation.simulation import Simulation
from ted_dsl.sizing.problem import SizingProblem
from ted_dsl.sizing.space import Space

SPEC = Path(__file__).parents[2] / "specs" / "rong2016.ted"

# Tables 2 and 4: storage to boiler power, TED MW, tank MWh, profit in million CNY, GWh saved.
STATED = {
    "A": (5 / 35, 160, 115, 9.675, 38.876),
    "B": (10 / 30, 245, 180, 9.859, 48.488),
    "C": (15 / 25, 280, 185, 16.902, 46.514),
    "D": (20 / 20, 240, 120, 8.818, 37.141),
    "E": (25 / 15, 320, 175, 10.896, 34.081),
    "F": (30 / 10, 400, 240, 12.111, 28.718),
    "G": (35 / 5, 525, 415, 13.396, 19.799),
}


def starts(scenario):
    """The paper's three starts, as boiler power and tank energy."""
    ratio = STATED[scenario][0]
    return [(power / (1 + ratio), tank) for power, tank in [(80, 120), (80, 420), (480, 420)]]


@contextmanager
def problem_of(scenario, samples, overrides=None):
    study = ted_dsl.load(SPEC, scenario, overrides)
    with Simulation(make_plan(study, Options())) as simulation:
        yield SizingProblem(Space(study), simulation, samples)

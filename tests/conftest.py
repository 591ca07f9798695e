import gc
import os
import subprocess
import sys

import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis.internal.conjecture import providers

from tests.reference import SHARED as SHARED
from tests.reference import reference_case, shared_folder

# The linear algebra library reads this when NumPy is first imported, here and in subprocesses.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Many tests start ted-dsl, whose modules would otherwise be compiled each time.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

_untimed = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
# Shrinking a failure takes minutes, so that is left to the thorough profile.
_phases = [Phase.explicit, Phase.generate]
settings.register_profile("quick", max_examples=25, derandomize=True, phases=_phases, **_untimed)
settings.register_profile("thorough", max_examples=2000, **_untimed)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))
if settings().derandomize:
    # Hypothesis draws on the numbers in the modules loaded so far, which depend on the tests that
    # a worker ran before. So a seed alone does not fix the examples. No setting turns this off.
    providers.is_local_module_file = lambda path: False

# Empty where a process cannot choose its cores, as on macOS and Windows.
_CORES = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []
_SOLVE = "import sys, ted_dsl; ted_dsl.solve(ted_dsl.load(sys.argv[1]))"


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes():
    """Fill numba's cache before the workers start, with the fast engine and its search over stops.

    A solve that fails here is left for its test to report.
    """
    solves = [
        subprocess.Popen([sys.executable, "-c", _SOLVE, reference_case(name).spec])
        for name in ("by_hand", "starts_by_hand")
    ]
    for solve in solves:
        solve.wait()


def pytest_configure(config):
    """Keep each worker to one core. Solves take a thread for each core, in subprocesses too."""
    if _CORES and hasattr(config, "workerinput"):
        number = int(config.workerinput["workerid"].removeprefix("gw"))
        os.sched_setaffinity(0, {_CORES[number % len(_CORES)]})


def pytest_collection_finish():
    """Spare the garbage collector its walks through all the libraries and tests now loaded."""
    gc.freeze()


@pytest.fixture
def all_cores():
    """Let a test's threads and processes truly run side by side, as a user's do."""
    if not _CORES:
        yield
        return
    own_cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, _CORES)
    yield
    os.sched_setaffinity(0, own_cores)


@pytest.fixture(scope="session")
def shared():
    """The folder of reference cases and real data, which is not part of the project."""
    return shared_folder()

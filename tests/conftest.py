import os

import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis.internal.conjecture import providers

from tests.reference import SHARED as SHARED
from tests.reference import shared_folder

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


@pytest.fixture(scope="session")
def shared():
    """The folder of reference cases and real data, which is not part of the project."""
    return shared_folder()

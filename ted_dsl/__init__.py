"""Size an electric boiler and heat tank from a .ted spec."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ted_dsl.errors import Cancelled, InfeasibleError, TedError

if TYPE_CHECKING:
    from ted_dsl.api.from_pandas import from_pandas
    from ted_dsl.api.loaded import Study
    from ted_dsl.api.many_studies import compare, sweep
    from ted_dsl.api.one_study import change, check, load, solve
    from ted_dsl.api.outcomes import Checked, Comparison, Result, Sweep, write
    from ted_dsl.simulation.control import Interrupt, Progress

__all__ = [
    "Cancelled",
    "Checked",
    "Comparison",
    "InfeasibleError",
    "Interrupt",
    "Progress",
    "Result",
    "Study",
    "Sweep",
    "TedError",
    "change",
    "check",
    "compare",
    "from_pandas",
    "load",
    "solve",
    "sweep",
    "write",
]

# Loaded on first use, so that `ted-dsl --help` does not wait for NumPy.
_HOMES = {
    "Checked": "api.outcomes",
    "Comparison": "api.outcomes",
    "Interrupt": "simulation.control",
    "Progress": "simulation.control",
    "Result": "api.outcomes",
    "Study": "api.loaded",
    "Sweep": "api.outcomes",
    "change": "api.one_study",
    "check": "api.one_study",
    "compare": "api.many_studies",
    "from_pandas": "api.from_pandas",
    "load": "api.one_study",
    "solve": "api.one_study",
    "sweep": "api.many_studies",
    "write": "api.outcomes",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'ted_dsl' has no attribute {name!r}")
    return getattr(import_module(f"ted_dsl.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})

"""Size an electric boiler and heat tank from a .ted spec."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ted_dsl.errors import InfeasibleError, TedError

if TYPE_CHECKING:
    from ted_dsl.api.many_studies import Sweep, compare, sweep
    from ted_dsl.api.one_study import check, load, solve
    from ted_dsl.sizing.options import Progress
    from ted_dsl.sizing.result import Result
    from ted_dsl.study.study import Study

__all__ = [
    "InfeasibleError",
    "Progress",
    "Result",
    "Study",
    "Sweep",
    "TedError",
    "check",
    "compare",
    "load",
    "solve",
    "sweep",
]

# Loaded on first use, so that `ted-dsl --help` does not wait for NumPy.
_HOMES = {
    "Progress": "sizing.options",
    "Result": "sizing.result",
    "Study": "study.study",
    "Sweep": "api.many_studies",
    "compare": "api.many_studies",
    "sweep": "api.many_studies",
    "check": "api.one_study",
    "load": "api.one_study",
    "solve": "api.one_study",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'ted_dsl' has no attribute {name!r}")
    return getattr(import_module(f"ted_dsl.{_HOMES[name]}"), name)

"""Everything that a plugin needs. The built-in plugins import nothing else."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ted_dsl.errors import TedError
from ted_dsl.numerics.cuts import Cuts
from ted_dsl.numerics.feasible_set import FeasibleSet
from ted_dsl.numerics.newton import Newton
from ted_dsl.plugin.declaration import API_VERSION
from ted_dsl.plugin.farm_rng import own_rng
from ted_dsl.plugin.hooks import hookimpl
from ted_dsl.plugin.protocols import CostModel, Costs, Optimizer, Optimum, Problem, WindModel
from ted_dsl.study.blocks.ted import Sizes
from ted_dsl.study.parameter import Floats, ParameterError, Range, parameter
from ted_dsl.study.season import Season

if TYPE_CHECKING:
    from ted_dsl.plugin.conformance.cost import check_cost_model
    from ted_dsl.plugin.conformance.optimizer import check_optimizer
    from ted_dsl.plugin.conformance.wind import check_wind_model

__all__ = [
    "API_VERSION",
    "CostModel",
    "Costs",
    "Cuts",
    "FeasibleSet",
    "Floats",
    "Newton",
    "Optimizer",
    "Optimum",
    "ParameterError",
    "Problem",
    "Range",
    "Season",
    "Sizes",
    "TedError",
    "WindModel",
    "check_cost_model",
    "check_optimizer",
    "check_wind_model",
    "hookimpl",
    "own_rng",
    "parameter",
]

# Loaded on first use: every run imports this module, and only tests need the checks.
_CHECKS = {"check_cost_model": "cost", "check_optimizer": "optimizer", "check_wind_model": "wind"}


def __getattr__(name: str) -> Any:
    if name not in _CHECKS:
        raise AttributeError(f"module 'ted_dsl.plugin' has no attribute {name!r}")
    return getattr(import_module(f"ted_dsl.plugin.conformance.{_CHECKS[name]}"), name)

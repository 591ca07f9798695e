"""Everything that a plugin needs. The built-in plugins import nothing else."""

from ted_dsl.errors import TedError
from ted_dsl.plugin.hooks import hookimpl
from ted_dsl.plugin.protocols import CostModel, Costs, Optimizer, Optimum, Problem, WindModel
from ted_dsl.study.parameter import Floats, ParameterError, Range, parameter
from ted_dsl.study.season import Season
from ted_dsl.study.ted import Sizes

__all__ = [
    "CostModel",
    "Costs",
    "Floats",
    "Optimizer",
    "Optimum",
    "ParameterError",
    "Problem",
    "Range",
    "Season",
    "Sizes",
    "TedError",
    "WindModel",
    "hookimpl",
    "parameter",
]

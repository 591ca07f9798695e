"""The built-in optimizers."""

from ted_dsl.plugin import hookimpl
from ted_dsl_optimizers.conjugate import Cg, Ipcg
from ted_dsl_optimizers.evolution import DifferentialEvolution
from ted_dsl_optimizers.exact import Exact


@hookimpl
def ted_dsl_optimizers() -> list[type]:
    return [Exact, Ipcg, Cg, DifferentialEvolution]

"""The built-in cost models."""

from ted_dsl.plugin import hookimpl
from ted_dsl_costs.itemized import Itemized
from ted_dsl_costs.power_law import PowerLaw
from ted_dsl_costs.turnkey import Turnkey


@hookimpl
def ted_dsl_cost_models() -> list[type]:
    return [Itemized, Turnkey, PowerLaw]

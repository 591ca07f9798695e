"""The kinds of block, and the class that declares the keys of each."""

from ted_dsl.dispatch import equipment
from ted_dsl.study.blocks.demand import Demand
from ted_dsl.study.blocks.fuel import Fuel
from ted_dsl.study.blocks.networks import Network
from ted_dsl.study.economics import Economics
from ted_dsl.study.financing import Financing
from ted_dsl.study.season import Season
from ted_dsl.study.settings import Settings

KINDS: dict[str, type | None] = {
    "season": Season,
    "economics": Economics,
    "financing": Financing,
    "fuel": Fuel,
    "demand": Demand,
    "wind": None,
    "prices": None,
    "network": Network,
    **{kind: block_class for kind, (block_class, _) in equipment.KINDS.items()},
    "constraint": None,
    "scenario": None,
    "solve": Settings,
}
PLANT_KINDS = ("chp", "condensing", "heat_boiler")
RESERVED_NAMES = ("season", "economics", "solve")  # it cannot grow, or old specs would break
UNNAMED_KINDS = (*RESERVED_NAMES, "financing")
PLUGIN_KINDS = {"wind": "wind", "prices": "cost", "solve": "optimizer"}
# What a constraint may name of each kind, with its unit.
VARIABLES: dict[str, dict[str, str]] = {"wind": {"power": "MW"}} | {
    kind: each.variables for kind, each in KINDS.items() if each and hasattr(each, "variables")
}

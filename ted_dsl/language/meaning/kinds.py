"""The kinds of block, and the class that declares the keys of each."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from ted_dsl.dispatch import equipment
from ted_dsl.plugin.registry import installed
from ted_dsl.study.blocks.demand import Demand
from ted_dsl.study.blocks.fuel import Fuel
from ted_dsl.study.blocks.networks import Network
from ted_dsl.study.blocks.wind import Farm
from ted_dsl.study.economics import Economics
from ted_dsl.study.financing import Financing
from ted_dsl.study.future import FutureBlock
from ted_dsl.study.operation import OperatingRules
from ted_dsl.study.parameter import parameters_of
from ted_dsl.study.retrofit import sizes_of_kind
from ted_dsl.study.season import Season
from ted_dsl.study.settings import Settings

if TYPE_CHECKING:
    from ted_dsl.language.meaning.document import Block

PLANT_KINDS = ("chp", "condensing", "heat_boiler")
# What a key may name, where that is more than one kind.
KIND_GROUPS = {"plant": PLANT_KINDS, "provider": ("ted", "heat_pump")}
RESERVED_NAMES = ("season", "economics", "solve")  # it cannot grow, or old specs would break
UNNAMED_KINDS = (*RESERVED_NAMES, "financing", "operation", "future")
OPTIONAL_KINDS = ("solve", "financing", "operation", "future")  # setting a key adds the block
PLUGIN_KINDS = {"wind": "wind", "prices": "cost", "solve": "optimizer"}


def _classes() -> dict[str, type | None]:
    return {
        "season": Season,
        "economics": Economics,
        "financing": Financing,
        "operation": OperatingRules,
        "future": FutureBlock,
        "fuel": Fuel,
        "demand": Demand,
        "wind": Farm,
        "prices": None,
        "network": Network,
        **{kind: block_class for kind, (block_class, _) in equipment.KINDS.items()},
        "constraint": None,
        "scenario": None,
        "solve": Settings,
    }


class _Kinds(Mapping[str, type | None]):
    """A view rather than a copy, so that `equipment.KINDS` is the only registration."""

    def __getitem__(self, kind: str) -> type | None:
        return _classes()[kind]

    def __iter__(self) -> Iterator[str]:
        return iter(_classes())

    def __len__(self) -> int:
        return len(_classes())


KINDS = _Kinds()


def supply_kinds() -> list[str]:
    """A spec needs a block of one of these."""
    others = [kind for kind, each in KINDS.items() if getattr(each, "meets_demand", False)]
    return [*PLANT_KINDS, "wind", *others]


def variable_units(kind: str) -> dict[str, str]:
    """What varies from step to step and may stand in a constraint, with its unit."""
    return getattr(KINDS[kind], "variables", {})


def size_units(kind: str) -> dict[str, str]:
    """The sizes that may stand in a constraint, with their units."""
    sizes = sizes_of_kind(KINDS[kind])
    return {key: size.unit for key, size in sizes if size.in_constraints}


def term_units(kind: str) -> dict[str, str]:
    """All that a constraint may name of this kind, with its unit."""
    return variable_units(kind) | size_units(kind)


def terms_of(block: "Block") -> dict[str, str]:
    """Those of its kind that this block has. Only a price of its own makes a multiple a size."""
    terms = term_units(block.kind)
    plugins = (p for p in installed().plugins if (p.kind, p.name) == (block.kind, block.using.text))
    of_plugin = {key for plugin in plugins for key in parameters_of(plugin.model_class)}
    if "price" not in block.entries or of_plugin & {"price", "multiple"}:
        terms.pop("multiple", None)
    return terms

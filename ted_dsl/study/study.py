"""A whole spec, checked and converted."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, Self, TypeVar

import attrs

from ted_dsl.errors import Diagnostic, Place
from ted_dsl.study.blocks.demand import Demand
from ted_dsl.study.blocks.fuel import Fuel
from ted_dsl.study.blocks.heat_pump import HeatPump
from ted_dsl.study.blocks.market import Market
from ted_dsl.study.blocks.networks import Network, Pipe
from ted_dsl.study.blocks.plants import Plant
from ted_dsl.study.blocks.prices import PriceList
from ted_dsl.study.blocks.solar import Solar
from ted_dsl.study.blocks.ted import Ted
from ted_dsl.study.blocks.wind import Farm
from ted_dsl.study.constraints import Constraint
from ted_dsl.study.economics import Economics
from ted_dsl.study.financing import Financing
from ted_dsl.study.future import Futures
from ted_dsl.study.operation import OperatingRules
from ted_dsl.study.plugin_block import PluginBlock
from ted_dsl.study.provenance import Assumption, SeriesSummary
from ted_dsl.study.retrofit import Retrofit
from ted_dsl.study.season import Season
from ted_dsl.study.settings import Settings
from ted_dsl.study.winters import list_lengths

Block = TypeVar("Block")

_BASE = "base"
_NOT_DISPATCHED = (Fuel, Demand, Network, PriceList)
# The order of sizes and of a schedule's columns, which users rely on. Any other kind follows.
_FIRST_KINDS: tuple[Any, ...] = (Plant, Farm, Market, Pipe, Ted, HeatPump)


def kind_order(block_class: type) -> int:
    """Sorts the kinds of block that are dispatched."""
    for position, kind in enumerate(_FIRST_KINDS):
        if issubclass(block_class, kind):
            return position
    return len(_FIRST_KINDS)


def in_dispatch_order(blocks: Iterable[Any]) -> tuple[Any, ...]:
    """Those of the blocks that are dispatched, by kind."""
    dispatched = [block for block in blocks if not isinstance(block, _NOT_DISPATCHED)]
    return tuple(sorted(dispatched, key=lambda block: kind_order(type(block))))


@attrs.frozen(eq=False, kw_only=True)
class Study:
    """A region and the question asked of it. The order of blocks in the spec means nothing."""

    season: Season
    currency: str
    economics: Economics | None = None
    financing: Financing = attrs.field(factory=Financing)
    operation: OperatingRules | None = None  # None where the dispatch has perfect foresight
    # On loading, each new TED's `prices` are filled in, and each `network` if the spec has any.
    blocks: tuple[Any, ...] = ()
    curtailment_target: Constraint | None = None  # the tightest; `upper` is the rate
    size_constraints: tuple[Constraint, ...] = ()
    step_constraints: tuple[Constraint, ...] = ()
    settings: Settings = attrs.field(factory=Settings)
    optimizer: PluginBlock | None = None  # where `solve` has `using`
    futures: Futures | None = None  # see `study.periods`

    source: str = ""  # the spec's path, as given
    scenario: str | None = None  # the one applied
    scenarios: tuple[str, ...] = ()  # all that the spec defines, in its order
    overrides: Mapping[str, str] = attrs.field(factory=dict)
    input_hashes: Mapping[str, str] = attrs.field(factory=dict)  # SHA-256 by path from the spec
    places: Mapping[str, Place] = attrs.field(factory=dict)  # by "block" and "block.key"
    assumptions: tuple[Assumption, ...] = ()
    series: tuple[SeriesSummary, ...] = ()
    warnings: tuple[Diagnostic, ...] = ()
    _selection: tuple[int, ...] = ()

    def of_kind(self, kind: type[Block]) -> tuple[Block, ...]:
        """The blocks of one class."""
        return tuple(block for block in self.blocks if isinstance(block, kind))

    def with_blocks(self, blocks: Iterable[Any]) -> Self:
        """The study with these in place of its own blocks, such as some of them, or all changed."""
        return attrs.evolve(self, blocks=tuple(blocks))

    @cached_property
    def dispatched(self) -> tuple[Any, ...]:
        """The equipment and the wind farms."""
        return in_dispatch_order(self.blocks)

    @property
    def equipment(self) -> tuple[Any, ...]:
        """The blocks that are dispatched, but for the wind farms, whose power is sampled."""
        return tuple(block for block in self.dispatched if not isinstance(block, Farm))

    @cached_property
    def retrofits(self) -> tuple[Retrofit, ...]:
        """The blocks that are yet to be built."""
        return tuple(b for b in self.dispatched if isinstance(b, Retrofit) and b.is_new)

    @property
    def renewables(self) -> tuple[Farm | Solar, ...]:
        """The blocks whose unused power counts as curtailed: those that stand already."""
        blocks: tuple[Farm | Solar, ...] = (*self.farms, *self.of_kind(Solar))
        return tuple(block for block in blocks if not block.is_new)

    @property
    def has_standing_wind(self) -> bool:
        return any(not farm.is_new for farm in self.farms)

    @property
    def plants(self) -> tuple[Plant, ...]:
        return tuple(block for block in self.blocks if isinstance(block, Plant))

    @property
    def fuels(self) -> tuple[Fuel, ...]:
        return self.of_kind(Fuel)

    @property
    def demands(self) -> tuple[Demand, ...]:
        return self.of_kind(Demand)

    @property
    def farms(self) -> tuple[Farm, ...]:
        return self.of_kind(Farm)

    @property
    def prices(self) -> tuple[PriceList, ...]:
        return self.of_kind(PriceList)

    @property
    def teds(self) -> tuple[Ted, ...]:
        return self.of_kind(Ted)

    @property
    def heat_pumps(self) -> tuple[HeatPump, ...]:
        return self.of_kind(HeatPump)

    @property
    def networks(self) -> tuple[Network, ...]:
        return self.of_kind(Network)

    @property
    def pipes(self) -> tuple[Pipe, ...]:
        return self.of_kind(Pipe)

    @property
    def markets(self) -> tuple[Market, ...]:
        return self.of_kind(Market)

    @property
    def other_equipment(self) -> tuple[Any, ...]:
        """That of the kinds which have no attribute of their own."""
        return tuple(block for block in self.dispatched if not isinstance(block, _FIRST_KINDS))

    @property
    def winters(self) -> int | None:
        """How many measured winters the study has, if any. Sample i takes item i of every list."""
        return next(iter(list_lengths(self).values()), None)

    @property
    def network_names(self) -> tuple[str, ...]:
        """The heat networks. The one that a spec without any implies has an empty name."""
        return tuple(network.name for network in self.networks) or ("",)


def base_name(study: Study) -> str:
    """That of the spec with no scenario, which no scenario has."""
    return f"({_BASE})" if _BASE in study.scenarios else _BASE


def with_selection(study: Study, samples: Iterable[int]) -> Study:
    """The study on these of its samples alone, which are then numbered from 0."""
    selection = tuple(samples)
    settings = attrs.evolve(study.settings, samples=len(selection))
    return attrs.evolve(study, selection=selection, settings=settings)


def selection_of(study: Study) -> tuple[int, ...]:
    """The numbers that its samples have in the whole study; none if it is the whole."""
    return study._selection

"""A whole spec, checked and converted."""

from collections.abc import Mapping
from typing import Any

import attrs

from ted_dsl.errors import Diagnostic, Place
from ted_dsl.study.blocks.demand import Demand
from ted_dsl.study.blocks.fuel import Fuel
from ted_dsl.study.blocks.heat_pump import HeatPump
from ted_dsl.study.blocks.market import Market
from ted_dsl.study.blocks.networks import Network, Pipe
from ted_dsl.study.blocks.plants import Plant
from ted_dsl.study.blocks.solar import Solar
from ted_dsl.study.blocks.ted import Ted
from ted_dsl.study.constraints import Constraint
from ted_dsl.study.economics import Economics
from ted_dsl.study.financing import Financing
from ted_dsl.study.provenance import Assumption, SeriesSummary
from ted_dsl.study.retrofit import Retrofit
from ted_dsl.study.season import Season
from ted_dsl.study.settings import Settings
from ted_dsl.study.winters import list_lengths


@attrs.frozen(eq=False)
class PluginBlock:
    """A block that a plugin fills: `wind farms using weibull`."""

    name: str
    model: Any  # an instance of the plugin's class
    package: str  # the distribution that provides it
    place: Place | None = None


@attrs.frozen(eq=False, kw_only=True)
class Study:
    """A region and the question asked of it. Blocks are sorted by name: order means nothing."""

    season: Season
    currency: str
    economics: Economics | None = None
    financing: Financing = attrs.field(factory=Financing)
    fuels: tuple[Fuel, ...] = ()
    demands: tuple[Demand, ...] = ()
    plants: tuple[Plant, ...] = ()
    farms: tuple[PluginBlock, ...] = ()
    prices: tuple[PluginBlock, ...] = ()
    teds: tuple[Ted, ...] = ()  # each with `prices` filled in
    heat_pumps: tuple[HeatPump, ...] = ()
    networks: tuple[Network, ...] = ()  # with any, each block with heat has `network` filled in
    pipes: tuple[Pipe, ...] = ()
    markets: tuple[Market, ...] = ()
    other_equipment: tuple[Any, ...] = ()
    curtailment_target: Constraint | None = None  # the tightest; `upper` is the rate
    size_constraints: tuple[Constraint, ...] = ()
    step_constraints: tuple[Constraint, ...] = ()
    settings: Settings = attrs.field(factory=Settings)
    optimizer: PluginBlock | None = None  # where `solve` has `using`

    source: str = ""  # the spec's path, as given
    scenario: str | None = None  # the one applied
    scenarios: tuple[str, ...] = ()  # all that the spec defines, in its order
    overrides: Mapping[str, str] = attrs.field(factory=dict)
    input_hashes: Mapping[str, str] = attrs.field(factory=dict)  # SHA-256 by path from the spec
    places: Mapping[str, Place] = attrs.field(factory=dict)  # by "block" and "block.key"
    assumptions: tuple[Assumption, ...] = ()
    series: tuple[SeriesSummary, ...] = ()
    warnings: tuple[Diagnostic, ...] = ()

    @property
    def equipment(self) -> tuple[Any, ...]:
        """The blocks that are dispatched, but for the wind farms, whose power is sampled."""
        kinds = self.plants, self.markets, self.pipes, self.teds, self.heat_pumps
        return (*(block for blocks in kinds for block in blocks), *self.other_equipment)

    @property
    def retrofits(self) -> tuple[Any, ...]:
        """The blocks that are yet to be built."""
        return tuple(each for each in self.equipment if isinstance(each, Retrofit) and each.is_new)

    @property
    def renewables(self) -> tuple[PluginBlock | Solar, ...]:
        """The blocks whose power may be curtailed."""
        return (*self.farms, *(each for each in self.other_equipment if isinstance(each, Solar)))

    @property
    def winters(self) -> int | None:
        """How many measured winters the study has, if any. Sample i takes item i of every list."""
        return next(iter(list_lengths(self).values()), None)

    @property
    def network_names(self) -> tuple[str, ...]:
        """The heat networks. The one that a spec without any implies has an empty name."""
        return tuple(network.name for network in self.networks) or ("",)

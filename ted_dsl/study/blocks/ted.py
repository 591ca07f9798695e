"""The retrofit: an electric boiler with a heat tank."""

from typing import ClassVar, NamedTuple

import attrs

from ted_dsl.study.blocks.networks import network
from ted_dsl.study.blocks.plants import ramp
from ted_dsl.study.parameter import ParameterError, Range, parameter
from ted_dsl.study.retrofit import Retrofit, existing


class Sizes(NamedTuple):
    """One TED: MW of electric input, MW of heat into or out of the tank, MWh of heat held."""

    boiler_power: float
    storage_power: float
    storage_energy: float


@attrs.frozen
class Ted(Retrofit):
    """An electric boiler and a heat tank. A size given as a range is chosen by the optimizer."""

    variables: ClassVar[dict[str, str]] = {
        "boiler_input": "MW",
        "heat": "MW",
        "level": "MWh",
        "boiler_power": "MW",
        "storage_power": "MW",
        "storage_energy": "MWh",
    }
    size_class: ClassVar[type] = Sizes

    name: str
    boiler_power: Range = parameter(
        "MW", range=True, minimum=0, help="Electric input of the boiler, not its heat output."
    )
    storage_power: Range | None = parameter(
        "MW", default=None, range=True, minimum=0, help="Heat flow into or out of the tank."
    )
    storage_energy: Range = parameter("MWh", range=True, minimum=0, help="Heat the tank holds.")
    storage_to_boiler: float | None = parameter(
        default=None, minimum=0, help="Replaces storage_power: its ratio to boiler_power."
    )
    boiler_efficiency: float = parameter(
        "fraction", default=0.99, above=0, maximum=1, usual=(0.8, 1), help="Heat out per power in."
    )
    storage_loss: float = parameter(
        "fraction/h",
        default=0.0,
        minimum=0,
        below=1,
        usual=(0, 0.05),
        compounds=True,
        help="Share of the stored heat lost in an hour.",
    )
    storage_cost: float = parameter(
        "currency/MWh", default=0.0, minimum=0, help="For each MWh into the tank, and each MWh out."
    )
    start_level: float = parameter(
        "fraction",
        default=0.0,
        minimum=0,
        maximum=1,
        help="Share of storage_energy that the tank holds before the first step.",
    )
    end_level: Range | None = parameter(
        "fraction",
        default=None,
        range=True,
        minimum=0,
        maximum=1,
        help="Share that it must hold after the last step; by default start_level.",
    )
    cyclic: bool = parameter(
        "boolean", default=False, help="It ends as it began, at a level that the dispatch chooses."
    )
    existing: bool = existing()
    power_ramp: float | None = ramp("the boiler's input")
    heat_ramp: float | None = ramp("the heat from boiler and tank together")
    prices: str | None = parameter(
        "block:prices", default=None, help="Its prices; needed where the spec has several."
    )
    network: str | None = network()

    def __attrs_post_init__(self) -> None:
        if self.storage_power is None and self.storage_to_boiler is None:
            raise ParameterError(
                "storage_power", f"ted {self.name} needs storage_power or storage_to_boiler"
            )
        if self.storage_power is not None and self.storage_to_boiler is not None:
            raise ParameterError(
                "storage_to_boiler",
                "storage_to_boiler replaces storage_power, and both are given",
                "keep one of them",
            )
        if self.cyclic and (self.start_level or self.end_level):
            key = "start_level" if self.start_level else "end_level"
            message = f"a cyclic tank chooses its own level, so {key} cannot be given"
            raise ParameterError(key, message, f"leave out {key} or cyclic")
        self.check_standing()

    @property
    def is_new(self) -> bool:
        return not self.existing

    @property
    def limits(self) -> dict[str, Range]:
        ranges = {key: getattr(self, key) for key in Sizes._fields}
        return {key: limits for key, limits in ranges.items() if limits is not None}

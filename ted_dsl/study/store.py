"""The keys that heat tanks and batteries share."""

from typing import Any, ClassVar

from ted_dsl.study.parameter import ParameterError, Range, parameter
from ted_dsl.study.retrofit import Retrofit


class Store(Retrofit):
    """A block that holds energy. Its keys are made by the functions of the same names below."""

    __slots__ = ()
    flow_size: ClassVar[str]  # the key of the size that limits what goes in or out
    energy_size: ClassVar[str]  # and of the size that says how much it holds
    charge_efficiency: float
    discharge_efficiency: float
    storage_loss: float
    storage_cost: float
    start_level: float
    end_level: Range | None
    cyclic: bool

    def __attrs_post_init__(self) -> None:
        self.check_levels()
        self.check_standing()

    @property
    def holds_anything(self) -> bool:
        """Whether its range allows it to."""
        return bool(getattr(self.largest, self.energy_size))

    @property
    def round_trip_efficiency(self) -> float:
        return self.charge_efficiency * self.discharge_efficiency

    def check_levels(self) -> None:
        if self.cyclic and (self.start_level or self.end_level):
            key = "start_level" if self.start_level else "end_level"
            message = f"a cyclic store chooses its own level, so {key} cannot be given"
            raise ParameterError(key, message, f"leave out {key} or cyclic")


def _efficiency(help: str) -> Any:
    return parameter("fraction", default=1.0, above=0, maximum=1, usual=(0.5, 1), help=help)


def charge_efficiency() -> Any:
    return _efficiency("Share of what goes in that is stored.")


def discharge_efficiency() -> Any:
    return _efficiency("Share of what is taken from the level that comes out.")


def storage_loss() -> Any:
    return parameter(
        "fraction/h",
        default=0.0,
        minimum=0,
        below=1,
        usual=(0, 0.05),
        compounds=True,
        help="Share of the stored energy lost in an hour.",
    )


def storage_cost() -> Any:
    return parameter(
        "currency/MWh", default=0.0, minimum=0, help="For each MWh in, and for each MWh out."
    )


def start_level() -> Any:
    return parameter(
        "fraction",
        default=0.0,
        minimum=0,
        maximum=1,
        help="Share of its energy capacity that it holds before the first step.",
    )


def end_level() -> Any:
    return parameter(
        "fraction",
        default=None,
        range=True,
        minimum=0,
        maximum=1,
        help="Share that it must hold after the last step; by default start_level.",
    )


def cyclic() -> Any:
    return parameter(
        "boolean", default=False, help="It ends as it began, at a level that the dispatch chooses."
    )

"""Blocks that are sized as a multiple of what the spec writes, such as a plant or a wind farm."""

from typing import Any

from ted_dsl.study.labels import Label, later
from ted_dsl.study.parameter import ParameterError, Range, parameter
from ted_dsl.study.retrofit import Retrofit, check_priced
from ted_dsl.study.sizes import Component, Detail, Price, Size

MOST_POWER = Detail("power_mw", later("greatest power"), "MWe")
MOST_HEAT = Detail("heat_mw", later("greatest heat"), "MWth")
_NEW_POWER_IS_NOT_CURTAILED = later(
    "Wind and solar power that is yet to be built gives way to that which stands, and is left out "
    "of the curtailment rate and of the wind saved."
)


def multiple_size(item: Label, alternative: Label | None = None) -> Size:
    """The one size of such a block, whose price goes to this item of the investment."""
    return Size(
        unit="",
        label=later("multiple of what is written"),
        component=Component(phrase=later("a multiple of {multiple}"), alternative=alternative),
        price=Price("price", item),
        details=(MOST_POWER, MOST_HEAT),
        chart=later("Multiples"),
        legend=item.text,
    )


class Scalable(Retrofit):
    """A block with `multiple`, `price` and `fixed_om`. With a price it is yet to be built."""

    __slots__ = ()
    multiple: Range
    price: float | None

    def __attrs_post_init__(self) -> None:
        self.check_multiple()

    @property
    def is_new(self) -> bool:
        return self.price is not None

    @property
    def limits(self) -> dict[str, Range]:
        return {"multiple": self.multiple} if self.is_new else {}

    @property
    def greatest_output(self) -> dict[Detail, float]:
        """In MW, at a multiple of 1."""
        raise NotImplementedError

    def details(self, sizes: Any) -> dict[str, float]:
        return {each.key: sizes.multiple * mw for each, mw in self.greatest_output.items()}

    def size_for(self, key: str, demand_mw: float) -> float:
        return demand_mw / (max(self.greatest_output.values()) or 1.0)

    def small_designs(self) -> list[Any]:
        return [self.size_class(self.size_for("multiple", 1.0))]

    def check_multiple(self) -> None:
        check_priced(self)
        if self.multiple.low < self.multiple.high and not self.is_new:
            message = f"{self.name} has no price, so its multiple cannot be a range"
            raise ParameterError("multiple", message, "give the price of a multiple of 1")


def multiple() -> Any:
    return parameter(
        default=Range(1.0, 1.0),
        range=True,
        minimum=0,
        help="The block is so many times what is written. With a price, a range is optimised.",
    )


def price_of_one() -> Any:
    return parameter(
        "currency",
        default=None,
        minimum=0,
        help="The investment for a multiple of 1. With it, the block is yet to be built.",
    )


class Renewable(Scalable):
    """Wind or solar power."""

    __slots__ = ()

    @property
    def premise(self) -> str:
        return _NEW_POWER_IS_NOT_CURTAILED if self.is_new else ""

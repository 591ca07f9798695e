"""What all blocks with sizes share, whether they are yet to be built or stand already."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any, ClassVar, NamedTuple, Self

import attrs

from ted_dsl.study.parameter import ParameterError, Range, parameter, series
from ted_dsl.study.sizes import Size, declared_sizes


class Ratio(NamedTuple):
    """Ties a size to another of its block."""

    to: str
    factor: float
    key: str = ""  # that states the factor


class Retrofit:
    """A block that may have sizes.

    The defaults suit one whose keys are a range for each size, `existing`, the prices that its
    sizes name, and `fixed_om`.
    """

    __slots__ = ()
    name: str
    size_classes: ClassVar[tuple[type, ...]]  # each named tuple that its sizes may come in
    in_baseline: ClassVar[bool] = False  # whether the baseline builds it too, at its own size

    def __attrs_post_init__(self) -> None:
        self.check_standing()

    @property
    def size_class(self) -> Any:
        """The named tuple of its sizes. A kind that may be rated in several ways chooses here."""
        (only,) = self.size_classes
        return only

    @property
    def declarations(self) -> Mapping[str, Size]:
        """The declaration of each size, by key."""
        return declared_sizes(self.size_class)

    @property
    def is_new(self) -> bool:
        """Whether it is yet to be built, and so has a price."""
        return not getattr(self, "existing", False)

    @property
    def limits(self) -> dict[str, Range]:
        """The range of each size that is not tied to another, by key; none if it has no sizes."""
        return {key: getattr(self, key) for key in self.declarations if key not in self.ratios}

    @property
    def ratios(self) -> dict[str, Ratio]:
        """The sizes that are tied to another, by key."""
        return {}

    @property
    def design_keys(self) -> set[str]:
        """The keys that say what may be built, and what that costs."""
        keys = {*self.declarations, *(ratio.key for ratio in self.ratios.values()), "existing"}
        if self.is_new:
            prices = (size.price.key for size in self.declarations.values() if size.price)
            keys |= {*prices, "prices", "fixed_om"}
        return keys

    @property
    def free_sizes(self) -> dict[str, Range]:
        """The sizes left to the optimizer."""
        return {
            key: limits
            for key, limits in self.limits.items()
            if limits.low < limits.high and not self.declarations[key].is_option
        }

    @property
    def largest(self) -> Any:
        """Its sizes at the tops of their ranges."""
        tops = {key: limits.high for key, limits in self.limits.items()}
        tied = {key: ratio.factor * tops[ratio.to] for key, ratio in self.ratios.items()}
        return self.size_class(**tops, **tied)

    def without(self, keys: Collection[str]) -> Self | None:
        """The block with these sizes fixed at zero; None if it then leaves the study."""
        return attrs.evolve(self, **dict.fromkeys(keys, Range(0.0, 0.0)))  # type: ignore[misc]

    def small_designs(self) -> list[Any]:
        """Sizes worth a try, to tell how near it comes to paying where nothing is built."""
        return [self.size_class(**dict.fromkeys(self.declarations, 1.0))]

    def size_for(self, key: str, demand_mw: float) -> float:
        """Roughly how large a size must be to meet this demand, or a day of it."""
        return demand_mw * (24.0 if self.declarations[key].unit == "MWh" else 1.0)

    def details(self, sizes: Any) -> dict[str, float]:
        """The value of each `Detail` of these sizes, unless a cost model gives them."""
        return {}

    def check_standing(self) -> None:
        if self.is_new:
            return
        for key in self.free_sizes:
            message = f"{self.name} stands already, so its {key} cannot be a range"
            raise ParameterError(key, message, "give its size, or leave out existing")


def sizes_of_kind(block_class: type | None) -> list[tuple[str, Size]]:
    """The key and the declaration of every size that blocks of this class may have."""
    size_classes = getattr(block_class, "size_classes", ())
    return [pair for size_class in size_classes for pair in declared_sizes(size_class).items()]


def sized(blocks: Iterable[Any]) -> list[Retrofit]:
    """The blocks that have sizes: the new ones, and then those that stand already."""
    with_sizes = [block for block in blocks if isinstance(block, Retrofit) and block.limits]
    return sorted(with_sizes, key=lambda block: not block.is_new)


def all_sizes(blocks: Iterable[Any]) -> dict[tuple[str, str], Size]:
    """Every size by its block and key, in the order that arrays of sizes have."""
    return {
        (block.name, key): size
        for block in sized(blocks)
        for key, size in block.declarations.items()
    }


def free_sizes(blocks: Iterable[Any]) -> dict[tuple[str, str], Range]:
    """The ranges left to the optimizer, by block and key."""
    return {
        (block.name, key): limits
        for block in sized(blocks)
        for key, limits in block.free_sizes.items()
    }


def check_priced(block: Any) -> None:
    if block.fixed_om and block.price is None:
        message = f"fixed_om is a share of the price, and {block.name} has none"
        raise ParameterError("fixed_om", message, "give its price, or leave out fixed_om")


def existing() -> Any:
    return parameter(
        "boolean", default=False, help="It stands already: part of the baseline, and not paid for."
    )


def share_available() -> Any:
    return series(
        "fraction",
        keeps_number=True,
        default=1.0,
        minimum=0,
        maximum=1,
        help="From 0 to 1 in each step. It multiplies the greatest electric input.",
    )


def fixed_om() -> Any:
    return parameter(
        "fraction/year",
        default=0.0,
        minimum=0,
        maximum=1,
        usual=(0, 0.2),
        help="Operation and maintenance, as a share of the investment.",
    )

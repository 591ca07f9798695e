"""One declaration of a size, which pricing, constraints, the JSON and the report all read.

A block's sizes are a named tuple, with a `Size` in the annotation of each field:

    class HeatPumpSize(NamedTuple):
        power: Annotated[float, Size(unit="MW", ...)]
"""

from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple, TypeAlias, get_type_hints

import attrs

from ted_dsl.study.labels import Label, later

Design: TypeAlias = Mapping[str, Any]  # by block name: an instance of its `size_class`

POWER_CHART = later("Power, all retrofits")


@attrs.frozen(kw_only=True)
class Component:
    """What one or more sizes measure, such as the boiler of a TED, or its tank.

    Attributes:
        phrase: How the decision describes it. `{key}` stands for that size, with its unit.
        absent: What the decision says where its sizes are zero.
        alternative: The alternative in which it alone may be built. It is absent from all others.
        noun: What the headline calls it, for one that the baseline builds too.
    """

    phrase: str
    absent: str = later("nothing")
    alternative: Label | None = None
    noun: str = ""


class Price(NamedTuple):
    """What one unit of a size costs. The block's `fixed_om` is due on it every year."""

    key: str  # the block's key that holds the price
    item: Label  # the part of the investment that it goes to


class Utilisation(NamedTuple):
    """A yearly total divided by a size, such as full-load hours."""

    account: str
    label: str
    unit: str


class Detail(NamedTuple):
    """Another measure of a size, such as a tank's volume. It is shown where the bill gives it."""

    key: str
    label: str
    unit: str


@attrs.frozen(kw_only=True)
class Size:
    """One size of a block. Its key in the JSON is its own key and its unit: `storage_energy_mwh`.

    Attributes:
        unit: That of the block's key of the same name, which holds its range.
        label: Its name in tables and on axes, after the block's name.
        component: What it measures.
        price: None where the cost model in the block's `prices` prices all its sizes together.
        is_option: Whether it is a yes or no. Optimizers do not see it: each answer is tried.
        in_constraints: Whether constraints may name it.
        fills: For the flow into a store, the key of the size that says how much the store holds.
        utilisation: Its row in the table of that name.
        details: What is shown beside it.
        chart: The title of the chart that compares it across cases; by default its label.
        legend: Its name in that chart; by default its label.
    """

    unit: str
    label: str
    component: Component
    price: Price | None
    is_option: bool = False
    in_constraints: bool = True
    fills: str = ""
    utilisation: Utilisation | None = None
    details: tuple[Detail, ...] = ()
    chart: str = ""
    legend: str = ""


@cache
def declared_sizes(size_class: type) -> Mapping[str, Size]:
    """The declarations in a named tuple of sizes, by key and in its order."""
    hints = get_type_hints(size_class, include_extras=True)
    return {key: hint.__metadata__[0] for key, hint in hints.items()}


def each_size(sizes: Any) -> list[tuple[str, Size, Any]]:
    """The key, the declaration and the value of each of a block's sizes."""
    size_class: type = type(sizes)
    return [(key, size, getattr(sizes, key)) for key, size in declared_sizes(size_class).items()]


def sizes_to_dict(design: Design) -> dict[str, dict[str, Any]]:
    """Sizes as the JSON has them, with units in the keys."""
    return {
        name: {
            f"{key}_{size.unit.lower()}" if size.unit else key: value
            for key, size, value in each_size(sizes)
        }
        for name, sizes in design.items()
    }


def bought_options(design: Design) -> frozenset[str]:
    """The blocks whose yes or no is a yes."""
    return frozenset(
        name
        for name, sizes in design.items()
        if any(size.is_option and value for _key, size, value in each_size(sizes))
    )

"""One declaration of a key, which checking, messages, help and the docs all read."""

import operator
from typing import Any, Literal, NamedTuple, TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]

_METADATA_KEY = "ted_dsl"


class Range(NamedTuple):
    """The closed interval `low .. high`. A single value in a spec has `low == high`.

    Where its key allows series, both ends may be arrays.
    """

    low: float
    high: float


class ParameterError(ValueError):
    """Raised while a block or plugin is built, to have the error shown at one of its keys."""

    def __init__(self, key: str, message: str, hint: str = "") -> None:
        super().__init__(key, message, hint)
        self.key, self.message, self.hint = key, message, hint

    def __str__(self) -> str:
        return self.message


@attrs.frozen(kw_only=True)
class Parameter:
    """What `parameter` was told about a key."""

    unit: str
    help: str
    default: Any
    minimum: float | None
    maximum: float | None
    above: float | None
    below: float | None
    usual: tuple[float, float] | None
    series: bool | Literal["optional", "parts"]
    many: bool | Literal["optional"]
    range: bool
    choices: tuple[str, ...]
    key: str = ""
    compounds: bool = False

    @property
    def required(self) -> bool:
        return self.default is attrs.NOTHING

    @property
    def limits(self) -> list[tuple[str, Any, float]]:
        """Each limit that is set: its words, the test that a value must pass, and its value."""
        limits = [
            ("at least", operator.ge, self.minimum),
            ("above", operator.gt, self.above),
            ("at most", operator.le, self.maximum),
            ("below", operator.lt, self.below),
        ]
        return [(words, holds, limit) for words, holds, limit in limits if limit is not None]


def parameter(
    unit: str = "",
    *,
    help: str = "",
    default: Any = attrs.NOTHING,
    minimum: float | None = None,
    maximum: float | None = None,
    above: float | None = None,
    below: float | None = None,
    usual: tuple[float, float] | None = None,
    series: bool | Literal["optional", "parts"] = False,
    many: bool | Literal["optional"] = False,
    range: bool = False,
    choices: tuple[str, ...] = (),
    key: str = "",
    compounds: bool = False,
) -> Any:
    """Declare a field of an attrs class as a key in the spec.

    Args:
        unit: The unit that the field receives, and that the default and limits are in. `""` is a
            plain number. In a unit, `currency` is the spec's currency, `fraction` is a share that
            users write in %, and `fuel` is what the block's fuel is counted in. `"K"` is a
            temperature difference and `"degC"` a temperature. Other kinds of value are
            `"integer"`, `"boolean"` (`true` or `false`), `"text"`, `"date"`, `"sizes"` (a point,
            in the order of `problem.names`) and `"block:KIND"` (the name of such a block).
        help: One sentence for `ted-dsl plugins` and the docs.
        default: Makes the key optional.
        minimum: The least value allowed.
        maximum: The greatest value allowed.
        above: Values must exceed this.
        below: Values must stay under this.
        usual: A value outside this interval, other than the default, draws a warning.
        series: The field receives an array with one value a step. With `"optional"`, a single
            number is passed as it is. With `"parts"`, each end of a range or item of a list may be
            a series, or a list with a series a winter; if one is, all are passed as such.
        many: The field receives a list, as an array with one row an item. With `"optional"`, a
            value that is not a list is passed as it is.
        range: The field receives a `Range`.
        choices: The texts allowed.
        key: Its name in the spec, where that cannot be the field's, as with `from`.
        compounds: For a share of a stock that is lost, in `"fraction/h"` or the like. A loss
            written for another period becomes the one that compounds to it.
    """
    declared = Parameter(
        unit=unit,
        help=help,
        default=default,
        minimum=minimum,
        maximum=maximum,
        above=above,
        below=below,
        usual=usual,
        series=series,
        many=many,
        range=range,
        choices=choices,
        key=key,
        compounds=compounds,
    )
    return attrs.field(default=default, kw_only=True, metadata={_METADATA_KEY: declared})


def series(unit: str = "", *, keeps_number: bool = False, **declared: Any) -> Any:
    """A key of a built-in block that takes a number, a series, or a list with a series a winter."""
    form: bool | Literal["optional"] = "optional" if keeps_number else True
    return parameter(unit, series=form, many="optional", **declared)


def fields_of(block_class: type) -> dict[str, "attrs.Attribute[Any]"]:
    """The fields of a block kind or plugin that are keys, by key and in the order declared."""
    return {
        field.metadata[_METADATA_KEY].key or field.name: field
        for field in attrs.fields(block_class)
        if _METADATA_KEY in field.metadata
    }


def parameters_of(block_class: type) -> dict[str, Parameter]:
    """The keys of a block kind or plugin, in the order declared."""
    return {key: field.metadata[_METADATA_KEY] for key, field in fields_of(block_class).items()}

"""`by_year(years, values)`: a value that moves in straight lines between some years."""

from itertools import pairwise

import numpy as np

from ted_dsl.language.meaning.units import NUMBER, UnitError
from ted_dsl.language.meaning.values import (
    Interval,
    Quantity,
    Value,
    in_common_unit,
    is_list_of_numbers,
    item_by_item,
    kind_of,
)

CALENDAR_YEAR = "calendar_year"
_EXAMPLE = "write by_year([2027, 2037], [600, 850])"


def by_year(years: Value, values: Value, year: float) -> Value:
    """Before the first year and after the last, it stays level."""
    if not (years and is_list_of_numbers(years) and isinstance(values, list)):
        raise UnitError("by_year takes a list of years, and a list of values", _EXAMPLE)
    if len(years) != len(values):
        message = f"by_year needs a value for each of its {len(years)} years, and has {len(values)}"
        raise UnitError(message, _EXAMPLE)
    knots = [each.to(NUMBER) for each in years]
    for earlier, later in pairwise(knots):
        if later <= earlier:
            message = f"the years of by_year must rise, and {later:g} comes after {earlier:g}"
            raise UnitError(message, "for a jump, write if(calendar_year < 2035, ..., ...)")
    if not 1900 <= knots[0] <= knots[-1] <= 2300:
        raise UnitError("by_year takes calendar years, and the years come first", _EXAMPLE)
    earlier_knot = max(int(np.searchsorted(knots, year, "right")) - 1, 0)
    later_knot = min(earlier_knot + 1, len(knots) - 1)
    share = float(np.interp(year, knots, range(len(knots)))) - earlier_knot

    def between(*ends: Value) -> Value:
        if all(isinstance(end, Interval) for end in ends):
            return Interval(*map(between, *ends))  # type: ignore[arg-type]
        quantities = [end for end in ends if isinstance(end, Quantity)]
        if len(quantities) < len(ends):
            kinds = " and ".join(dict.fromkeys(map(kind_of, ends)))
            raise UnitError(f"by_year cannot interpolate {kinds}", "")
        magnitudes, unit = in_common_unit(*quantities)
        start, end = magnitudes[earlier_knot], magnitudes[later_knot]
        return Quantity(start + share * (end - start), unit)

    return item_by_item(between, values)

"""Numbers that stand for a missing value: those that cannot be, and loggers' markers."""

import numpy as np

from ted_dsl.series.request import ReadRequest
from ted_dsl.series.tables.records import Records
from ted_dsl.study.parameter import Floats

_NINES = [float("9" * whole + "." + "9" * tenths) for whole in range(2, 11) for tenths in range(5)]
_OVERFLOWS = [
    largest / scale
    for largest in (2**15 - 1, 2**15, 2**16 - 1, 2**31 - 1, 2**31, 2**32 - 1)
    for scale in (1, 10, 100)
]
_CODES = [*_NINES, *_OVERFLOWS, 888, 6999, 7777, 7999, 8888]
# How many times farther from zero than the rest of its column a marker lies.
_CODE_DISTANCE, _ROUND_DISTANCE = 2, 10
_FEWEST_LEVELS = 10


def _stands_apart(repeats: int, neighbours: int) -> bool:
    """A stray value near a frequent marker does not make it real."""
    return repeats > 1 and neighbours < repeats / 10


def _markers(values: Floats, is_price: bool) -> list[float]:
    """Repeated codes and round numbers that lie far outside the rest of the column."""
    levels, counts = np.unique(values[values != 0], return_counts=True)
    sizes = np.abs(levels)
    is_code = np.isin(sizes, _CODES)
    is_round = (sizes >= 100) & (sizes % 10 == 0) & (counts > 1)
    # Prices have round caps and bids of 99.99, and a schedule switches between a few levels.
    if is_price or len(levels) < _FEWEST_LEVELS:
        is_code &= (levels < 0) | (levels >= 999)
        is_round[:] = False
    is_marker = np.zeros(len(levels), bool)
    for at in np.flatnonzero(is_code):
        is_near = ~is_code & (levels / levels[at] > 1 / _CODE_DISTANCE)
        is_marker[at] = _stands_apart(counts[at], counts[is_near].sum())
    for at in sorted(np.flatnonzero(is_round & ~is_marker), key=lambda at: -sizes[at]):
        is_near = ~is_marker & (sizes != sizes[at]) & (sizes > sizes[at] / _ROUND_DISTANCE)
        if not _stands_apart(counts[at], counts[is_near].sum()):
            break
        is_marker[at] = True
    return levels[is_marker].tolist()


def without_markers(sources: list[Records], request: ReadRequest) -> list[Records]:
    """With NaN for such numbers, and with what they were. Several files are judged as one."""
    low, high = request.possible
    values = np.concatenate([source.values for source in sources])
    markers = request.missing
    if markers is None:
        markers = tuple(_markers(values[(values >= low) & (values <= high)], request.is_price))

    def cleaned(source: Records) -> Records:
        is_void = (source.values < low) | (source.values > high) | np.isin(source.values, markers)
        is_void &= np.isfinite(source.values)
        if not is_void.any():
            return source
        discarded = np.where(is_void, source.values, np.nan)
        return source._replace(values=np.where(is_void, np.nan, source.values), discarded=discarded)

    return list(map(cleaned, sources))


def why_missing(number: float, request: ReadRequest) -> str:
    low, high = request.possible
    if low <= number <= high:
        return f"{number:.12g} is taken for a marker of missing values"
    return f"{number:.12g} is not possible in its unit"

"""Calendar profiles: which value of a list each step takes, by the local clock."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ted_dsl.study.season import Season

_THURSDAY = 3  # 1970-01-01


class Profile(NamedTuple):
    length: int
    position: NDArray[np.int64]
    rule: str


def _since_1970(season: Season, unit: str) -> NDArray[np.int64]:
    return season.local_times.astype(f"datetime64[{unit}]").astype(np.int64)


PROFILES: dict[str, Callable[[Season], Profile]] = {
    "by_hour": lambda s: Profile(24, _since_1970(s, "h") % 24, "one an hour, from 00:00"),
    "by_weekday": lambda s: Profile(7, (_since_1970(s, "D") + _THURSDAY) % 7, "Monday first"),
    "by_month": lambda s: Profile(12, _since_1970(s, "M") % 12, "January first"),
    "by_day": lambda s: Profile(s.days, s.day_of_step, "one a local day; a part counts as one"),
    "by_week": lambda s: Profile(
        -(-s.days // 7), s.day_of_step // 7, "one a week from the start; a part counts as one"
    ),
    "by_step": lambda s: Profile(s.steps, np.arange(s.steps), "one for each step of the season"),
}

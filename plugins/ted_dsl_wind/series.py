"""Wind that is given, not drawn."""

import attrs
import numpy as np

from ted_dsl.plugin import Floats, Season, parameter


@attrs.frozen(eq=False)
class Series:
    """Wind power from a series, or from a list of series that are the samples (past winters)."""

    name = "series"
    random = False
    power: Floats = parameter(
        "MW",
        series=True,
        many="optional",
        minimum=0,
        help="Power available before curtailment. A list fixes the number of samples.",
    )

    @property
    def sample_count(self) -> int | None:
        return len(self.power) if self.power.ndim == 2 else None

    def sample(self, season: Season, index: int, rng: np.random.Generator) -> Floats:
        return self.power if self.sample_count is None else self.power[index]

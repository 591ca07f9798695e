"""The profit on fresh samples, free of the upward bias of the samples that chose the sizes."""

import math
from typing import Any

import attrs
import numpy as np

from ted_dsl.study.parameter import Floats


@attrs.frozen(eq=False)
class Validation:
    """The spread of a single year's profit, and how well its mean is known."""

    profits: Floats

    @property
    def samples(self) -> int:
        return len(self.profits)

    @property
    def annual_profit(self) -> float:
        return float(self.profits.mean())

    @property
    def interval_95(self) -> tuple[float, float] | None:
        """Student's confidence interval of the mean; one sample gives none."""
        from scipy.special import stdtrit

        if self.samples < 2:
            return None
        error = self.profits.std(ddof=1) / math.sqrt(self.samples)
        margin = float(stdtrit(self.samples - 1, 0.975) * error)
        return self.annual_profit - margin, self.annual_profit + margin

    def exceeded(self, share: float) -> float:
        """The profit that this share of years exceeds: 0.9 gives P90."""
        return float(np.quantile(self.profits, 1 - share))

    def to_dict(self) -> dict[str, Any]:
        interval = self.interval_95
        return {
            "samples": self.samples,
            "annual_profit": self.annual_profit,
            "interval_95": list(interval) if interval else None,
            "p90": self.exceeded(0.9),
            "p50": self.exceeded(0.5),
            "p10": self.exceeded(0.1),
        }

"""How much each sample counts in a mean."""

from collections.abc import Sequence

import attrs
import numpy as np

from ted_dsl.study.parameter import Floats


@attrs.frozen(eq=False)
class Weights:
    """A positive number for each of a study's samples. Only their ratios matter."""

    by_sample: Floats

    @classmethod
    def equal(cls, samples: int) -> "Weights":
        return cls(np.ones(samples))

    def of(self, samples: Sequence[int]) -> Floats:
        """Fresh samples are numbered on from the study's own, and weigh as those do."""
        return self.by_sample[np.asarray(samples, int) % len(self.by_sample)]

    def mean(self, values: Floats) -> float:
        """The weighted mean of a value for each of the first samples."""
        return float(np.average(values, weights=self.of(range(len(values)))))

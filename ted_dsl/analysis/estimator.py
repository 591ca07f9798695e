"""From a mean on a few samples to an estimate of the mean on all of them."""

from typing import NamedTuple

_MOST_RATIO = 3.0


class Estimator(NamedTuple):
    """Corrects a subsample by how far it misses a figure that is known on all samples too.

    It scales, so that zero stays zero. Where the known figure is too near zero on either side for a
    ratio to mean anything, it shifts.
    """

    factor: float
    shift: float

    @classmethod
    def matching(cls, on_few: float, on_all: float) -> "Estimator":
        smaller, larger = sorted((on_few, on_all))
        if smaller > 1e-9 and larger <= _MOST_RATIO * smaller:
            return cls(on_all / on_few, 0.0)
        return cls(1.0, on_all - on_few)

    def __call__(self, on_few: float) -> float:
        return self.factor * on_few + self.shift

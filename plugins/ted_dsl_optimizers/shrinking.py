"""The loop that refines a fit: fit again in ever smaller boxes round the best point."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import NDArray

from ted_dsl.plugin import Floats, Problem

_AT_SIDE = 0.4  # of the width of a box, from its middle


class ShrinkingFits(ABC):
    """A trust-region method on fitted polynomials. A subclass says how to fit and when to stop."""

    problem: Problem
    best: Floats

    @abstractmethod
    def fit_box(self, lower: Floats, width: Floats) -> None:
        """Dispatch points in a box and the peak of their fit, and update `best`."""

    @abstractmethod
    def is_settled(self, width: Floats, at_side: NDArray[np.bool_]) -> bool:
        """Whether to stop after a box of this width, in which these sizes ran to a side."""

    @abstractmethod
    def shrunk(self, width: Floats) -> Floats:
        """The width of the next box."""

    def fit_round_best(self, width: Floats) -> NDArray[np.bool_]:
        """Fit a box round the best point, and return which sizes then ran to a side of it."""
        centre, problem = self.best, self.problem
        self.fit_box(np.clip(centre - width / 2, problem.lower, problem.upper - width), width)
        return np.abs(self.best - centre) > _AT_SIDE * width

    def refine(self, width: Floats, rounds: int) -> None:
        for _ in range(rounds):
            at_side = self.fit_round_best(width)
            if self.is_settled(width, at_side):
                break
            # A size that ran to the side of the box has further to go, and keeps its width.
            width = np.where(at_side, width, self.shrunk(width))

"""The full cubic in any number of sizes: ten terms for two."""

from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from ted_dsl.plugin import Floats
from ted_dsl_optimizers.search import Array, Objective


class Cubic:
    """Each term is a product of three of (1, x1, x2, ...), so a cubic is a symmetric tensor."""

    def __init__(self, sizes: int) -> None:
        self.sizes = sizes
        self.factors = np.array(list(combinations_with_replacement(range(sizes + 1), 3)))

    def terms(self, points: Floats) -> Floats:
        return np.column_stack([np.ones(len(points)), points])[:, self.factors].prod(axis=-1)

    def term_slopes(self, points: Floats) -> Floats:
        """A row for each point and size. A complex step differentiates without rounding."""
        nudged = (points[:, None, :] + 1e-30j * np.eye(self.sizes)).reshape(-1, self.sizes)
        return self.terms(nudged).imag * 1e30

    def fit(self, points: Floats, values: Floats, slopes: Floats | None = None) -> Floats:
        """Least-squares coefficients, from the slopes too where they are given."""
        matrix = self.terms(points)
        if slopes is not None:
            matrix = np.vstack([matrix, self.term_slopes(points) / 4])
            values = np.concatenate([values, slopes.ravel() / 4])
        return np.asarray(np.linalg.lstsq(matrix, values, rcond=1e-9)[0], float)

    def left_out_error(self, points: Floats, values: Floats) -> float:
        """The root mean square miss at each point of a fit to the other points."""
        terms, order = self.terms(points), np.arange(len(points))
        fitted = [terms[i] @ self.fit(points[order != i], values[order != i]) for i in order]
        return float(np.sqrt(np.mean((values - fitted) ** 2)))

    def objective(self, coefficients: Floats, xp: Any, device: Any) -> Objective:
        """The cubic and its gradient, computed on a device."""
        tensor = np.zeros((self.sizes + 1,) * 3)
        tensor[tuple(self.factors.T)] = coefficients
        orders = [(0, 1, 2), (0, 2, 1), (1, 0, 2), (1, 2, 0), (2, 0, 1), (2, 1, 0)]
        tensor = np.mean([tensor.transpose(order) for order in orders], axis=0)
        flat = xp.asarray(tensor.reshape(-1, self.sizes + 1), device=device)

        def contract_twice(points: Array) -> tuple[Array, Array]:
            padded = xp.concat([xp.ones_like(points[..., :1]), points], axis=-1)
            pairs = xp.reshape(padded[..., None] * padded[..., None, :], (*points.shape[:-1], -1))
            return xp.matmul(pairs, flat), padded

        def value(points: Array) -> Array:
            partial, padded = contract_twice(points)
            return xp.sum(partial * padded, axis=-1)

        return Objective(value, lambda points: 3 * contract_twice(points)[0][..., 1:])

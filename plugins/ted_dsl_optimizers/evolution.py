"""SciPy's differential evolution, which asks a problem for profits and never for slopes."""

import itertools
from typing import Any

import attrs
import numpy as np

from ted_dsl.plugin import Floats, Optimum, Problem, TedError, parameter

_CANDIDATES = 256
_HALVINGS = 20
_ATTEMPTS = 100
_SMALLEST_POPULATION = 12
_NEAR = 0.1  # of each gene, round the optimum of a coarse problem
_SETTLED = 1e-4  # of each gene's range
_AT_LIMIT = 0.02  # of each size's range
_ROUNDING = 1e-9
_NO_SIZES = "differential_evolution found no sizes that keep the constraints"
_UNSETTLED = (
    "differential_evolution stopped before its population agreed, so other sizes may earn more; "
    "raise its generations"
)


class _Region:
    """Moves any point to an allowed one, so that no dispatch is spent outside the constraints.

    SciPy would only reject such a point, and a random one never keeps an equality.
    """

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self.problem, self.width = problem, problem.upper - problem.lower
        for _ in range(_ATTEMPTS):  # each point that cannot be run adds a constraint
            self._read_constraints()
            corners = self._corners()
            self.smallest, self.centre = corners[0], corners.mean(axis=0)
            # A row that is tight at the centre is tight everywhere: it is an equality.
            tight = self.rows[self.limits - self.rows @ self.centre < _ROUNDING]
            self.along = np.eye(len(self.width)) - np.linalg.pinv(tight, rcond=_ROUNDING) @ tight
            self.centre = self._allowed_centre(corners, rng)
            if np.isfinite(problem.profit(self.sizes(self.centre))[0]):
                return
        raise TedError(_NO_SIZES)

    def sizes(self, shares: Floats) -> Floats:
        return self.problem.lower + self.width * np.clip(shares, 0, 1)

    def _read_constraints(self) -> None:
        """The ranges and linear constraints, as unit rows on shares of the ranges."""
        matrix, limits = self.problem.linear_constraints()
        box, ones = np.eye(len(self.width)), np.ones(len(self.width))
        rows = np.vstack([matrix * self.width, box, -box])
        lengths = np.linalg.norm(rows, axis=1)
        self.rows = rows / lengths[:, None]
        self.limits = np.r_[limits - matrix @ self.problem.lower, ones, 0 * ones] / lengths

    def _corners(self) -> Floats:
        """The point farthest from each row, after the one with the smallest sizes."""
        from scipy.optimize import linprog

        aims = np.vstack([np.ones(len(self.width)), self.rows])
        solutions = [linprog(aim, self.rows, self.limits, bounds=(0, 1)) for aim in aims]
        if not all(solution.success for solution in solutions):
            raise TedError(_NO_SIZES)
        return np.array([solution.x for solution in solutions])

    def _allowed_centre(self, corners: Floats, rng: np.random.Generator) -> Floats:
        """A point well inside the constraints, those that only `feasible` knows among them."""
        if self._allows(self.centre):
            return self.centre
        mixes = rng.dirichlet(np.full(len(corners), 0.3), _CANDIDATES) @ corners
        # A budget can leave only a sliver of the ranges, next to the smallest sizes.
        for scale in 0.5 ** np.arange(_HALVINGS):
            points = corners[0] + scale * (np.vstack([corners[1:], mixes]) - corners[0])
            points = points[self.problem.feasible(self.sizes(points))]
            if (points != corners[0]).any(axis=1).sum() > len(corners):
                break
            if len(points) and scale == 1 and not self._allows(corners[0]):
                break
        if not len(points):
            raise TedError(_NO_SIZES)
        return points[np.linalg.norm(points - points.mean(axis=0), axis=1).argmin()]

    def _allows(self, shares: Floats) -> bool:
        return bool(self.problem.feasible(self.sizes(shares))[0])

    def repaired(self, shares: Floats) -> Floats:
        """This point if it is allowed, and otherwise one on the edge of what is."""
        self._read_constraints()
        move = self.along @ (shares - self.centre)
        room, used = np.maximum(self.limits - self.rows @ self.centre, 0), self.rows @ move
        far = (room[used > _ROUNDING] / used[used > _ROUNDING]).min(initial=1.0)
        outside = self.centre + far * move
        if self._allows(outside):
            return outside
        # A budget on curved costs is not convex, but it is kept all the way to the smallest sizes.
        inside = self.smallest if self._allows(self.smallest) else self.centre
        for _ in range(_HALVINGS):
            middle = (inside + outside) / 2
            inside, outside = (middle, outside) if self._allows(middle) else (inside, middle)
        return inside

    def scattered(self, count: int, rng: np.random.Generator) -> Floats:
        """Genes inside the constraints. Repaired ones alone would all lie on the edge."""
        edge = np.array([self.repaired(row**2) for row in rng.random((count, len(self.width)))])
        inward = self.centre + np.sqrt(rng.random((count, 1))) * (edge - self.centre)
        return np.sqrt(np.clip(inward, 0, 1))


class _Search:
    """One evolution. A gene is the root of a size's share of its range: small sizes get room."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self.problem, self.region = problem, _Region(problem, rng)
        self.path: list[Floats] = []
        self.best, self.profit = self.region.centre, -np.inf
        self._try(self.best)

    def _try(self, shares: Floats) -> float:
        sizes = self.region.sizes(shares)
        profit = float(self.problem.profit(sizes)[0])
        if profit >= self.profit:
            self.best, self.profit = shares, profit
            self.path.append(sizes)
        return profit

    def loss(self, genes: Floats) -> float:
        return -self._try(self.region.repaired(genes**2))

    def try_limits(self) -> None:
        """Evolution nears a limit without reaching it, and a fixed cost ends only at zero."""
        peak, ends = self.best, self.best.round()
        for size in np.flatnonzero(np.abs(self.best - ends) < _AT_LIMIT):
            self._try(self.region.repaired(np.where(np.arange(len(ends)) == size, ends, self.best)))
        if self.problem.cost_slope is None:
            # Economies of scale make narrow peaks where one size gives its money to the others.
            for kept, growth in itertools.product(1 - np.eye(len(ends)), (1, 1.3, 2, 4)):
                self._try(self.region.repaired(np.minimum(growth * kept * peak, 1)))
            for alone in np.eye(len(ends)):
                self._try(self.region.repaired(alone))
        if self.problem.feasible(self.problem.lower)[0]:
            self._try(np.zeros(len(ends)))


def _around(shares: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Genes near those of a point, starting with its own."""
    start = np.sqrt(np.clip(shares, 0, 1))
    reach = _NEAR * np.maximum(start, _NEAR * start.max() + _SETTLED)
    others = start + reach * rng.uniform(-1, 1, (count - 1, len(start)))
    # Folded back at the limits: members that are all equal in a gene can never change it.
    return np.vstack([start, 1 - np.abs(1 - np.abs(others))])


@attrs.frozen
class DifferentialEvolution:
    """SciPy's differential evolution: slow, but it needs no slopes and takes any costs."""

    name = "differential_evolution"
    population: int = parameter(
        "integer", default=8, minimum=2, maximum=1000, help="Members for each free size."
    )
    generations: int = parameter(
        "integer", default=200, minimum=1, maximum=100_000, help="Most generations."
    )
    spread: float = parameter(
        default=1e-3,
        above=0,
        below=1,
        help="Stop when the members' profits deviate by less than this share of their mean.",
    )
    search_seed: int = parameter(
        "integer", default=0, minimum=0, help="Start of the search's own random numbers."
    )

    def _evolve(self, problem: Problem, rng: np.random.Generator) -> tuple[_Search, bool]:
        """The finished search, and whether its population agreed."""
        from scipy.optimize import differential_evolution

        sizes, coarse = len(problem.names), problem.coarse()
        count, search = max(self.population * sizes, _SMALLEST_POPULATION), _Search(problem, rng)
        if coarse is None:
            genes = search.region.scattered(count, rng)
        else:
            genes = _around(self._evolve(coarse, rng)[0].best, count, rng)

        def has_shrunk_to_a_point(intermediate_result: Any) -> bool:
            return bool(np.ptp(intermediate_result.population, axis=0).max() < _SETTLED)

        with np.errstate(invalid="ignore"):  # SciPy takes the deviation of infinite losses
            evolved = differential_evolution(
                search.loss,
                [(0, 1)] * sizes,
                maxiter=self.generations,
                tol=self.spread,
                recombination=0.9,  # the sizes pay only together, so they must move together
                seed=rng,
                callback=has_shrunk_to_a_point,
                polish=False,
                init=genes,
            )
        search.try_limits()
        return search, evolved.success or has_shrunk_to_a_point(evolved)

    def optimize(self, problem: Problem) -> Optimum:
        search, agreed = self._evolve(problem, np.random.default_rng(self.search_seed))
        warnings = () if agreed else (_UNSETTLED,)
        return Optimum(search.path[-1], paths=[np.array(search.path)], warnings=warnings)

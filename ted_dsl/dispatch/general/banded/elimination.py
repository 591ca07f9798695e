"""L D L' of the Newton system, one step at a time."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, combinations_with_replacement

from ted_dsl.dispatch.general.banded.machine_code import Cells, Number, Step
from ted_dsl.dispatch.general.banded.pattern import Pattern

_REGULAR = 1e-8  # on the diagonal, so that no pivot is zero; less leaves rows missed by rounding
_MOST_PRODUCTS = 60_000  # in one step; more would take too long to compile
Pair = tuple[int, int]


class TooWideError(Exception):
    """Too many tanks and ramps tie the steps together."""


def pair(one: int, other: int) -> Pair:
    return min(one, other), max(one, other)


class Elimination:
    """The order of a step's unknowns. The `carried` ones are tied to the step before."""

    def __init__(self, pattern: Pattern) -> None:
        self._variables, self._count = len(pattern.starts), len(pattern.sides)
        ties = [(one, two) for one, two, _ in pattern.entries if one != two]
        for inequality in pattern.inequalities:
            ties += combinations([unknown for unknown, _ in inequality.terms], 2)
        self.carried = sorted({u - self._count for tie in ties for u in tie if u >= self._count})
        self.carried_pairs = list(combinations_with_replacement(self.carried, 2))
        self._pivots = dict(self._by_least_degree([*ties, *combinations(self.carried, 2)]))
        if sum(len(around) ** 2 / 2 for around in self._pivots.values()) > _MOST_PRODUCTS:
            raise TooWideError
        stored = [
            (pivot, neighbour)
            for pivot, around in self._pivots.items()
            for neighbour in (pivot, *around)
        ]
        self.columns = {entry: column for column, entry in enumerate(stored)}  # of "factors"

    def _by_least_degree(self, ties: list[Pair]) -> Iterator[tuple[int, list[int]]]:
        """Each pivot with the unknowns that are still tied to it."""
        neighbours, left = defaultdict(set), list(range(self._count))
        for one, other in ties:
            neighbours[one].add(other)
            neighbours[other].add(one)

        def rank(unknown: int) -> tuple[bool, int]:
            """An equality waits for its variables, since it has no pivot before them."""
            around = neighbours[unknown]
            return unknown >= self._variables > min(around, default=unknown), len(around)

        while left:
            pivot = min(left, key=rank)
            left.remove(pivot)
            around = neighbours[pivot]
            for neighbour in around:
                neighbours[neighbour] = (neighbours[neighbour] | around) - {neighbour, pivot}
            yield pivot, sorted(around)

    def carried_sides(self, step: Step) -> dict[int, Number]:
        return defaultdict(float, {u: step["carried"][n] for n, u in enumerate(self.carried)})

    def carried_matrix(self, step: Step) -> dict[Pair, Number]:
        numbered = enumerate(self.carried_pairs, len(self.carried))
        return defaultdict(float, {entry: step["carried"][n] for n, entry in numbered})

    def factor(self, step: Step, matrix: dict[Pair, Number]) -> None:
        """A row takes in the earlier pivots only in its turn, so that it can stay in registers."""
        factors = step["factors"]
        earlier: dict[int, dict[int, Number]] = defaultdict(dict)  # a row's entries, by pivot

        def entry(row: int, column: int) -> Number:
            value = matrix[pair(row, column)]
            for pivot, known in earlier[row].items():
                if (pivot, column) in self.columns:
                    value -= known * factors[self.columns[pivot, column]]
            return value

        for pivot, around in self._pivots.items():
            step.paragraph()
            sign = 1.0 if pivot < self._variables else -1.0
            size = step.value(sign * entry(pivot, pivot) + _REGULAR).at_least(_REGULAR)
            factors[self.columns[pivot, pivot]] = inverse = sign * size.inverse()
            for neighbour in around:
                earlier[neighbour][pivot] = known = entry(pivot, neighbour)
                factors[self.columns[pivot, neighbour]] = known * inverse
        for column, (one, other) in enumerate(self.carried_pairs, len(self.carried)):
            if one == other:
                step.paragraph()
            step["carried"][column] = entry(one + self._count, other + self._count)

    def forward(self, step: Step, sides: dict[int, Number]) -> Iterator[tuple[int, Number]]:
        """Each unknown with its part of the solution, before the later ones are known."""
        factors = step["factors"]
        for pivot, around in self._pivots.items():
            step.paragraph()
            for neighbour in around:
                sides[neighbour] -= factors[self.columns[pivot, neighbour]] * sides[pivot]
            yield pivot, factors[self.columns[pivot, pivot]] * sides[pivot]
        for column, unknown in enumerate(self.carried):
            step["carried"][column] = sides[unknown + self._count]

    def backward(self, step: Step, solution: Cells) -> None:
        """From "pending", and the `solution` of the next step, to that of this one."""
        order = [*range(self._count, 2 * self._count), *reversed(self._pivots)]
        for pivot, around in reversed(self._pivots.items()):
            step.paragraph()
            value = step["pending"][pivot]
            # What was found last comes last, so that the processor need not wait for it.
            for neighbour in sorted(around, key=order.index):
                value -= step["factors"][self.columns[pivot, neighbour]] * solution[neighbour]
            solution[pivot] = value

"""The loops over the steps that make up an iteration, each written for a single step.

    | hessian + G' weight G   A' | | change of x               |
    | A                       0  | | change of the dual values |

is the Newton system, where A has the equalities and G the inequalities. A forward sweep eliminates
a step's unknowns and carries what that leaves to the next step; a backward sweep then finds them.
Reading memory takes longer than arithmetic, so what is quick to work out again is not stored.
"""

from collections.abc import Iterator
from itertools import combinations_with_replacement
from typing import NamedTuple

from ted_dsl.dispatch.general.banded.elimination import Elimination, pair
from ted_dsl.dispatch.general.banded.machine_code import (
    LANES,
    Cells,
    Compiled,
    Loop,
    Number,
    Step,
    Table,
    Value,
)
from ted_dsl.dispatch.general.banded.pattern import CONSTANTS, Pattern, Source
from ted_dsl.study.parameter import Floats

_FIRST_SLACK = 0.3
# The columns of "settings": the lengths of the last move, the share of the first "miss" that was
# left before it, and the product of slack and dual value that Mehrotra's correction aims for.
PRIMAL, OTHER, UNMET, CENTRE = range(4)
_GAP, _BY_SLACK, _BY_BOTH, _SLACK_FALLS, _DUAL_FALLS = range(5)  # the columns of "sums"


class Sums(NamedTuple):
    """What a sweep finds over all inequalities."""

    gap: float  # slack times dual value
    by_slack: float  # the change of the slack times the dual value
    by_both: float  # the change of the one times that of the other
    slack_falls: float  # the fastest fall, as a share of the value
    dual_falls: float

    @staticmethod
    def of(table: Floats) -> "Sums":
        lanes = table.reshape(-1, LANES).tolist()
        return Sums(*map(sum, lanes[:_SLACK_FALLS]), *map(max, lanes[_SLACK_FALLS:]))

    def lengths(self, share: float) -> tuple[float, float]:
        """Of the moves that go at most this share of the way to a slack or dual value of zero."""
        return share / max(self.slack_falls, share), share / max(self.dual_falls, share)

    def gap_left(self, gap: float) -> float:
        """After the longest predicted moves. Whole ones would close it, but for `by_both`."""
        primal, other = self.lengths(1.0)
        by_dual = -gap - self.by_slack
        return gap + primal * self.by_slack + other * by_dual + primal * other * self.by_both


class Group:
    """`LANES` inequalities in one step, with their slacks and dual values."""

    def __init__(self, pattern: Pattern, step: Step, number: int) -> None:
        self._step, self.number = step, number
        self._inequalities = pattern.inequalities[number * LANES :][:LANES]
        self.rows = [[(v, _read(step, k)) for v, k in row.terms] for row in self._inequalities]
        self.slack, self.dual = step["slack"][number], step["dual"][number]
        self.per_slack = self.slack.inverse()
        self.miss = step["miss"][number] * step["settings"][UNMET]  # rise + slack - limit

    def room(self, point: Cells) -> Value:
        limits = [_read(self._step, row.limit) for row in self._inequalities]
        return self._step.vector(limits) - self.rise(point)

    def rise(self, change: Cells) -> Value:
        return self._step.vector([sum(k * change[v] for v, k in row) for row in self.rows])

    def changes(self, change: Cells, aim: Number) -> tuple[Value, Value]:
        """Of the slacks and of the dual values, so that their product comes to `aim`."""
        to_slack = -self.miss - self.rise(change)
        return to_slack, (aim - self.dual * to_slack) * self.per_slack - self.dual

    def aim(self) -> Value:
        to_slack, to_dual = self.changes(self._step["predicted"], 0.0)
        return self._step["settings"][CENTRE] - to_slack * to_dual

    def push(self, sides: dict[int, Number], force: Value) -> None:
        for lane, row in enumerate(self.rows):
            for variable, factor in row:
                sides[variable] -= factor * force[lane]


def _read(step: Step, source: Source) -> Number:
    return source if isinstance(source, float) else step[source[0]][source[1]]


class Sweeps:
    """An iteration runs "factor", "predict", "correct" and "finish", which gives the "change"."""

    def __init__(self, pattern: Pattern) -> None:
        self._pattern, self._unknowns = pattern, len(pattern.sides)
        self._elimination = Elimination(pattern)

    def compiled(self) -> Compiled:
        pattern, order = self._pattern, self._elimination
        tables = dict.fromkeys(("point", "predicted", "change", "pending"), Table(self._unknowns))
        tables |= dict.fromkeys(
            ("slack", "dual", "miss"), Table(len(pattern.inequalities) // LANES, of_vectors=True)
        )
        tables |= {
            "factors": Table(len(order.columns)),
            "carried": Table(len(order.carried) + len(order.carried_pairs), by_step=False),
            "settings": Table(CENTRE + 1, by_step=False),
            "sums": Table(len(Sums._fields), of_vectors=True, by_step=False),
        }
        tables |= {name: Table(n, by_step=name != CONSTANTS) for name, n in pattern.columns}
        loops = {
            "start": Loop(self._start, backward=True),
            "factor": Loop(self._factor),
            "predict": Loop(self._predict, backward=True),
            "correct": Loop(self._correct),
            "finish": Loop(self._finish, backward=True),
        }
        return Compiled(tables, loops)

    def _groups(self, step: Step) -> Iterator[Group]:
        for number in range(len(self._pattern.inequalities) // LANES):
            step.paragraph()
            yield Group(self._pattern, step, number)

    def _start(self, step: Step) -> None:
        for variable, source in enumerate(self._pattern.starts):
            step["point"][variable] = _read(step, source)
        for group in self._groups(step):
            room = group.room(step["point"])
            step["slack"][group.number] = slack = room.at_least(_FIRST_SLACK)
            step["dual"][group.number] = _FIRST_SLACK * slack.inverse()
            step["miss"][group.number] = slack - room

    def _factor(self, step: Step) -> None:
        """Make the last move, and factor the Newton system at the point that it reaches."""
        pattern, order, count = self._pattern, self._elimination, self._unknowns
        primal, other = step["settings"][PRIMAL], step["settings"][OTHER]

        def moved(unknown: int) -> Value:
            length = primal if unknown % count < len(pattern.starts) else other
            return step["point"][unknown] + length * step["change"][unknown]

        matrix, sides = order.carried_matrix(step), order.carried_sides(step)
        for group in self._groups(step):
            to_slack, to_dual = group.changes(step["change"], group.aim())
            step["slack"][group.number] = slack = group.slack + primal * to_slack
            step["dual"][group.number] = dual = group.dual + other * to_dual
            step["sums"][_GAP] += slack * dual
            weight = dual * slack.inverse()
            group.push(sides, weight * group.miss * (1 - primal))
            for lane, row in enumerate(group.rows):
                for (one, factor), (two, its_factor) in combinations_with_replacement(row, 2):
                    matrix[pair(one, two)] += factor * weight[lane] * its_factor
        point = {n: moved(n) for n in [*range(count), *(count + u for u in order.carried)]}
        for unknown, source in enumerate(pattern.sides):
            step["point"][unknown] = point[unknown]
            sides[unknown] += _read(step, source)
        for one, two, source in pattern.entries:
            matrix[one, two] += (factor := _read(step, source))
            sides[one] -= factor * point[two]
            if one != two:
                sides[two] -= factor * point[one]
        order.factor(step, matrix)
        for unknown, value in order.forward(step, sides):
            step["pending"][unknown] = value

    def _predict(self, step: Step) -> None:
        self._elimination.backward(step, step["predicted"])
        for group in self._groups(step):
            to_slack, to_dual = group.changes(step["predicted"], 0.0)
            step["sums"][_BY_SLACK] += to_slack * group.dual
            step["sums"][_BY_BOTH] += to_slack * to_dual
            falls = -to_slack * group.per_slack
            _note_falls(step, falls, 1 - falls)  # since their product aims for zero

    def _correct(self, step: Step) -> None:
        sides = self._elimination.carried_sides(step)
        for group in self._groups(step):
            group.push(sides, group.aim() * group.per_slack)
        for unknown, value in self._elimination.forward(step, sides):
            step["pending"][unknown] += value

    def _finish(self, step: Step) -> None:
        self._elimination.backward(step, step["change"])
        for group in self._groups(step):
            to_slack, to_dual = group.changes(step["change"], group.aim())
            _note_falls(step, -to_slack * group.per_slack, -to_dual * group.dual.inverse())


def _note_falls(step: Step, of_slack: Value, of_dual: Value) -> None:
    for column, falls in ((_SLACK_FALLS, of_slack), (_DUAL_FALLS, of_dual)):
        step["sums"][column] = falls.at_least(step["sums"][column])

"""Working out the value of an expression."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import partial
from typing import Any

import attrs
import numpy as np

from ted_dsl.errors import TedError, warning
from ted_dsl.language.error_log import AlreadyReportedError, error, suggest
from ted_dsl.language.meaning import functions
from ted_dsl.language.meaning.by_year import CALENDAR_YEAR, by_year
from ted_dsl.language.meaning.conditions import choose
from ted_dsl.language.meaning.document import Document, name_of
from ted_dsl.language.meaning.kinds import terms_of, variable_units
from ted_dsl.language.meaning.overrides import SeriesSource
from ted_dsl.language.meaning.reading import Reader
from ted_dsl.language.meaning.units import NUMBER, UnitError, parse_unit
from ted_dsl.language.meaning.values import (
    Interval,
    Linear,
    Quantity,
    Value,
    combine,
    item_by_item,
    kind_of,
    quantities_in,
)
from ted_dsl.language.syntax.source import MAX_NESTING
from ted_dsl.language.syntax.tree import Node, refuse_thousands_marks
from ted_dsl.series.profiles import CALENDAR_PROFILES
from ted_dsl.study.constraints import CURTAILMENT_RATE, Term, size_term
from ted_dsl.study.season import Season

_TRUTHS = {"true": True, "false": False}
TOTALS = ("investment", "annual_cost", CURTAILMENT_RATE.quantity)
# These stand among the `uses` of an expression, where no name of a spec can.
_THE_YEAR, INTERPOLATION = "the year", "an interpolation"
_MAX_LIST_VALUES = 2_000_000


@contextmanager
def at(node: Node) -> Iterator[None]:
    """Show a fault of units or arithmetic at this place."""
    try:
        with np.errstate(all="ignore"):
            yield
    except UnitError as cause:
        raise error(cause.args[0], node.place, cause.args[1]) from None
    except RecursionError:
        raise error(f"this nests deeper than the limit of {MAX_NESTING}", node.place) from None


def _count(value: Value) -> int:
    return sum(map(_count, value)) + 1 if isinstance(value, list) else 1


def _range_between(low: Value, high: Value) -> Value:
    if not (isinstance(low, Quantity) and isinstance(high, Quantity)):
        raise UnitError(f"a range cannot run from {kind_of(low)} to {kind_of(high)}", "")
    return Interval(attrs.evolve(low, unit=high.unit) if low.unit == NUMBER else low, high)


class Evaluator:
    """With `variables`, as in a constraint, `unit1.power` is the output and not the key."""

    def __init__(self, document: Document, reader: Reader) -> None:
        self.document, self.reader = document, reader
        self.known_season: Season | None = None
        self.year: int | None = None  # by default, that in which the season starts
        self.currency, self.variables = "", False
        self.known: dict[tuple[str, bool], Value | None] = {}  # by name and `variables`
        self.uses: dict[str, set[str]] = {}  # the names in the expression of each name
        self.calendar_profile = ""  # one that the spec uses, if any
        self._is_choice = False  # of an `if`, which may divide by zero where it is not chosen
        self._working: list[str] = []

    @property
    def season(self) -> Season:
        if self.known_season is None:
            if self.document.faults.errors:
                raise AlreadyReportedError
            raise UnitError("the season cannot depend on a series", "")
        return self.known_season

    def move_to(self, year: int) -> None:
        """From now on, work out values for this year."""
        self.year = year
        self.known = {k: x for k, x in self.known.items() if not self.rests_on(k[0], _THE_YEAR)}

    def rests_on(self, name: str, other: str) -> bool:
        """Whether a let or a key uses the other, itself or through further names."""
        seen, waiting = {name}, [name]
        while waiting:
            new = self.uses.get(waiting.pop(), set()) - seen
            seen |= new
            waiting += new
        return other in seen

    def _note_use(self, name: str) -> None:
        if self._working:
            self.uses.setdefault(self._working[-1], set()).add(name)

    def _calendar_year(self) -> int:
        if self.known_season is None and not self.document.faults.errors:
            hint = f"its dates stay as written, whatever the {CALENDAR_YEAR}"
            raise UnitError("the season must be the same in all years", hint)
        self._note_use(_THE_YEAR)
        return self.year or self.season.start.year

    def _year_of_interpolation(self, node: Node) -> float:
        if entry := self.document.lets.get(CALENDAR_YEAR):  # the user's own
            year = self.named(CALENDAR_YEAR, entry.value, node)
            if not isinstance(year, Quantity) or year.is_series:
                raise UnitError(f"by_year needs {CALENDAR_YEAR} to be one number", "")
            return float(year.to(NUMBER))
        return self._calendar_year()

    def value(self, node: Node) -> Value:
        with at(node):
            found: Value = getattr(self, f"_{node.kind}")(node, *node.parts)
            if isinstance(found, Quantity) or node.kind in ("call", "power"):
                self._refuse(found, lambda x: ~np.isfinite(x), "this is not a finite number")
            return found

    def _refuse(self, value: Value, is_bad: Callable[[Any], Any], message: str) -> None:
        for each in () if self._is_choice else quantities_in(value):
            if np.any(bad := is_bad(each.magnitude)):
                when = f" at {self.season.clock_time(bad.argmax())}" if each.is_series else ""
                raise UnitError(message + when, "")

    @contextmanager
    def _choice(self, is_choice: bool) -> Iterator[None]:
        before, self._is_choice = self._is_choice, is_choice
        try:
            yield
        finally:
            self._is_choice = before

    def named(self, name: str, expression: Node, used_at: Node) -> Value:
        """The value of a let or a key, worked out once."""
        key = (name, self.variables)
        if name in self._working:
            circle = " -> ".join([*self._working[self._working.index(name) :], name])
            raise error(f"names go round in a circle: {circle}", used_at.place)
        if len(self._working) > MAX_NESTING:
            raise error(f"names nest deeper than the limit of {MAX_NESTING}", used_at.place)
        self._note_use(name)
        if key not in self.known:
            self._working.append(name)
            try:
                with self._choice(False):
                    self.known[key] = self.value(expression)
            except TedError:
                self.known[key] = None
                raise
            finally:
                self._working.pop()
        if (found := self.known[key]) is None:
            raise AlreadyReportedError
        return found

    def has_tried(self, name: str) -> bool:
        return (name, False) in self.known or (name, True) in self.known

    def _unit(self, node: Node) -> Any:
        with at(node):
            return parse_unit(node.text)

    def _number(self, node: Node, digits: Node, unit: Node) -> Value:
        return Quantity(float(digits.text), self._unit(unit))

    def _string(self, node: Node, word: Node) -> Value:
        return word.text[1:-1]

    def _date(self, node: Node, word: Node) -> Value:
        fields: list[Any] = word.text.translate(str.maketrans("-T:", "   ")).split()
        try:
            return datetime(*map(int, fields))  # type: ignore[arg-type]
        except ValueError:
            raise UnitError(f"there is no date {word.text}", "write year-month-day") from None

    def _group(self, node: Node, inner: Node) -> Value:
        return self.value(inner)

    def _items(self, node: Node, *parts: Node) -> Value:
        refuse_thousands_marks(node)
        items = [self.value(part) for part in parts[:-1]]
        if _count(items) > _MAX_LIST_VALUES:
            raise UnitError(f"a list holds at most {_MAX_LIST_VALUES:,} values", "")
        if not parts[-1].text:
            return items
        unit = self._unit(parts[-1])

        def with_unit(item: Value) -> Value:
            if isinstance(item, list):
                return list(map(with_unit, item))
            if not isinstance(item, Quantity) or item.unit != NUMBER:
                raise UnitError("a list with a unit after it must hold plain numbers", "")
            return Quantity(item.magnitude, unit)

        return with_unit(items)

    def _interval(self, node: Node, *ends: Node) -> Value:
        return item_by_item(_range_between, list(map(self.value, ends)))

    def _sum(self, node: Node, first: Node, *rest: Node) -> Value:
        total = self.value(first)
        for symbol, part in zip(rest[::2], rest[1::2], strict=True):
            operand = self.value(part)
            with at(part if node.kind == "sum" else node):
                if symbol.text == "/":
                    self._refuse(operand, np.logical_not, "this divides by zero")
                total = combine(symbol.text, total, operand)
        return total

    _product = _sum

    def _signed(self, node: Node, sign: Node, operand: Node) -> Value:
        return combine("*", Quantity(float(f"{sign.text}1")), self.value(operand))

    def _power(self, node: Node, base: Node, power: Node) -> Value:
        return combine("^", self.value(base), self.value(power))

    def _call(self, node: Node, name: Node, *arguments: Node) -> Value:
        positional = [each for each in arguments if each.kind != "keyword"]
        keywords = [each.parts for each in arguments if each.kind == "keyword"]
        if name.text == "read":
            return self._read(node, positional, keywords)
        if isinstance(node.source, SeriesSource) and node.source.takes_series(node):
            given = [(key, self.value(value)) for key, value in keywords]
            return self.reader.take(node, node.source, given, self.season)
        if name.text not in functions.ARGUMENTS:
            hint = suggest(name.text, [*functions.ARGUMENTS, "read"], "the functions are")
            raise error(f"there is no function named {name.text}", name.place, hint)
        wanted = functions.ARGUMENTS[name.text]
        if keywords or len(positional) != len(wanted):
            count = f"{len(wanted)} value{'s' * (len(wanted) > 1)}"
            hint = f"write {name.text}({', '.join(wanted)}); a number holds no commas"
            raise UnitError(f"{name.text} takes {count} without names", hint)
        if name.text == "if":
            return self._if(*positional)
        if name.text == "by_year":
            self._note_use(INTERPOLATION)
            years, by_knot = map(self.value, positional)
            return by_year(years, by_knot, self._year_of_interpolation(node))
        if name.text in CALENDAR_PROFILES:
            self.calendar_profile = name.text

        def warn(message: str, hint: str) -> None:
            self.document.faults.warn(warning(message, node.place, hint))

        values = list(map(self.value, positional))
        return functions.call(name.text, values, lambda: self.season, warn)

    def _if(self, condition: Node, *choices: Node) -> Value:
        parts = condition.parts if condition.kind == "condition" else (condition,)
        values = list(map(self.value, parts[::2]))
        with self._choice(True):
            values += map(self.value, choices)
        return item_by_item(partial(choose, [symbol.text for symbol in parts[1::2]]), values)

    def _condition(self, node: Node, *parts: Node) -> Value:
        raise UnitError("a comparison is not a value", f"write if({node.written[:60]}, 1, 0)")

    def _read(self, node: Node, files: list[Node], keywords: list[tuple[Node, ...]]) -> Value:
        """A list of starts gives a list of series. The other lists describe one table."""
        names = list(map(self.value, files))
        given = [(key, self.value(value)) for key, value in keywords]
        starts = [value for key, value in given if key.text == "start"]

        def one(*start: Value) -> Value:
            each = [(key, start[0] if key.text == "start" else value) for key, value in given]
            return self.reader.read(node, names, each, self.season)

        return item_by_item(one, starts)

    def _path(self, node: Node, *words: Node) -> Value:
        document, name = self.document, name_of(words[0])
        if len(words) == 2:
            return self._member(node, name, words[1].text)
        if name in document.lets:
            return self.named(name, document.lets[name].value, node)
        if self.variables and name in TOTALS:
            unit = "" if name == CURTAILMENT_RATE.quantity else self.currency
            return Linear({Term("", name): 1.0}, Quantity(0.0, parse_unit(unit)))
        if name in _TRUTHS:  # after the lets, which may have taken the name
            return _TRUTHS[name]
        if name in document.blocks:
            raise UnitError(f"{name} is a block and not a value", f"name a part of it: {name}.KEY")
        if name == CALENDAR_YEAR:
            return Quantity(float(self._calendar_year()))
        if document.damaged:
            raise AlreadyReportedError
        totals = TOTALS if self.variables else ()
        hint = suggest(name, [*document.lets, *_TRUTHS, CALENDAR_YEAR, *totals])
        hint = hint or "text needs quotes, and a unit stands right after its number"
        raise UnitError(f"nothing is named {name}", hint)

    def _member(self, node: Node, name: str, key: str) -> Value:
        block = self.document.blocks.get(name)
        if block is None:
            if self.document.damaged:
                raise AlreadyReportedError
            raise UnitError(
                f"there is no block named {name}",
                suggest(name, self.document.blocks, "the spec has"),
            )
        terms = terms_of(block) if self.variables else {}
        if key in terms:
            # Where a size and a variable share their name, the constraint's scope settles it.
            term = Term(name, key) if key in variable_units(block.kind) else size_term(name, key)
            return Linear({term: 1.0}, Quantity(0.0, parse_unit(terms[key])))
        if key not in block.entries:
            hint = suggest(key, [*terms, *block.entries], "it has")
            raise UnitError(f"{block.title} has no {key}", hint)
        return self.named(f"{name}.{key}", block.entries[key].value, node)

"""The few figures of an answer, each with its change from another case."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import NamedTuple

from ted_dsl.report.sections.assumption_tables import value_of
from ted_dsl.report.table import Cell, Row, Table
from ted_dsl.report.text.labels import curtailed_label, of_block, size_label
from ted_dsl.report.text.numbers import money, number
from ted_dsl.report.text.translation import _
from ted_dsl.report.text.wording import quoted_profit
from ted_dsl.results.result import Result
from ted_dsl.study.sizes import each_size

_NO_CHANGE = 5e-4  # of a figure: less does not show in its three digits


class Figure(NamedTuple):
    label: str
    text: str
    change: str  # empty where there is nothing to compare it with


class _Amount(NamedTuple):
    value: float
    worded: Callable[[float], str]
    text: str = ""  # in place of the worded value


def _in_unit(unit: str, value: float) -> str:
    return f"{number(value)} {unit}".strip()


def _points(difference: float) -> str:
    return _("{count} points", count=number(difference))


def _is_fixed(result: Result, name: str, key: str) -> bool:
    limits = next(block for block in result.study.retrofits if block.name == name).limits
    return key in limits and limits[key].low == limits[key].high


def _amounts(result: Result) -> Iterator[tuple[str, _Amount]]:
    as_money = partial(money, currency=result.currency)
    if finance := result.finance:
        yield _("Profit a year"), _Amount(quoted_profit(result), as_money)
        yield _("Net present value"), _Amount(finance.npv, as_money)
        yield _("Investment"), _Amount(result.investment, as_money)
    else:
        yield _("Total annual cost"), _Amount(result.total_annual_cost, as_money)
    if result.study.renewables:
        before, after = (100 * x.curtailment_rate for x in (result.baseline, result.retrofitted))
        text = (
            f"{number(before)} → {number(after)} %"
            if result.changes_operation
            else f"{number(after)} %"
        )
        yield curtailed_label(result.study), _Amount(after, _points, text)
    for name, sizes in result.sizes.items():
        for key, size, value in each_size(sizes):
            label, unit = size_label(name, size)
            if len(result.sizes) == 1 and not size.is_option:  # the block goes without saying
                label = _(size.label)[:1].upper() + _(size.label)[1:]
            text = (_("yes") if value else _("no")) if size.is_option else ""
            if not text and _is_fixed(result, name, key):
                text = _("{size}, fixed", size=_in_unit(unit, value))
            yield label, _Amount(float(value), partial(_in_unit, unit), text)


def _change(amount: _Amount, other: _Amount | None) -> str:
    if other is None:
        return ""
    difference = amount.value - other.value
    if abs(difference) <= _NO_CHANGE * max(abs(amount.value), abs(other.value)):
        return _("no change")
    return ("+" if difference > 0 else "−") + amount.worded(abs(difference))


def figures(result: Result, other: Result | None = None) -> list[Figure]:
    """The money, the curtailment and the sizes."""
    known = dict(_amounts(other)) if other and other.currency == result.currency else {}
    return [
        Figure(label, amount.text or amount.worded(amount.value), _change(amount, known.get(label)))
        for label, amount in _amounts(result)
    ]


def differing_inputs(results: Mapping[str, Result]) -> Table:
    """The keys and lets that are not the same in all cases."""
    values: dict[tuple[str, str], dict[str, Cell]] = {}
    for case, result in results.items():
        for each in result.study.assumptions:
            label = of_block(each.block.partition(" using ")[0], each.key)
            value = each.written if each.value == "" else value_of(each)
            values.setdefault((label, each.unit), {})[case] = None if each.is_unset else value
    rows: list[Row] = [(*key, *map(by_case.get, results)) for key, by_case in values.items()]
    differing = [row for row in rows if len(set(row[2:])) > 1]
    return Table(_("What differs"), (_("Input"), _("Unit"), *results), differing)

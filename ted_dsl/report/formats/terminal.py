"""Results for the terminal."""

from collections.abc import Iterator, Mapping
from io import StringIO
from operator import itemgetter

from rich.cells import cell_len
from rich.console import Console, Group
from rich.table import Table as Grid
from rich.text import Text

from ted_dsl.analysis.alternatives import applicable
from ted_dsl.analysis.findings import Findings
from ted_dsl.analysis.regret import Regrets, has_regrets
from ted_dsl.report.formats.grid import grid, text
from ted_dsl.report.sections import choice_tables, future_tables, money_tables
from ted_dsl.report.sections.operation_tables import operation
from ted_dsl.report.table import Table, shown
from ted_dsl.report.text import premises, wording
from ted_dsl.report.text.translation import _
from ted_dsl.results.result import Result

_WIDTH, _LEAST_FOR_NAMES, _GAP = 80, 20, 2  # characters


def _lead(lines: list[str]) -> list[Text]:
    return [text(lines[0], "bold"), *map(text, lines[1:]), Text()]


def _batches(widths: list[int]) -> list[list[int]]:
    """The columns after the names and units, as many at a time as fit. Rich would cut figures."""
    room = _WIDTH - _LEAST_FOR_NAMES - widths[1]
    batches: list[list[int]] = []
    for column in range(2, len(widths)):
        if batches and sum(widths[c] for c in (*batches[-1], column)) <= room:
            batches[-1].append(column)
        else:
            batches.append([column])
    return batches


def _grids(table: Table) -> Iterator[Grid | Text]:
    """A table whose first two columns name the figures, a few of its other columns at a time."""
    header, rows, _is_numeric = shown(table)
    widths = [_GAP + max(map(cell_len, cells)) for cells in zip(header, *rows, strict=True)]
    for number, batch in enumerate(_batches(widths)):
        if number > 0:
            yield Text()
        pick = itemgetter(0, 1, *batch)
        yield grid(pick(header), map(pick, rows), left=2)


def titled(table: Table) -> Group:
    """After a blank line, with its title in the corner and its note below."""
    cornered = table._replace(header=(table.title, *table.header[1:]))
    return Group(Text(), *_grids(cornered), text(table.note, "dim"))


def summary(result: Result) -> Group:
    """The decision, the money and the region before and after, on one screen."""
    parts: list[Text | Grid] = [*_lead(wording.decision(result))]
    rows = money_tables.key_figures(result) if result.builds else []
    rows += money_tables.after_tax(result) if result.builds else []
    if result.baseline_sizes:
        rows += money_tables.system_cost_rows(result)
    if rows:
        parts += [*_grids(Table("", (_("Before tax, constant prices"), "", ""), rows)), Text()]
    return Group(*parts, *_grids(operation(result)), text(premises.basis(result), "dim"))


def alternatives(findings: Findings) -> Group:
    if not applicable(findings.result):
        return Group(
            Text(),
            text(_("No alternative is sized: the spec leaves none, or the solve was cut short.")),
        )
    table = choice_tables.alternatives(findings)
    remarks = map(text, choice_tables.remarks_on_alternatives(findings))
    table = table._replace(header=(table.title, *table.header[1:]))
    return Group(Text(), *_grids(table), *remarks, text(table.note, "dim"))


def side_by_side(results: Mapping[str, Result]) -> Group:
    """Scenarios or the steps of a sweep."""
    qualities = {name: premises.quality(result) for name, result in results.items()}
    lines = [*wording.comparison(results), *choice_tables.case_lines(qualities)]
    table = choice_tables.side_by_side(results)
    return Group(*_lead(lines), *_grids(table), text(table.note, "dim"))


def regret(results: Mapping[str, Result], regrets: Regrets) -> Group:
    return titled(future_tables.regret(results, regrets)) if has_regrets(results) else Group()


def as_text(group: Group) -> str:
    buffer = StringIO()
    Console(file=buffer, width=_WIDTH, color_system=None, force_jupyter=False).print(group)
    return "\n".join(line.rstrip() for line in buffer.getvalue().splitlines())

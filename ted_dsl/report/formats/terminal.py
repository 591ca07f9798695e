"""Results for the terminal. Every string is a `Text`, so that no name is read as markup."""

from collections.abc import Iterator, Mapping
from io import StringIO

from rich.cells import cell_len
from rich.console import Console, Group
from rich.table import Table as Grid
from rich.text import Text

from ted_dsl.analysis.alternatives import applicable
from ted_dsl.analysis.findings import Findings
from ted_dsl.errors import printable
from ted_dsl.report.sections import choice_tables, money_tables
from ted_dsl.report.sections.operation_tables import operation
from ted_dsl.report.table import Table, shown
from ted_dsl.report.text import premises, wording
from ted_dsl.report.text.translation import _
from ted_dsl.results.result import Result

_WIDTH, _LEAST_FOR_NAMES, _GAP = 80, 20, 2  # characters


def _text(text: str, style: str = "") -> Text:
    return Text(printable(text), style)


def _lead(lines: list[str]) -> list[Text]:
    return [_text(lines[0], "bold"), *map(_text, lines[1:]), Text()]


def _grids(table: Table) -> Iterator[Grid | Text]:
    """A table whose first two columns name the figures, a few of its other columns at a time."""
    header, rows, _is_numeric = shown(table)
    # Rich would cut numbers short to fit them in.
    widths = [_GAP + max(map(cell_len, cells)) for cells in zip(header, *rows, strict=True)]
    batches: list[list[int]] = []
    for column in range(2, len(header)):
        if (
            not batches
            or _LEAST_FOR_NAMES + sum(widths[c] for c in (*batches[-1], column)) > _WIDTH
        ):
            batches.append([1])
        batches[-1].append(column)
    for batch in batches:
        columns = [0, *batch]
        grid = Grid(box=None, pad_edge=False)
        for c in columns:
            grid.add_column(
                Text(header[c]),
                justify="right" if c > 1 else "left",
                overflow="fold",
                no_wrap=c > 0,
            )
        for row in rows:
            grid.add_row(*(Text(row[c]) for c in columns))
        if batch is not batches[0]:
            yield Text()
        yield grid


def summary(result: Result) -> Group:
    """The decision, the money and the region before and after, on one screen."""
    parts: list[Text | Grid] = [*_lead(wording.decision(result))]
    rows = money_tables.key_figures(result) if result.builds else []
    rows += money_tables.after_tax(result) if result.builds else []
    if result.baseline_sizes:
        rows += money_tables.system_cost_rows(result)
    if rows:
        parts += [*_grids(Table("", (_("Before tax, constant prices"), "", ""), rows)), Text()]
    return Group(*parts, *_grids(operation(result)), _text(premises.basis(result), "dim"))


def alternatives(findings: Findings) -> Group:
    if not applicable(findings.result):
        return Group(
            Text(),
            _text(_("No alternative is sized: the spec leaves none, or the solve was cut short.")),
        )
    table = choice_tables.alternatives(findings)
    remarks = map(_text, choice_tables.remarks_on_alternatives(findings))
    table = table._replace(header=(table.title, *table.header[1:]))
    return Group(Text(), *_grids(table), *remarks, _text(table.note, "dim"))


def side_by_side(results: Mapping[str, Result]) -> Group:
    """Scenarios or the steps of a sweep."""
    qualities = {name: premises.quality(result) for name, result in results.items()}
    lines = [*wording.comparison(results), *choice_tables.case_lines(qualities)]
    table = choice_tables.side_by_side(results)
    return Group(*_lead(lines), *_grids(table), _text(table.note, "dim"))


def as_text(group: Group) -> str:
    text = StringIO()
    Console(file=text, width=_WIDTH, color_system=None, force_jupyter=False).print(group)
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines())

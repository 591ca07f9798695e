"""Studies and results as the output of a notebook's cell."""

from collections.abc import Iterable, Mapping, Sequence

from ted_dsl.errors import Diagnostic
from ted_dsl.report.formats.markup import templates
from ted_dsl.report.sections import choice_tables, input_tables, money_tables
from ted_dsl.report.sections.operation_tables import operation
from ted_dsl.report.table import Table
from ted_dsl.report.text import premises, wording
from ted_dsl.results.result import Result
from ted_dsl.solving.check import Checked
from ted_dsl.study.study import Study

_MOST_OPEN_ROWS = 30  # a longer table starts folded


def _render(lines: Sequence[str], warnings: Iterable[str], parts: Iterable[Table]) -> str:
    template = templates().get_template("cell.html")
    return template.render(
        lines=lines, warnings=list(warnings), tables=parts, most_open_rows=_MOST_OPEN_ROWS
    )


def _texts(warnings: Iterable[Diagnostic]) -> Iterable[str]:
    return (warning.one_line() for warning in warnings)


def study_cell(study: Study) -> str:
    lines = [study.source + (f", scenario {study.scenario}" if study.scenario else "")]
    return _render(lines, _texts(study.warnings), input_tables.of_study(study))


def check_cell(checked: Checked) -> str:
    lines = list(input_tables.overview(checked))
    return _render(lines, _texts(checked.study.warnings), input_tables.of_check(checked))


def result_cell(result: Result) -> str:
    lines = [*wording.decision(result), f"Based on {premises.basis(result)}."]
    project = [money_tables.sizes(result), money_tables.money(result)] if result.builds else []
    parts = [input_tables.changes(result.study), *project, operation(result)]
    return _render(lines, _texts(result.warnings), parts)


def across_cell(results: Mapping[str, Result]) -> str:
    warnings = (f"{name}: {text}" for name, r in results.items() for text in _texts(r.warnings))
    qualities = {name: premises.quality(result) for name, result in results.items()}
    lines = [*wording.comparison(results), *choice_tables.case_lines(qualities)]
    return _render(lines, warnings, [choice_tables.side_by_side(results)])

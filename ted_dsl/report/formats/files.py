"""The files of `--out`."""

import json
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ted_dsl.analysis.findings import Findings
from ted_dsl.report import first_page
from ted_dsl.report.contents import Section, groups_of, solve_sections
from ted_dsl.report.formats.folder import check_writable, write_files
from ted_dsl.report.formats.page import page
from ted_dsl.report.formats.workbook import across_workbook, solve_workbook
from ted_dsl.report.sections.assumption_tables import warnings
from ted_dsl.report.table import Table
from ted_dsl.results.result import Result


def _json(data: Any) -> bytes:
    return json.dumps(data, indent=2, allow_nan=False).encode() + b"\n"


def _sheets(sections: Sequence[Section], results: Mapping[str, Result]) -> list[Table]:
    groups = (group for group in groups_of(sections) if not group.holds_charts)
    return [*(table for group in groups for table in group.parts.values()), warnings(results)]


def write_solve(findings: Findings, data: Callable[[], Any], directory: Path) -> None:
    check_writable(directory)
    write_files(directory, solve_files(findings, data))


def solve_files(findings: Findings, data: Callable[[], Any]) -> dict[str, bytes]:
    """The report, workbook, JSON `data` and schedule of one solve, by name."""
    findings.size_alternatives()
    findings.replay_on_forecasts()
    first, sections = first_page.of_solve(findings), solve_sections(findings)
    times = [time.isoformat() for time in findings.schedule.index]
    csv = findings.schedule.set_axis(times).to_csv(index_label="time", lineterminator="\n")
    sheets = _sheets(sections, {"": findings.result})
    return {
        "report.html": page(first, sections).encode(),
        "results.xlsx": solve_workbook(first, sheets, findings.result),
        "result.json": _json(data()),
        # Excel needs the mark to read names that are not ASCII.
        "schedule.csv": csv.encode("ascii" if csv.isascii() else "utf-8-sig"),
    }


def write_across(
    results: Mapping[str, Result], sections: Sequence[Section], data: Any, directory: Path
) -> None:
    """The report, workbook and JSON `data` of scenarios, or of a sweep."""
    first = first_page.of_cases(results)
    contents = {
        "report.html": page(first, sections).encode(),
        "results.xlsx": across_workbook(first, _sheets(sections, results)),
        "result.json": _json(data),
    }
    write_files(directory, contents)

"""The workbook: a summary with a chart, the live finance, and a sheet for each table."""

import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from io import BytesIO
from typing import Any

import xlsxwriter

from ted_dsl.report.first_page import FirstPage
from ted_dsl.report.formats.live_finance import LiveFinance
from ted_dsl.report.formats.sheets import Book, column_chart
from ted_dsl.report.table import Table
from ted_dsl.report.text.translation import _
from ted_dsl.results.result import Result

_WIDTHS = (42, 12, 16, 16, 16, 16, 16)  # of the summary's columns, in characters
_LINE = 15  # points
_CHART_ROWS = 16


class _Summary:
    """The first sheet, written from the top down."""

    def __init__(self, book: Book, first: FirstPage) -> None:
        self._book, self._first = book, first
        self.sheet, self.row = book.add_sheet(_("Summary"), _WIDTHS), 0
        self.sheet.hide_gridlines(2)
        self._paragraph(f"{first.title}  {first.date}")
        self._paragraph(first.decision[0], "headline", 1.4)
        for line in first.decision[1:]:
            self._paragraph(line)
        for warning in first.warnings:
            self._paragraph(_("Warning: {text}", text=warning))
        self.row += 1

    def _paragraph(self, text: str, style: str = "text", size: float = 1.0) -> None:
        # A merged cell does not grow with its text.
        width = size * sum(1 + (unicodedata.east_asian_width(each) in "WF") for each in text)
        self.sheet.set_row(self.row, _LINE * size * (1 + width // sum(_WIDTHS)))
        self.sheet.merge_range(
            self.row, 0, self.row, len(_WIDTHS) - 1, "", self._book.styles[style]
        )
        self._book.write(self.sheet, self.row, 0, text, style)
        self.row += 1

    def finish(self, chart: Any, rows_beside: int = 0) -> None:
        """The chart, beside the rows that were written last, and the rest of the first page."""
        self.sheet.insert_chart(self.row, 3 if rows_beside else 0, chart, {"x_offset": 12})
        self.row += max(rows_beside, _CHART_ROWS) + 1
        for table in self._first.tables:
            titled = table._replace(header=(table.title, *table.header[1:]))
            self.row = self._book.write_rows(self.sheet, titled, self.row)
            self._paragraph(table.note)
            self.row += 1
        for heading, lines in self._first.remarks.items():
            self._paragraph(heading, "bold")
            for line in lines:
                self._paragraph(line)
            self.row += 1


@contextmanager
def _writing(content: BytesIO) -> Iterator[Book]:
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(content, options) as workbook:
        yield Book(workbook)


def solve_workbook(first: FirstPage, tables: Sequence[Table], result: Result) -> bytes:
    content = BytesIO()
    with _writing(content) as book:
        summary = _Summary(book, first)
        if result.builds:
            finance = LiveFinance(book, result)
            summary.finish(finance.chart(), finance.write_results(summary.sheet, summary.row))
            tables = [t for t in tables if t.title not in (_("Terms"), _("Cash flow and loan"))]
        else:
            months = next(table for table in tables if table.title == _("Operation by month"))
            chart, last = column_chart(book, months.title, "MWh"), len(months.rows) - 1
            for column in range(1, len(months.header)):
                name, cells = [months.title, 0, column], [months.title, 1, column, last, column]
                labels = [months.title, 1, 0, last, 0]
                chart.add_series({"name": name, "categories": labels, "values": cells})
            summary.finish(chart)
        book.add_tables(tables)
    return content.getvalue()


def across_workbook(first: FirstPage, tables: Sequence[Table]) -> bytes:
    """The first table has the cases side by side."""
    content, cases = BytesIO(), tables[0]
    with _writing(content) as book:
        names, last = [row[0] for row in cases.rows], len(cases.header) - 1
        row = names.index(_("Profit") if _("Profit") in names else _("Total annual cost"))
        chart = column_chart(book, str(names[row]), str(cases.rows[row][1]))
        labels, cells = ([cases.title, at, 2, at, last] for at in (0, row + 1))
        chart.add_series({"name": [cases.title, row + 1, 0], "categories": labels, "values": cells})
        _Summary(book, first).finish(chart)
        book.add_tables(tables)
    return content.getvalue()

"""Writing cells and tables to a workbook. Text stays text, whatever it starts with."""

from collections.abc import Iterable, Sequence
from typing import Any

from ted_dsl.report.table import Cell, Exact, Table
from ted_dsl.report.text.translation import _

_INPUT = {"font_color": "#0000ff", "bg_color": "#fff8e8"}
_STYLES: dict[str, dict[str, Any]] = {
    "headline": {"bold": True, "font_size": 14, "text_wrap": True, "valign": "top"},
    "bold": {"bold": True},
    "heading": {"bold": True, "text_wrap": True, "bottom": 1},
    "number heading": {"bold": True, "text_wrap": True, "bottom": 1, "align": "right"},
    "text": {"text_wrap": True, "valign": "top"},
    "right": {"align": "right"},
    "whole": {"num_format": "#,##0", "align": "right"},
    "whole or blank": {"num_format": "#,##0;-#,##0;"},
    "decimal": {"num_format": "#,##0.00", "align": "right"},
    "share": {"num_format": "0.00%", "align": "right"},
    "whole input": {"num_format": "#,##0", **_INPUT},
    "decimal input": {"num_format": "0.0#", **_INPUT},
    "share input": {"num_format": "0.00%", **_INPUT},
}


def _style_of(cell: Cell) -> str:
    if cell is None:
        return "right"
    if isinstance(cell, str | Exact) or 0 < abs(cell) < 1:
        return ""
    return "whole" if abs(cell) >= 1000 or cell == round(cell) else "decimal"


class Book:
    def __init__(self, workbook: Any) -> None:
        self.workbook = workbook
        self.styles = {name: workbook.add_format(style) for name, style in _STYLES.items()}

    def add_sheet(self, title: str, widths: Sequence[float]) -> Any:
        sheet = self.workbook.add_worksheet(title)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        sheet.set_paper(9)  # A4
        sheet.fit_to_pages(1, 0)
        return sheet

    def write(self, sheet: Any, row: int, column: int, cell: Cell, style: str = "") -> None:
        # The sheet's own `write` would take "{=...}" for a formula, whatever the options.
        chosen = self.styles.get(style or _style_of(cell))
        if cell is None or isinstance(cell, str):
            sheet.write_string(row, column, _("none") if cell is None else cell, chosen)
        else:
            sheet.write_number(row, column, cell, chosen)

    def write_rows(self, sheet: Any, table: Table, top: int = 0) -> int:
        """Returns the row below the last."""
        for column, heading in enumerate(table.header):
            is_text = not column or all(isinstance(row[column], str) for row in table.rows)
            self.write(sheet, top, column, heading, "heading" if is_text else "number heading")
        for row, cells in enumerate(table.rows, top + 1):
            for column, cell in enumerate(cells):
                self.write(sheet, row, column, cell)
        return top + len(table.rows) + 1

    def add_tables(self, tables: Iterable[Table]) -> None:
        for table in (each for each in tables if each.rows):
            sheet = self.add_sheet(table.title, [42] + [22] * (len(table.header) - 1))
            sheet.freeze_panes(1, 0)
            self.write(sheet, self.write_rows(sheet, table) + 1, 0, table.note)


def column_chart(book: Book, title: str, unit: str) -> Any:
    chart = book.workbook.add_chart({"type": "column"})
    chart.set_title({"name": title, "name_font": {"size": 11}})
    chart.set_legend({"position": "bottom"})
    chart.set_x_axis({"label_position": "low"})
    chart.set_y_axis({"name": unit, "num_format": "#,##0"})
    chart.set_size({"width": 450, "height": 310})
    return chart

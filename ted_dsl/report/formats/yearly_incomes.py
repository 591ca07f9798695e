"""The workbook's sheet on which a user can type over any year's income."""

from xlsxwriter.utility import quote_sheetname

from ted_dsl.report.formats.sheets import Book
from ted_dsl.report.text.numbers import headed, yearly
from ted_dsl.report.text.translation import _
from ted_dsl.results.futures import years_differ
from ted_dsl.results.result import Result

LOAN_YEARS = "MIN(Loan_term,Lifetime)"
_NET = "({income}-Running_costs)"
_OUTSTANDING = "(Investment-SUM(B$1:{income_before})+({year}-1)*Running_costs)"
_COVER = f'IF(AND({{year}}-1<{LOAN_YEARS},Debt_service>0),{_NET}/Debt_service,"")'
_PAYBACK = f'IF(AND({_OUTSTANDING}>0,{_OUTSTANDING}<={_NET}),{{year}}-1+{_OUTSTANDING}/{_NET},"")'


def write_yearly_incomes(book: Book, result: Result, last_year: int) -> None:
    """It names the columns `Yearly_income`, `Yearly_cover` and `Repaid_after`."""
    finance, running_costs = result.finance, result.bill.yearly_costs
    assert finance
    sheet = book.add_sheet(_("Yearly income"), (7, 20, 20, 20, 14))
    sheet.freeze_panes(1, 0)
    sheet.set_row(0, 32)
    header = [
        _("Year"),
        headed(_("Income"), yearly(result.currency)),
        _("Debt service cover"),
        headed(_("Simple payback"), _("years")),
    ]
    first_year = next(iter(result.future.income_by_year)) if result.future else None
    for column, heading in enumerate([*header, _("Calendar year")] if first_year else header):
        book.write(sheet, 0, column, heading, "number heading")
    for year in range(1, last_year + 1):
        income = finance.incomes[min(year, len(finance.incomes)) - 1]
        book.write(sheet, year, 0, year)
        if years_differ(result.future):
            book.write(sheet, year, 1, income, "whole input")
        else:
            sheet.write_formula(year, 1, "=Income", book.styles["whole input"], income)
        cover: float | str = ""
        if finance.debt_service > 0 and year - 1 < finance.terms.loan_term:
            cover = (income - running_costs) / finance.debt_service
        is_repaid = finance.payback_years and year - 1 < finance.payback_years <= year
        cells = {"year": f"A{year + 1}", "income": f"B{year + 1}", "income_before": f"B{year}"}
        derived = (_COVER, cover), (_PAYBACK, finance.payback_years if is_repaid else "")
        for column, (formula, value) in enumerate(derived, 2):
            sheet.write_formula(
                year, column, f"={formula.format(**cells)}", book.styles["decimal"], value
            )
        if first_year:
            sheet.write_number(year, 4, first_year + year - 1)
    for name, letter in (("Yearly_income", "B"), ("Yearly_cover", "C"), ("Repaid_after", "D")):
        cells_of_name = f"${letter}$2:${letter}${last_year + 1}"
        book.workbook.define_name(name, f"={quote_sheetname(sheet.name)}!{cells_of_name}")
    note = _("Type over any year's income. Years beyond the lifetime do not count.")
    book.write(sheet, last_year + 2, 0, note)

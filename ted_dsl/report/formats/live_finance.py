"""The cash flow, the tax and the loan as formulas on one sheet of inputs.

They say what `ted_dsl.economics.finance` says. Each cell also stores that module's value, for
readers that do not calculate.
"""

from typing import Any

from xlsxwriter.utility import quote_sheetname, xl_col_to_name

from ted_dsl.economics.finance import Year
from ted_dsl.report.formats.sheets import Book, column_chart
from ted_dsl.report.formats.yearly_incomes import LOAN_YEARS, write_yearly_incomes
from ted_dsl.report.sections.money_tables import cash_flow_note, term_labels, year_columns
from ted_dsl.report.table import Table
from ted_dsl.report.text.numbers import headed, once, yearly
from ted_dsl.report.text.translation import _
from ted_dsl.results.futures import years_differ
from ted_dsl.results.result import Result

_SPARE_YEARS = 10  # rows for a longer lifetime
_COLUMNS = {key: xl_col_to_name(n) for n, key in enumerate((*Year._fields, "cumulative"))}
_DEFAULTS = {"loan_rate": "Discount_rate", "loan_term": "Lifetime", "depreciation_term": "Lifetime"}


def _part_of(term: str) -> str:
    return f"MIN(MAX({term}-{{year}}+1,0),1)"


def _weight(term: str, rate: str) -> str:
    """1 in a whole year of the term, 0 after it, and in a last part what the annuity gives."""
    return f"IF({{year}}-1<{term},(1+{rate})*PV({rate},{_part_of(term)},-1),0)"


# In a formula, {key} is that column's cell in the same row, and {key_before} in the row above.
_YEAR_ZERO = {
    "net_cash_flow": "-Investment",
    "present_value": "{net_cash_flow}",
    "loan_balance": "(1-Equity_share)*Investment",
    "project_flow": "{net_cash_flow}",
    "equity_flow": "-Equity_share*Investment",
    "cumulative": "{project_flow}",
}
_LATER_YEARS = {
    "share": _weight("Lifetime", "Discount_rate"),
    "net_cash_flow": "{share}*(INDEX(Yearly_income,{year})-Running_costs)",
    "present_value": "{net_cash_flow}/(1+Discount_rate)^{year}",
    "interest": "Loan_rate*{loan_balance_before}",
    "repayment": f"{_weight(LOAN_YEARS, 'Loan_rate')}*Debt_service-{{interest}}",
    "loan_balance": f"IF({{year}}<{LOAN_YEARS},{{loan_balance_before}}-{{repayment}},0)",
    "depreciation": f"{_part_of('MIN(Depreciation_term,Lifetime)')}*Investment/Depreciation_term",
    "project_tax": "Tax_rate*MAX({net_cash_flow}-{depreciation},0)",
    "project_flow": "{net_cash_flow}-{project_tax}",
    "equity_tax": "Tax_rate*MAX({net_cash_flow}-{depreciation}-{interest},0)",
    "equity_flow": "{net_cash_flow}-{interest}-{repayment}-{equity_tax}",
    "cumulative": "IF({share}>0,{cumulative_before}+{project_flow},0)",
}


class LiveFinance:
    """Making it adds the sheets of the inputs, the cash flow and the yearly incomes."""

    def __init__(self, book: Book, result: Result) -> None:
        assert result.finance is not None
        self._book, self._result, self._finance = book, result, result.finance
        self._last_year = self._finance.years[-1].year + _SPARE_YEARS
        self._p90 = result.validation.exceeded(0.9) if result.validation else None
        self._title = _("Cash flow")
        self._write_inputs()
        self._write_years()
        write_yearly_incomes(book, result, self._last_year)

    def _name(self, name: str, sheet: Any, row: int) -> None:
        self._book.workbook.define_name(name, f"={quote_sheetname(sheet.name)}!$C${row + 1}")

    def _write_inputs(self) -> None:
        book, result, currency = self._book, self._result, self._result.currency
        sheet = book.add_sheet(_("Inputs"), (42, 12, 18, 2, 22))
        inputs: dict[str, tuple[str, str, float]] = {
            "investment": (_("Investment"), once(currency), result.investment),
            "income": (_("Income"), yearly(currency), result.annual_income),
            "running_costs": (_("Running costs"), yearly(currency), result.bill.yearly_costs),
        }
        if years_differ(result.future):  # each year has an input of its own
            del inputs["income"]
        if self._p90 is not None:
            income = self._p90 + result.annual_cost
            inputs["bad_year_income"] = _("Income in a P90 year"), yearly(currency), income
        sums, terms = set(inputs), self._finance.terms._asdict()
        inputs |= {key: (*label, terms[key]) for key, label in term_labels().items()}
        header = _("Input"), _("Unit"), _("Value"), "", _("Name in formulas")
        rows = [(*row, "", key.capitalize()) for key, row in inputs.items()]
        below = book.write_rows(sheet, Table("", header, rows))
        for row, (key, (_label, unit, value)) in enumerate(inputs.items(), 1):
            kind = "whole" if key in sums else "share" if unit == "%" else "decimal"
            book.write(sheet, row, 2, value, f"{kind} input")
            if key in _DEFAULTS and getattr(result.study.financing, key) is None:
                sheet.write_formula(
                    row, 2, f"={_DEFAULTS[key]}", book.styles[f"{kind} input"], value
                )
            if key == "lifetime":
                limits = {"criteria": "between", "minimum": 1, "maximum": self._last_year}
                sheet.data_validation(row, 2, row, 2, {"validate": "decimal", **limits})
            self._name(key.capitalize(), sheet, row)
        notes = (
            _("Change the shaded cells: the cash flow and the summary's live figures follow."),
            _("Each year's income is on the sheet “Yearly income”."),
            _("The sizes, the sentences and all other sheets stay as they were solved."),
            _("The lifetime may be at most {years} years.", years=self._last_year),
        )
        for row, note in enumerate(notes, below + 1):
            book.write(sheet, row, 0, note)

    def _write_years(self) -> None:
        book, unit = self._book, once(self._result.currency)
        sheet = book.add_sheet(self._title, [7, 10] + [16] * (len(_COLUMNS) - 2))
        sheet.set_landscape()
        sheet.freeze_panes(1, 1)
        sheet.set_row(0, 32)
        sums = year_columns() | {"cumulative": _("Cumulative")}
        headings = {"year": _("Year"), "share": _("Share of a year")}
        headings |= {key: headed(name, unit) for key, name in sums.items()}
        known, total = [], 0.0
        for each in self._finance.years:
            total += each.project_flow
            known.append(each._asdict() | {"cumulative": total})
        for column, key in enumerate(_COLUMNS):
            book.write(sheet, 0, column, headings[key], "number heading")
            style = book.styles["decimal" if key == "share" else "whole or blank"]
            for year in range(self._last_year + 1):
                cells = {name: f"{letter}{year + 2}" for name, letter in _COLUMNS.items()}
                cells |= {f"{name}_before": f"{x}{year + 1}" for name, x in _COLUMNS.items()}
                if formula := (_LATER_YEARS if year else _YEAR_ZERO).get(key):
                    value = known[year][key] if year < len(known) else 0
                    sheet.write_formula(
                        year + 1, column, f"={formula.format(**cells)}", style, value
                    )
                elif key == "year":
                    book.write(sheet, year + 1, column, year)
        book.write(sheet, self._last_year + 3, 0, cash_flow_note())

    def _column(self, key: str) -> str:
        letter = _COLUMNS[key]
        return f"{quote_sheetname(self._title)}!${letter}$2:${letter}${self._last_year + 2}"

    def _results(self) -> list[tuple[str, str, str, float | None]]:
        """The name, the unit, the formula and the value of each."""
        result, finance, taxed = self._result, self._finance, self._finance.after_tax
        whole, a_year = once(result.currency), yearly(result.currency)

        def where(condition: str, formula: str) -> str:
            return f'IF({condition},IFERROR({formula},"{_("none")}"),"{_("none")}")'

        def guess(rate: float | None) -> float:
            return round(rate or 0, 3) or 0.1

        def irr(key: str, rate: float | None) -> str:
            flows = self._column(key)
            return where(f"INDEX({flows},1)<0", f"IRR({flows},{guess(rate)})")

        annuity = "(Equity_share/Lifetime-(1-Equity_share)*PMT(Discount_rate,Lifetime,1))"
        npv, first_net = (
            f"SUM({self._column('present_value')})",
            "(INDEX(Yearly_income,1)-Running_costs)",
        )
        profit = f"-PMT(Discount_rate,Lifetime,{npv}+Investment)-{annuity}*Investment"
        # Equal incomes have a rate of their own where the lifetime is no whole number of years.
        level_rate = f"RATE(Lifetime,{first_net},-Investment,0,0,{guess(finance.irr)})"
        rate = (
            f"IF(MAX(Yearly_income)=MIN(Yearly_income),"
            f"{where(f'AND(Investment>0,{first_net}>0)', level_rate)},"
            f"{irr('net_cash_flow', finance.irr)})"
        )
        pays_back = "AND(COUNT(Repaid_after)>0,MIN(Repaid_after)<=Lifetime)"
        discounted = f"{self._column('project_flow')}/(1+Discount_rate)^{self._column('year')}"
        service = f"-PMT(Loan_rate,{LOAN_YEARS},(1-Equity_share)*Investment)"
        rows = [
            (_("Investment"), whole, "Investment", result.investment),
            (_("Profit"), a_year, profit, result.annual_profit),
            (_("Net present value"), whole, npv, finance.npv),
            (_("Internal rate of return"), "%", rate, finance.irr),
            (
                _("Simple payback"),
                _("years"),
                where(pays_back, "MIN(Repaid_after)"),
                finance.payback_years,
            ),
            (_("Net present value after tax"), whole, f"SUMPRODUCT({discounted})", taxed.npv),
            (_("Rate of return after tax"), "%", irr("project_flow", taxed.irr), taxed.irr),
            (
                _("Rate of return on own funds"),
                "%",
                irr("equity_flow", taxed.equity_irr),
                taxed.equity_irr,
            ),
            (_("Loan"), whole, "(1-Equity_share)*Investment", finance.loan),
            (_("Debt service"), a_year, service, finance.debt_service),
            (
                _("Debt service cover"),
                _("times"),
                where("Debt_service>0", "MIN(Yearly_cover)"),
                finance.debt_service_cover,
            ),
        ]
        if self._p90 is not None:
            name, value = _("Debt service cover in a P90 year"), finance.debt_service_cover_p90
            cover = where("Debt_service>0", "(Bad_year_income-Running_costs)/Debt_service")
            rows.append((name, _("times"), cover, value))
        return rows

    def write_results(self, sheet: Any, top: int) -> int:
        """The figures that follow the inputs. Returns how many rows they take."""
        book, results = self._book, self._results()
        rows = [(name, unit, value) for name, unit, _formula, value in results]
        book.write_rows(sheet, Table("", (_("Live figures"), _("Unit"), _("Value")), rows), top)
        sums = once(self._result.currency), yearly(self._result.currency)
        for row, (name, unit, formula, value) in enumerate(results, top + 1):
            style = book.styles["whole" if unit in sums else "share" if unit == "%" else "decimal"]
            sheet.write_formula(row, 2, f"={formula}", style, _("none") if value is None else value)
            if name == _("Debt service"):
                self._name("Debt_service", sheet, row)
        return len(results) + 1

    def chart(self) -> Any:
        def series(key: str) -> dict[str, Any]:
            column, last = list(_COLUMNS).index(key), len(self._finance.years)
            return {
                "name": [self._title, 0, column],
                "categories": [self._title, 1, 0, last, 0],
                "values": [self._title, 1, column, last, column],
            }

        unit = once(self._result.currency)
        chart = column_chart(self._book, _("Cash flow over the years"), str(unit))
        chart.add_series(series("project_flow") | {"fill": {"color": "#0072b2"}})
        line = self._book.workbook.add_chart({"type": "line"})
        line.add_series(series("cumulative") | {"line": {"color": "#222222", "width": 1.5}})
        chart.combine(line)
        return chart

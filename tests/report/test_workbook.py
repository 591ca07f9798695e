import openpyxl
import pytest

import ted_dsl
from tests.report.programs import recalculated
from tests.report.village import REGION, RETROFIT, solved

WINTERS = {"farm.power": "[40, 30, 35] MW", "list.boiler_power": "500 CNY/kW"}
PLAIN = WINTERS | {"retrofit.boiler_power": "20 MW", "list.fixed_om": "2 %/year"}
YEARS = {
    "future.years": "[2030, 2033, 2036]",
    "coal.price": "by_year([2030, 2033, 2036], [100, 160, 70]) * 1 CNY/t",
}
# By the name that formulas use: the key, what a spec writes, and what a user types.
CHANGES = {
    "Discount_rate": ("economics.discount_rate", "6 %", 0.06),
    "Lifetime": ("economics.lifetime", "12.5 year", 12.5),
    "Equity_share": ("economics.equity_share", "30 %", 0.3),
    "Loan_rate": ("financing.loan_rate", "4.5 %", 0.045),
    "Loan_term": ("financing.loan_term", "7.25 year", 7.25),
    "Tax_rate": ("financing.tax_rate", "25 %", 0.25),
    "Depreciation_term": ("financing.depreciation_term", "8.5 year", 8.5),
}


def workbook_of(result, folder, lang="en"):
    ted_dsl.write(result, folder, lang=lang)
    return openpyxl.load_workbook(folder / "results.xlsx")


def live_figures(book):
    rows = list(book.worksheets[0].iter_rows(max_col=3, values_only=True))
    first = next(n for n, row in enumerate(rows) if row[1]) + 1
    return [None if value in ("none", "无") else value for *_, value in rows[first : first + 12]]


def in_json(result):
    data = result.to_dict()
    finance = data["finance"]
    return [
        *(data["investment"], data["annual_profit"]),
        *(finance[key] for key in ("npv", "irr", "payback_years")),
        *finance["after_tax"].values(),
        *(finance[key] for key in ("loan", "debt_service", "debt_service_cover")),
        finance["debt_service_cover_p90"],
    ]


def test_recalculating_gives_the_json_and_changed_inputs_give_that_of_a_changed_spec(tmp_path):
    plain = solved(tmp_path, PLAIN)
    financed = solved(tmp_path, PLAIN | {key: text for key, text, _ in CHANGES.values()})
    in_years = solved(tmp_path, PLAIN | YEARS)
    in_broken_years = solved(tmp_path, PLAIN | YEARS | {key: x for key, x, _ in CHANGES.values()})
    books = {
        "plain": workbook_of(plain, tmp_path),
        "chinese": workbook_of(financed, tmp_path, "zh"),
        "changed": workbook_of(plain, tmp_path),
        "years": workbook_of(in_years, tmp_path),
        "broken_years": workbook_of(in_broken_years, tmp_path, "zh"),
        "typed": workbook_of(plain, tmp_path),
    }
    for row, income in enumerate(in_years.finance.incomes, 2):
        books["typed"]["Yearly income"].cell(row, 2, income)
    for _label, _unit, value, _gap, name in books["changed"]["Inputs"].iter_rows(max_col=5):
        if name.value in CHANGES:
            value.value = CHANGES[name.value][2]
    found = recalculated(books, tmp_path)
    cases = {"plain": plain, "chinese": financed, "changed": financed, "typed": in_years}
    for name, result in (cases | {"years": in_years, "broken_years": in_broken_years}).items():
        assert live_figures(found[name]) == pytest.approx(in_json(result))
        rows = found[name].worksheets[2].iter_rows(min_row=2, max_col=12, values_only=True)
        for row, year in zip(rows, result.finance.years, strict=False):
            assert [cell or 0 for cell in row] == pytest.approx(year, abs=1e-3)


@pytest.mark.parametrize("overrides", [{}, {"list.boiler_power": "9000 CNY/kW"}])
def test_it_opens_on_a_summary_with_a_chart(tmp_path, overrides):
    result = solved(tmp_path, overrides)
    for found in (result, ted_dsl.Comparison(one=result)):
        sheet = workbook_of(found, tmp_path).active
        assert (sheet.title, len(sheet._charts)) == ("Summary", 1)


def test_users_text_is_never_a_formula(tmp_path):
    text = REGION.replace("100 CNY/t", "100 CNY/t # =1+1").replace("2 t/t", "2 t/t # {=1+1}")
    result = solved(tmp_path, text=text + RETROFIT)
    for found in (result, ted_dsl.Comparison({"=1+1": result})):
        cells = [c for sheet in workbook_of(found, tmp_path) for row in sheet for c in row]
        assert {cell.data_type for cell in cells if "=1+1" in str(cell.value)} == {"s"}


def test_users_text_is_never_markup(tmp_path):
    text = REGION.replace("100 CNY/t", "100 CNY/t # <r>R&D</r>")
    book = workbook_of(solved(tmp_path, text=text + RETROFIT), tmp_path)
    assert "<r>R&D</r>" in [cell.value for sheet in book for row in sheet for cell in row]

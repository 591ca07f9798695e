"""Tables of what is built, what it earns, and how it is financed."""

from collections.abc import Iterator, Mapping

from ted_dsl.report.sections.operation_tables import counted_co2
from ted_dsl.report.table import Exact, Row, Table
from ted_dsl.report.text.labels import item_label, of_block, size_label
from ted_dsl.report.text.numbers import MoneyUnit, headed, once, percent, price_unit, yearly
from ted_dsl.report.text.premises import finance_basis
from ted_dsl.report.text.translation import _, sentences
from ted_dsl.results.result import Result
from ted_dsl.study.sizes import Design, each_size


def size_rows(design: Design) -> Iterator[Row]:
    for name, sizes in design.items():
        for _key, size, value in each_size(sizes):
            yes_or_no = _("yes") if value else _("no")
            yield *size_label(name, size), yes_or_no if size.is_option else value


def sizes(result: Result) -> Table:
    rows: list[Row] = []
    for name, own in result.sizes.items():
        rows += size_rows({name: own})
        details = result.bill.details[name]
        for _key, size, _value in each_size(own):
            for detail in (each for each in size.details if each.key in details):
                rows.append((of_block(name, _(detail.label)), detail.unit, details[detail.key]))
    for figure, *rest in size_rows(result.baseline_sizes):
        rows.append((_("{size}, without the retrofit", size=figure), *rest))
    return Table(_("Sizes"), (_("Size"), _("Unit"), _("Value")), rows)


def key_figures(result: Result) -> list[Row]:
    if not (finance := result.finance):
        return []
    currency, check = result.currency, result.validation
    fresh = [check.annual_profit] if check and check.fresh else []
    return [
        (_("Investment"), once(currency), result.investment),
        (_("Income"), yearly(currency), result.annual_income),
        (_("Cost, capital included"), yearly(currency), result.annual_cost),
        (_("Profit"), yearly(currency), result.annual_profit),
        *((_("Profit on fresh samples"), yearly(currency), profit) for profit in fresh),
        (_("Net present value"), once(currency), finance.npv),
        (_("Internal rate of return"), "%", percent(finance.irr)),
        (_("Simple payback"), _("years"), finance.payback_years),
    ]


def after_tax(result: Result) -> list[Row]:
    if not (finance := result.finance) or not finance.terms.tax_rate:
        return []
    return [
        (_("Net present value after tax"), once(result.currency), finance.after_tax.npv),
        (_("Rate of return after tax"), "%", percent(finance.after_tax.irr)),
    ]


def system_cost_rows(result: Result) -> list[Row]:
    """The figures that can rank cases with different baselines."""
    rows: list[Row] = [(_("Total annual cost"), yearly(result.currency), result.total_annual_cost)]
    if result.heat_cost is not None:
        unit = price_unit(result.currency, "MWh")
        rows.append((_("Levelised cost of heat"), unit, result.heat_cost))
    return rows


def target_cost(result: Result) -> list[Row]:
    if not (target := result.curtailment_target):
        return []
    unit = price_unit(result.currency, "MWh")
    return [(_("Cost of the last MWh saved"), unit, target.last_mwh_cost)]


def money(result: Result) -> Table:
    currency, rows = result.currency, [*key_figures(result), *after_tax(result)]
    if finance := result.finance:
        rows += [
            (_("Rate of return on own funds"), "%", percent(finance.after_tax.equity_irr)),
            (_("Loan"), once(currency), finance.loan),
            (_("Debt service"), yearly(currency), finance.debt_service),
            (_("Debt service cover"), _("times"), finance.debt_service_cover),
            (_("Debt service cover in a P90 year"), _("times"), finance.debt_service_cover_p90),
        ]
        if result.study.has_standing_wind:
            cost = finance.cost_per_mwh_wind_saved
            rows.append((_("Cost of wind saved"), price_unit(currency, "MWh"), cost))
        if counted := counted_co2(result, _("Cost of CO2 saved")):
            rows.append((counted, price_unit(currency, "t"), finance.cost_per_t_co2_saved))
    note = _(
        "Income is the fall in operating cost. Profit charges no interest on own funds, while net "
        "present value discounts the whole investment. The return on own funds is after the loan "
        "and any tax. Costs of wind and CO2 saved are before income. The total annual cost is the "
        "operating cost, net of sales, plus the annual cost of all that is built. “none” marks a "
        "figure that does not exist, such as a payback beyond the lifetime."
    )
    if finance and len(set(finance.incomes)) > 1:
        cover = _("The cover is that of the loan's worst year, and P90 that of the first year.")
        note = sentences([note, cover])
    rows += [*system_cost_rows(result), *target_cost(result)]
    header = _("Figure"), _("Unit"), _("Value")
    return Table(_("Money"), header, rows, sentences([finance_basis(), note]))


def money_items(result: Result) -> dict[str, tuple[MoneyUnit, Mapping[str, float]]]:
    """The unit and the parts of each total. A cost that the study does not have is left out."""
    cases = result.baseline.cost_items, result.retrofitted.cost_items
    income = {item: x for item, x in result.income_items.items() if any(c[item] for c in cases)}
    return {
        _("Investment by item"): (once(result.currency), result.bill.investment_items),
        _("Income by item"): (yearly(result.currency), income),
        _("Cost by item"): (yearly(result.currency), result.bill.annual_cost_items),
    }


def items(result: Result) -> Iterator[Table]:
    for title, (unit, parts) in money_items(result).items():
        rows = [(item_label(item), amount) for item, amount in parts.items()]
        yield Table(title, (_("Item"), unit), [*rows, (_("Total"), sum(parts.values()))])


def year_columns() -> dict[str, str]:
    """The heading of each sum of money in a `Year`."""
    return {
        "net_cash_flow": _("Net cash flow"),
        "present_value": _("Present value"),
        "interest": _("Interest"),
        "repayment": _("Repayment"),
        "loan_balance": _("Loan balance"),
        "depreciation": _("Depreciation"),
        "project_tax": _("Tax without the loan"),
        "project_flow": _("Project flow after tax"),
        "equity_tax": _("Tax with the loan"),
        "equity_flow": _("Flow to own funds"),
    }


def cash_flow_note() -> str:
    return _(
        "In constant prices, at the end of each year. Net cash flow is income less running costs, "
        "before tax and the loan. Losses are not carried forward, and there is no residual value."
    )


def cash_flow(result: Result) -> Table:
    columns, finance = year_columns(), result.finance
    assert finance is not None
    if not finance.terms.tax_rate:
        for key in ("depreciation", "project_tax", "project_flow", "equity_tax"):
            del columns[key]
    header = _("Year"), *(headed(name, once(result.currency)) for name in columns.values())
    rows = [(year.year, *(getattr(year, key) for key in columns)) for year in finance.years]
    return Table(_("Cash flow and loan"), header, rows, cash_flow_note())


def term_labels() -> dict[str, tuple[str, str]]:
    """The name and the unit of each of the `Terms`."""
    return {
        "discount_rate": (_("Discount rate"), "%"),
        "lifetime": (_("Lifetime"), _("years")),
        "equity_share": (_("Share of own funds"), "%"),
        "loan_rate": (_("Loan rate"), "%"),
        "loan_term": (_("Loan term"), _("years")),
        "tax_rate": (_("Tax rate"), "%"),
        "depreciation_term": (_("Depreciation term"), _("years")),
    }


def terms(result: Result) -> Table:
    assert result.finance is not None
    values = result.finance.terms._asdict()
    rows = [
        (name, unit, Exact(values[key] * (100 if unit == "%" else 1)))
        for key, (name, unit) in term_labels().items()
    ]
    return Table(_("Terms"), (_("Input"), _("Unit"), _("Value")), rows)

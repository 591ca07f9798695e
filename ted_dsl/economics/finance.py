"""The project as a lender sees it: in constant prices, and paid at each year's end.

With net = income less running costs, in each year from 1:

    project flow = net - tax_rate * max(net - depreciation, 0)
    equity flow  = net - debt service - tax_rate * max(net - depreciation - interest, 0)
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np

from ted_dsl.economics.annuity import annuity, annuity_share, capital_recovery_factor, part_of_year
from ted_dsl.study.economics import Economics
from ted_dsl.study.financing import Financing


class Terms(NamedTuple):
    """`economics` and `financing` together, with the defaults filled in. Terms are in years."""

    discount_rate: float
    lifetime: float
    equity_share: float
    loan_rate: float
    loan_term: float
    tax_rate: float
    depreciation_term: float


class Year(NamedTuple):
    """One row of the cash flow. Year 0 is the investment."""

    year: int
    share: float  # of a full year's flows; below 1 in the last part of a broken lifetime
    net_cash_flow: float  # before tax and the loan
    present_value: float
    interest: float
    repayment: float
    loan_balance: float
    depreciation: float
    project_tax: float  # as if there were no loan
    project_flow: float
    equity_tax: float
    equity_flow: float


@attrs.frozen
class AfterTax:
    """The return on the whole investment, and on the own funds in it."""

    npv: float
    irr: float | None
    equity_irr: float | None


@attrs.frozen
class Finance:
    """Figures are before tax, but for `after_tax`. One that does not exist is None."""

    npv: float
    irr: float | None
    payback_years: float | None  # None where it does not come within the lifetime
    loan: float
    debt_service: float
    debt_service_cover: float | None  # in the worst year of the loan
    debt_service_cover_p90: float | None  # in the first year
    after_tax: AfterTax
    cost_per_mwh_wind_saved: float | None
    cost_per_t_co2_saved: float | None
    terms: Terms
    years: tuple[Year, ...]
    incomes: tuple[float, ...]  # of each whole year, from the first

    def to_dict(self) -> dict[str, Any]:
        left_out = "terms", "years", "incomes"
        return attrs.asdict(self, filter=lambda field, _: field.name not in left_out)


def terms_of(economics: Economics, financing: Financing) -> Terms:
    rate, lifetime = economics.discount_rate, economics.lifetime
    return Terms(
        discount_rate=rate,
        lifetime=lifetime,
        equity_share=economics.equity_share,
        loan_rate=rate if financing.loan_rate is None else financing.loan_rate,
        loan_term=min(financing.loan_term or lifetime, lifetime),
        tax_rate=financing.tax_rate,
        depreciation_term=financing.depreciation_term or lifetime,
    )


def internal_rate(investment: float, yearly: float, years: float) -> float | None:
    """The rate at which equal yearly returns just repay the investment."""
    if investment <= 0 or yearly <= 0:
        return None
    low, high = -1.0, yearly / investment
    for _ in range(200):
        rate = (low + high) / 2
        overflows = rate <= -1 or -years * math.log1p(rate) > 700
        if overflows or capital_recovery_factor(rate, years) < yearly / investment:
            low = rate
        else:
            high = rate
    return high


def internal_rate_of(flows: Sequence[float]) -> float | None:
    """The rate at which an outlay and the flows after it are worth zero; of several, the highest.

    Own funds can have several, where tax and the loan turn some late years negative.
    """
    if flows[0] >= 0:
        return None
    roots = np.roots(flows)  # each is 1 + rate
    real = roots.real[(np.abs(roots.imag) < 1e-9) & (roots.real > 0)]
    return float(real.max()) - 1 if len(real) else None


def _years(
    terms: Terms, investment: float, nets: Sequence[float], service: float
) -> Iterator[Year]:
    balance = (1 - terms.equity_share) * investment
    paid, own = -investment, balance - investment
    yield Year(0, 0.0, paid, paid, 0.0, 0.0, balance, 0.0, 0.0, paid, 0.0, own)
    depreciated_for = min(terms.depreciation_term, terms.lifetime)
    for year, net in enumerate(nets, 1):
        share = annuity_share(year, terms.lifetime, terms.discount_rate)
        flow, interest = share * net, terms.loan_rate * balance
        payment = annuity_share(year, terms.loan_term, terms.loan_rate) * service
        balance = balance + interest - payment if year < terms.loan_term else 0.0
        depreciation = part_of_year(year, depreciated_for) * investment / terms.depreciation_term
        project_tax = terms.tax_rate * max(flow - depreciation, 0)
        equity_tax = terms.tax_rate * max(flow - depreciation - interest, 0)
        yield Year(
            year=year,
            share=share,
            net_cash_flow=flow,
            present_value=flow / (1 + terms.discount_rate) ** year,
            interest=interest,
            repayment=payment - interest,
            loan_balance=balance,
            depreciation=depreciation,
            project_tax=project_tax,
            project_flow=flow - project_tax,
            equity_tax=equity_tax,
            equity_flow=flow - payment - equity_tax,
        )


def _payback(investment: float, nets: Sequence[float], lifetime: float) -> float | None:
    """When the net incomes first add up to the investment."""
    outstanding = investment
    for years_before, net in enumerate(nets):
        if 0 < outstanding <= net:
            years = years_before + outstanding / net
            return years if years <= lifetime else None
        outstanding -= net
    return None


def appraise(
    economics: Economics,
    financing: Financing,
    *,
    investment: float,
    annual_income: float,
    yearly_costs: float,
    incomes: Sequence[float] | None = None,
    p90_income: float | None = None,
    wind_saved_mwh: float = 0.0,
    co2_saved_t: float = 0.0,
) -> Finance:
    """The project's return, its loan, and the annual cost of what it saves.

    Where years differ, `incomes` has that of each, and `annual_income` is their levelised mean.
    """
    terms, net = terms_of(economics, financing), annual_income - yearly_costs
    loan = (1 - terms.equity_share) * investment
    service = capital_recovery_factor(terms.loan_rate, terms.loan_term) * loan
    if incomes is None:
        incomes = [annual_income] * math.ceil(terms.lifetime)
    nets = [income - yearly_costs for income in incomes]
    years = tuple(_years(terms, investment, nets, service))
    if min(nets) == max(nets):  # this also suits a lifetime that is no whole number of years
        irr = internal_rate(investment, net, terms.lifetime)
    else:
        irr = internal_rate_of([each.net_cash_flow for each in years])
    annual_cost = annuity(economics) * investment + yearly_costs

    def cover(income: float | None) -> float | None:
        return (income - yearly_costs) / service if service > 0 and income is not None else None

    return Finance(
        npv=net / capital_recovery_factor(terms.discount_rate, terms.lifetime) - investment,
        irr=irr,
        payback_years=_payback(investment, nets, terms.lifetime) if investment > 0 else None,
        loan=loan,
        debt_service=service,
        debt_service_cover=cover(min(incomes[: math.ceil(terms.loan_term)])),
        debt_service_cover_p90=cover(p90_income),
        after_tax=AfterTax(
            npv=sum(each.project_flow / (1 + terms.discount_rate) ** each.year for each in years),
            irr=internal_rate_of([each.project_flow for each in years]),
            equity_irr=internal_rate_of([each.equity_flow for each in years]),
        ),
        cost_per_mwh_wind_saved=annual_cost / wind_saved_mwh if wind_saved_mwh > 1e-3 else None,
        cost_per_t_co2_saved=annual_cost / co2_saved_t if co2_saved_t > 1e-3 else None,
        terms=terms,
        years=years,
        incomes=tuple(incomes),
    )

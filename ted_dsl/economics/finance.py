"""The project as a lender sees it: before tax, in constant prices, paid at each year's end."""

import math
from typing import NamedTuple

import attrs

from ted_dsl.economics.annuity import annuity, capital_recovery_factor
from ted_dsl.study.economics import Economics


class Year(NamedTuple):
    """One row of the cash flow. Year 0 is the investment."""

    year: int
    share: float  # of a full year's flows; below 1 in the last part of a broken lifetime
    net_cash_flow: float
    present_value: float
    interest: float
    repayment: float
    loan_balance: float


@attrs.frozen
class Finance:
    """A figure that does not exist is None."""

    npv: float
    irr: float | None
    payback_years: float | None  # None where it does not come within the lifetime
    loan: float
    debt_service: float
    debt_service_cover: float | None
    cost_per_mwh_wind_saved: float | None
    cost_per_t_co2_saved: float | None
    years: tuple[Year, ...]

    def to_dict(self) -> dict[str, float | None]:
        return attrs.asdict(self, filter=lambda field, _: field.name != "years")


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


def appraise(
    economics: Economics,
    *,
    investment: float,
    annual_income: float,
    yearly_costs: float,
    wind_saved_mwh: float,
    co2_saved_t: float,
) -> Finance:
    """The project's return, its loan, and the annual cost of what it saves."""
    rate, lifetime = economics.discount_rate, economics.lifetime
    net = annual_income - yearly_costs
    recovery = capital_recovery_factor(rate, lifetime)
    loan = balance = (1 - economics.equity_share) * investment
    service = recovery * loan
    years = [Year(0, 0.0, -investment, -investment, 0.0, 0.0, loan)]
    for year in range(1, math.ceil(lifetime) + 1):
        # A last part of a year is weighted so that the rows add up to the annuity formula.
        part = min(lifetime - year + 1, 1)
        share = 1.0 if part == 1 else (1 + rate) / capital_recovery_factor(rate, part)
        interest = rate * balance
        repayment = share * service - interest
        balance = balance - repayment if year < lifetime else 0.0
        present = share * net / (1 + rate) ** year
        years.append(Year(year, share, share * net, present, interest, repayment, balance))
    annual_cost = annuity(economics) * investment + yearly_costs
    return Finance(
        npv=net / recovery - investment,
        irr=internal_rate(investment, net, lifetime),
        payback_years=investment / net if 0 < investment <= net * lifetime else None,
        loan=loan,
        debt_service=service,
        debt_service_cover=net / service if service else None,
        cost_per_mwh_wind_saved=annual_cost / wind_saved_mwh if wind_saved_mwh > 1e-3 else None,
        cost_per_t_co2_saved=annual_cost / co2_saved_t if co2_saved_t > 1e-3 else None,
        years=tuple(years),
    )

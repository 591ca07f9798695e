import numpy as np
import numpy_financial as npf
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ted_dsl
from ted_dsl.economics.annuity import annuity
from ted_dsl.economics.finance import appraise, internal_rate_of
from ted_dsl.study.economics import Economics
from ted_dsl.study.financing import Financing
from tests.small_specs import TWO_HOURS, write

rates = st.just(0.0) | st.floats(0.001, 0.3) | st.floats(-0.1, -0.001)


def finance(net, rate=0.05, lifetime=20, equity=0.0, investment=1e6, **financing):
    return appraise(
        Economics(discount_rate=rate, lifetime=lifetime, equity_share=equity),
        Financing(**financing),
        investment=investment,
        annual_income=net + 500,
        yearly_costs=500,
        wind_saved_mwh=100 if investment else 0,
        co2_saved_t=0,
    )


@pytest.mark.parametrize(
    ("rate", "equity", "yearly"), [(0, 0, 50_000), (0.05, 0, 80_242.59), (0.05, 1, 50_000)]
)
def test_a_million_over_twenty_years_costs_the_textbook_amount(rate, equity, yearly):
    terms = Economics(discount_rate=rate, lifetime=20, equity_share=equity)
    assert 1e6 * annuity(terms) == pytest.approx(yearly, abs=0.005)


@pytest.mark.filterwarnings("ignore::RuntimeWarning:numpy_financial")
@given(st.floats(1e4, 2e6), rates, st.integers(1, 40), st.floats(0, 0.9))
def test_returns_and_loan_agree_with_numpy_financial(net, rate, years, equity):
    found, flows, loan = (
        finance(net, rate, years, equity),
        [-1e6] + [net] * years,
        1e6 * (1 - equity),
    )
    assert found.npv == pytest.approx(npf.npv(rate, flows), abs=1e-3)
    assert found.irr == pytest.approx(npf.irr(flows), abs=1e-8)
    assert found.debt_service_cover == pytest.approx(net / npf.pmt(rate, years, -loan))
    assert found.years[-1].interest == pytest.approx(npf.ipmt(rate, years, years, -loan), abs=1e-3)


@given(rates, st.floats(1, 40))
def test_rows_add_up_whatever_the_lifetime(rate, lifetime):
    found = finance(1e5, rate, lifetime)
    assert sum(year.present_value for year in found.years) == pytest.approx(found.npv, abs=1e-2)
    assert sum(year.repayment for year in found.years) == pytest.approx(1e6)


def test_payback_must_come_within_the_lifetime():
    assert finance(1e5).payback_years == 10
    assert finance(4e4).payback_years is None


def test_a_project_that_never_earns_has_no_rate_of_return():
    assert (finance(-1).irr, finance(-1).payback_years) == (None, None)


def test_building_nothing_is_worth_nothing():
    found = finance(0, investment=0).to_dict()
    assert {*found.pop("after_tax").values(), *found.values()} == {0, None}


@pytest.mark.filterwarnings("ignore::RuntimeWarning:numpy_financial")
@given(st.floats(1.5e5, 9e5), rates, st.integers(1, 20), st.floats(0, 0.5), st.integers(1, 30))
def test_tax_and_the_loans_own_terms_agree_with_numpy_financial(net, rate, term, tax, written_off):
    terms = {"loan_rate": rate, "loan_term": term, "depreciation_term": written_off}
    found, years = finance(net, equity=0.3, tax_rate=tax, **terms), np.arange(1, 21)
    service = npf.pmt(rate, term, -7e5) * (years <= term)
    interest = npf.ipmt(rate, years, term, -7e5) * (years <= term)
    taxable = net - 1e6 / written_off * (years <= written_off)
    project = [-1e6, *(net - tax * np.maximum(taxable, 0))]
    equity = [-3e5, *(net - service - tax * np.maximum(taxable - interest, 0))]
    assert [year.equity_flow for year in found.years] == pytest.approx(equity, abs=1e-3)
    assert found.after_tax.npv == pytest.approx(npf.npv(0.05, project), abs=1e-3)
    assert found.after_tax.irr == pytest.approx(npf.irr(project), abs=1e-8)
    assert found.debt_service_cover == pytest.approx(net / service[0])
    assert found.npv == finance(net).npv
    if equity[-1] > 0 < min(equity[1:]):
        assert found.after_tax.equity_irr == pytest.approx(npf.irr(equity), abs=1e-8)


@given(rates, st.floats(1, 20), st.floats(1, 20))
def test_a_loan_is_repaid_and_the_plant_written_off_whatever_their_terms(rate, loan, written_off):
    years = finance(1e5, loan_rate=rate, loan_term=loan, depreciation_term=written_off).years
    assert sum(year.repayment for year in years) == pytest.approx(1e6)
    assert sum(year.depreciation for year in years) == pytest.approx(1e6)


def test_of_two_rates_of_return_the_higher_counts():
    assert internal_rate_of([-1, 2.2, -1.12]) == pytest.approx(0.4)  # and -0.2


def test_without_own_funds_they_have_no_return():
    assert finance(2e5).after_tax.equity_irr is None


def test_an_investment_that_is_avoided_has_no_loan_to_cover():
    found = finance(1e5, investment=-1e6)
    assert (found.irr, found.debt_service_cover, found.after_tax.irr) == (None, None, None)


def test_a_real_rate_may_be_negative(tmp_path):
    rates = {"economics.discount_rate": "-1 %", "financing.loan_rate": "-2 %"}
    study = ted_dsl.load(write(tmp_path, TWO_HOURS + "financing {}"), overrides=rates)
    found = ted_dsl.solve(study).finance
    flows = [year.net_cash_flow for year in found.years]
    assert found.npv == pytest.approx(sum(flow / 0.99**year for year, flow in enumerate(flows)))
    assert found.debt_service == pytest.approx(npf.pmt(-0.02, 20, -found.loan))

import numpy_financial as npf
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ted_dsl.economics.annuity import annuity
from ted_dsl.economics.finance import appraise
from ted_dsl.study.economics import Economics

rates = st.just(0.0) | st.floats(0.001, 0.3)


def finance(net, rate=0.05, lifetime=20, equity=0.0, investment=1e6):
    return appraise(
        Economics(discount_rate=rate, lifetime=lifetime, equity_share=equity),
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
    assert set(finance(0, investment=0).to_dict().values()) == {0, None}

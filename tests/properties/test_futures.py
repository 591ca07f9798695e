"""Years that differ and futures that may come, on generated fleets."""

import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ted_dsl
from ted_dsl.study.periods import if_certain
from tests.properties.fleets import (
    amounts,
    another_year,
    changing,
    in_futures,
    noise,
    regions,
    sizes,
    studies,
)
from tests.properties.schedule_check import checked_income
from tests.properties.test_everyday import at_sizes, turnover
from tests.properties.test_stopping import half_as_often, with_stops

SHORT = regions(general=False).filter(lambda study: study.season.steps <= 12)


def slack(result):
    return 1e-6 * turnover(result.study, result.baseline.operating_cost) + 1e-2


@half_as_often
@given(SHORT, amounts(0.05, 0.95))
def test_years_that_are_all_alike_equal_one_year(study, chance):
    copies = [[attrs.evolve(study) for _ in range(2)] for _ in range(2)]  # each is dispatched
    years = in_futures([2030, 2033], base=(1 - chance, copies[0]), other=(chance, copies[1]))
    one, several = ted_dsl.solve(study), ted_dsl.solve(years)
    assert several.annual_profit == pytest.approx(one.annual_profit, abs=noise(one))
    assert several.baseline.operating_cost == pytest.approx(
        one.baseline.operating_cost, abs=slack(one)
    )


@half_as_often
@given(SHORT, st.data())
def test_a_future_with_no_chance_changes_nothing(study, data):
    other = data.draw(another_year(study))
    alone = ted_dsl.solve(study)
    with_it = ted_dsl.solve(in_futures([2030], base=(1.0, [study]), other=(0.0, [other])))
    assert with_it.to_dict() | {"future": None} == alone.to_dict()
    assert with_it.future.scenarios["other"].npv is not None


@half_as_often
@given(changing(SHORT | studies(ramps=True, teds=2)))
def test_schedules_earn_the_income_and_the_npv_is_the_mean_of_the_futures(study):
    result = ted_dsl.solve(study)
    assert checked_income(result) == pytest.approx(result.annual_income, abs=slack(result))
    assert sum(result.income_items.values()) == pytest.approx(
        result.annual_income, abs=slack(result)
    )
    futures = result.future.scenarios.values()
    assert np.dot([each.chance for each in futures], [each.npv for each in futures]) == (
        pytest.approx(result.finance.npv, abs=slack(result))
    )
    in_rows = sum(year.present_value for year in result.finance.years)
    assert in_rows == pytest.approx(result.finance.npv, abs=slack(result))


@half_as_often
@given(changing(SHORT))
def test_no_regret_is_below_zero_where_the_optimum_is_proved(study):
    cases = {each.name: if_certain(study, each) for each in study.futures.futures}
    results = ted_dsl.Comparison({k: ted_dsl.solve(x) for k, x in (cases | {"all": study}).items()})
    for origin, in_cases in results.regret().items():
        for name, valued in in_cases.items():
            assert results[name].search.optimum.bound is not None
            assert valued.regret >= -noise(results[name])
            if origin == "all" != name:  # two routes to the same figure
                own = results["all"].future.scenarios[name].annual_profit
                assert valued.design.annual_profit == pytest.approx(own, abs=slack(results[name]))


@half_as_often
@given(SHORT, sizes, st.data())
def test_plants_may_stop_in_one_future_alone(plain, size, data):
    plain = at_sizes(plain, size)
    stopping = data.draw(with_stops(plain))
    both = ted_dsl.solve(in_futures([2030], base=(0.25, [plain]), other=(0.75, [stopping])))
    alone = [ted_dsl.solve(study).annual_income for study in (plain, stopping)]
    assert both.annual_income == pytest.approx(np.dot([0.25, 0.75], alone), abs=20 * slack(both))

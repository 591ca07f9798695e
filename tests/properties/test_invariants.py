import attrs
import numpy as np
import numpy_financial as npf
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ted_dsl
from ted_dsl.simulation.options import Options
from ted_dsl.simulation.plan import make_plan
from ted_dsl.simulation.policy import Policy
from ted_dsl.simulation.simulation import Simulation
from ted_dsl.study.blocks.ted import Sizes
from ted_dsl.study.constraints import Constraint, Term
from tests.properties.fleets import (
    amounts,
    design,
    everyday,
    noise,
    regions,
    replacing,
    sizes,
    studies,
    turnover,
)
from tests.properties.schedule_check import checked_cost, checked_income

ENGINES = st.sampled_from(["lp", "auto"])
FOR_THE_FAST_ENGINE = studies() | regions(general=False) | everyday(regions(general=False))
slow = settings(max_examples=max(settings().max_examples // 4, 1))
broad = settings(max_examples=settings().max_examples * 5)


def run(study, engine, size):
    with Simulation(make_plan(study, Options(engine=engine, threads=1))) as simulation:
        return simulation.run(size and design(study, size))


def flat(study, size):
    return np.concatenate(list(design(study, size).values()))


def with_equipment_at(study, factor):
    (block,) = study.prices
    dearer = {key: factor * getattr(block.model, key) for key in Sizes._fields}
    model = attrs.evolve(block.model, **dearer)
    return replacing(study, prices=(attrs.evolve(block, model=model),))


def priced_by_hand(study, chosen):
    """The investment in these sizes, and its yearly upkeep."""
    quote = study.prices[0].model
    unit_prices = [quote.boiler_power, quote.storage_power, quote.storage_energy]
    bought = [(np.dot(unit_prices, chosen[ted.name]), quote.fixed_om) for ted in study.teds]
    bought += [(pump.price * chosen[pump.name].power, pump.fixed_om) for pump in study.heat_pumps]
    return sum(price for price, _ in bought), sum(price * share for price, share in bought)


def close_to(cost, study):
    return pytest.approx(cost, abs=1e-7 * turnover(study) + 1e-4)


@broad
@given(FOR_THE_FAST_ENGINE, sizes)
def test_engines_agree_and_the_fast_one_needs_no_help(study, size):
    with Simulation(make_plan(study, Options(engine="fast", threads=1))) as simulation:
        dispatcher = simulation.dispatcher
        (case,) = dispatcher.cases(simulation.job(design(study, size), range(1)))
        alone = dispatcher.engines().fast(case.steering).solve(case, True)
        columns = simulation.schedule_columns(design(study, size), Policy(), 0)
    by_lp, by_hand = (
        run(study, "lp", size).costs[0],
        checked_cost(study, design(study, size), columns),
    )
    assert [alone.cost, alone.cost] == close_to([by_lp, by_hand], study)


@broad
@given(
    st.integers(1, 2).flatmap(lambda teds: studies(ramps=True, teds=teds))
    | regions()
    | everyday(regions()),
    sizes,
)
def test_schedules_keep_every_balance_limit_and_ramp(study, size):
    with Simulation(make_plan(study, Options(threads=1))) as simulation:
        columns = simulation.schedule_columns(design(study, size), Policy(), 0)
    cost = checked_cost(study, design(study, size), columns)
    assert cost == close_to(run(study, "lp", size).costs[0], study)


@broad
@given(FOR_THE_FAST_ENGINE | regions(), ENGINES, sizes, sizes)
def test_income_starts_at_zero_rises_is_concave_and_lies_under_its_tangents(study, engine, a, b):
    points = [(0, 0, 0), a, b, np.maximum(a, b), np.add(a, b) / 2]
    with Simulation(make_plan(study, Options(engine=engine, threads=1))) as simulation:
        baseline = simulation.run(None).cost
        runs = [simulation.run(design(study, Sizes(*map(float, each)))) for each in points]
    at_zero, at_a, at_b, at_larger, halfway = (baseline - each.cost for each in runs)
    slack = 1e-7 * turnover(study, baseline) + 1e-4
    assert abs(at_zero) <= slack
    assert -slack <= at_a <= at_larger + slack
    assert halfway >= (at_a + at_b) / 2 - slack
    assert at_b <= at_a - runs[1].slope @ (flat(study, b) - flat(study, a)) + slack


@pytest.mark.filterwarnings("ignore:invalid value:RuntimeWarning:numpy_financial")  # at a rate of 0
@given(studies(ramps=True) | regions() | everyday(regions()))
def test_profit_and_npv_follow_from_the_schedules_and_the_price_list(study):
    result = ted_dsl.solve(study)
    data, scale = result.to_dict(), turnover(study, result.baseline.operating_cost)
    investment, upkeep = priced_by_hand(study, result.sizes)
    net_cash_flow = checked_income(result) - upkeep
    terms, slack = (study.economics.discount_rate, study.economics.lifetime), 1e-7 * scale + 1e-3
    repayment, present_value_of_one = -npf.pmt(*terms, investment), -npf.pv(*terms, 1)
    assert data["investment"] == pytest.approx(investment)
    assert data["annual_profit"] == pytest.approx(net_cash_flow - repayment, abs=slack)
    assert data["finance"]["npv"] == pytest.approx(
        present_value_of_one * net_cash_flow - investment, abs=present_value_of_one * slack
    )
    for total, parts in data["items"].items():
        assert sum(parts.values()) == pytest.approx(data[total], abs=1e-8 * scale + 1e-3)
    assert abs(data["optimizer"]["profit_bound"] - data["annual_profit"]) <= noise(result)


@slow
@given(studies() | regions(), st.sampled_from([1e-3, 7.8, 1e4]))
def test_scaling_all_prices_scales_profit(study, k):
    economics = study.economics
    scaled = replacing(
        with_equipment_at(study, k),
        fuels=tuple(attrs.evolve(fuel, price=k * fuel.price) for fuel in study.fuels),
        markets=tuple(
            attrs.evolve(m, price=k * m.price, import_fee=k * m.import_fee) for m in study.markets
        ),
        heat_pumps=tuple(attrs.evolve(pump, price=k * pump.price) for pump in study.heat_pumps),
    )
    scaled = attrs.evolve(
        scaled,
        economics=attrs.evolve(
            economics,
            carbon_price=k * economics.carbon_price,
            curtailment_price=k * economics.curtailment_price,
        ),
    )
    result = ted_dsl.solve(study)
    assert ted_dsl.solve(scaled).annual_profit / k == pytest.approx(
        result.annual_profit, abs=noise(result)
    )


@slow
@given(studies() | regions(), amounts(1, 3), amounts(0, 2e7))
def test_dearer_equipment_or_a_budget_never_raises_the_best_profit(study, factor, budget):
    result = ted_dsl.solve(study)
    rule = Constraint("bank", "budget", {Term("", "investment"): 1.0}, -np.inf, budget)
    limited = ted_dsl.solve(attrs.evolve(study, size_constraints=(rule,)))
    dearer = ted_dsl.solve(with_equipment_at(study, factor))
    assert max(limited.annual_profit, dearer.annual_profit) <= result.annual_profit + noise(result)
    assert limited.investment <= budget * (1 + 1e-6) + 1e-3


@slow
@given(studies(), st.sampled_from(["ipcg", "cg"]))
def test_no_optimizer_beats_the_bound_or_leaves_the_limits(study, optimizer):
    exact, other = ted_dsl.solve(study), ted_dsl.solve(study, optimizer=optimizer)
    assert other.annual_profit <= exact.search.optimum.bound + 1e-7 * exact.baseline.operating_cost
    for size, limits in zip(other.sizes["ted0"], study.teds[0].limits.values(), strict=True):
        assert limits.low <= size <= limits.high

import pytest

import ted_dsl
from ted_dsl.language import evaluate
from ted_dsl.study.blocks.plants import Condensing
from ted_dsl.study.constraints import Term, size_term
from tests.small_specs import GAS_TOWN, OWNER, two_hours, write

HALF_HOURS = "season { start = 2022-01-10, length = 1 h, step = 30 min, per_year = 100 }"
OLD = Term("old", "power", summed=True)


def rule_of(folder, comparison):
    changes = {"season.length": "1 h", "season.step": "30 min"}
    (rule,) = two_hours(folder, changes, f"constraint c {{ {comparison} }}").step_constraints
    return rule


def test_a_total_weighs_each_step_by_its_length_and_not_by_per_year(tmp_path):
    rule = rule_of(tmp_path, "total(old.power) <= 0.012 GWh")
    assert rule.is_total
    assert 0.5 * rule.upper / rule.terms[OLD] == pytest.approx(12)


def test_series_inside_a_total_go_to_its_coefficient_and_its_bound(tmp_path):
    rule = rule_of(tmp_path, "total(by_step([1, 2]) * old.power - by_step([4, 6] MW)) >= 1 MWh")
    assert [*rule.terms[OLD], rule.lower] == pytest.approx([0.5, 1, 6])


def test_a_mean_is_a_total_over_the_length(tmp_path):
    rule = rule_of(tmp_path, "mean(old.power) <= 7 MW")
    assert (rule.terms[OLD], rule.upper) == pytest.approx((1, 14))


def test_a_size_inside_a_total_counts_for_the_whole_season(tmp_path):
    rule = rule_of(tmp_path, "total(old.power - by_step([1, 3]) * retrofit.boiler_power) <= 0")
    assert rule.terms == pytest.approx({OLD: 0.25, size_term("retrofit", "boiler_power"): -1})


def test_a_heat_pumps_power_is_its_input_inside_a_total_and_its_size_outside(tmp_path):
    spec = GAS_TOWN + OWNER + "constraint c { total(river.power) <= 2 h * river.power }"
    (rule,) = ted_dsl.load(write(tmp_path, spec)).step_constraints
    assert rule.terms == {Term("river", "power", summed=True): 0.5, size_term("river", "power"): -1}


@pytest.mark.parametrize(
    ("comparison", "words"),
    [
        ("total(old.power) <= 1 h * unit.power", "unit.power, which varies"),
        ("total(old.power) <= by_step([1, 2] MWh)", "compared with a series"),
        ("total(old.power) <= by_step([1, 2] h) * retrofit.boiler_power", "with a series"),
        ("total(old.power) * by_step([1, 2]) <= 1 MWh", "multiplied or divided by a series"),
        ("total(old.power) * 1 CNY/MWh <= investment", "compared with investment"),
        ("total(investment) <= 1 CNY·h", "cannot take investment"),
        ("total(change(old.power)) <= 1 MW", "cannot take a change"),
        ("change(total(old.power)) <= 1 MW", "varies from step to step"),
        ("mean(total(old.power)) <= 1 MWh", "another total"),
        ("peak(old.power) <= 1 MW", "holds in every step"),
        ("old.power <= [1, 2] MW", "cannot hold a list"),
    ],
)
def test_what_a_total_cannot_be_mixed_with_is_named(tmp_path, comparison, words):
    with pytest.raises(ted_dsl.TedError, match=words):
        rule_of(tmp_path, comparison)


@pytest.mark.parametrize(
    ("comparison", "coefficients", "lower"),
    [
        ("400 MW * old.on >= 0.1 GW", [1], 0.25),
        ("old.power >= 4 MW * old.on", [0.25, -1], 0),
        ("total(old.on) >= 30 min", [1], 1),
        ("old.on + old.power / 2000 kW >= 100 %", [1, 0.5], 1),
    ],
)
def test_a_term_may_be_a_plain_number(tmp_path, monkeypatch, comparison, coefficients, lower):
    monkeypatch.setattr(Condensing, "variables", {"power": "MW", "on": ""})
    rule = rule_of(tmp_path, comparison)
    assert [*rule.terms.values(), rule.lower] == pytest.approx([*coefficients, lower])


@pytest.mark.parametrize(
    ("expression", "value", "unit"),
    [
        ("total(by_step([2, 6] MW))", 4, "MWh"),
        ("total(3000 kW)", 3, "MWh"),
        ("total(by_step([2, 6] MW) * 10 EUR/MWh)", 40, "EUR"),
        ("mean(by_step([-2, 6] degC))", 2, "degC"),
        ("peak(by_step([-7, 6] kW))", 6, "kW"),
        ("peak([by_step([1, 2] MW), 5 MW])", [2, 5], "MW"),
    ],
)
def test_total_mean_and_peak_of_a_series_are_numbers(tmp_path, expression, value, unit):
    found = evaluate(write(tmp_path, HALF_HOURS), expression)
    assert (found.value, found.unit) == (pytest.approx(value), unit)


def test_the_mean_of_a_list_of_numbers_does_not_pass_for_the_list(tmp_path):
    with pytest.raises(ted_dsl.TedError, match="list of numbers"):
        evaluate(write(tmp_path, HALF_HOURS), "by_step([1, 3] / mean([1, 3]))")

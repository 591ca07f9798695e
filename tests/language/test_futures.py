"""`future`, `calendar_year` and `by_year` in a spec."""

import pytest

import ted_dsl
from ted_dsl import language
from ted_dsl.study.periods import period_studies
from tests.report import village

SPEC = village.REGION + village.RETROFIT
YEARS = "future { years = [2030, 2035] }\n"
DEAR = "future { scenarios = [dear], chances = [40] % }\n"


def load(folder, extra, overrides=None, scenario=None):
    return ted_dsl.load(village.write(folder, SPEC + extra), scenario, overrides)


def coal_prices(study):
    return [period.fuels[0].price.mean() for period in period_studies(study)]


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("calendar_year", 2030),
        ("by_year([2028, 2032, 2040], [10, 30, 0] MW)", 20),
        ("by_year([2031, 2032], [5 MW, 1 GW])", 5),
        ("by_year([2010, 2020], [5 MW, 1 GW])", 1000),
        ("by_year([2030], [7])", 7),
        ("by_year([2020, 2040], [-10 degC, 0 degC])", -5),
        ("by_year([2020, 2040], [0 .. 10 MW, 10 .. 30 MW])", [5, 20]),
        ("by_year([2020, 2040], [[1, 2], [3, 6]])", [2, 4]),
        ("mean(by_year([2020, 2040], [demand_now, 3 * demand_now]))", 200),
    ],
)
def test_a_value_is_that_of_the_first_year(tmp_path, expression, expected):
    spec = village.write(tmp_path, SPEC + YEARS + f"let demand_now = by_hour({[100] * 24} MW)\n")
    assert language.evaluate(spec, expression).value == pytest.approx(expected)


def test_without_years_it_is_the_year_in_which_the_season_starts(tmp_path):
    price = {"coal.price": "calendar_year * 1 CNY/t"}
    assert coal_prices(load(tmp_path, "", price)) == [2024]
    assert coal_prices(load(tmp_path, "future { years = [calendar_year, 2026] }", price)) == [
        *(2024, 2026)
    ]


def test_a_let_that_the_years_use_follows_the_year_afterwards(tmp_path):
    extra = "let now = calendar_year\nfuture { years = [now + 1, now + 3] }"
    assert coal_prices(load(tmp_path, extra, {"coal.price": "now * 1 CNY/t"})) == [2025, 2027]


def test_a_users_own_names_win(tmp_path):
    extra = "let calendar_year = 7\nlet future = 2\n"
    study = load(tmp_path, extra, {"coal.price": "calendar_year * future * 1 CNY/t"})
    assert (coal_prices(study), study.futures) == ([14], None)
    study = load(tmp_path, "scenario future { coal.price = 5 CNY/t }", scenario="future")
    assert coal_prices(study) == [5]


def test_whole_numbers_round_an_interpolation_and_nothing_else(tmp_path):
    extra = "let count = by_year([2029, 2032], [10, 12])\n" + YEARS
    extra += "wind hill using weibull { turbines = count, rated_power = 1 MW, shape = 2, "
    extra += "scale = 8 m/s, cut_in = 3 m/s, rated_speed = 11 m/s, cut_out = 25 m/s }\n"
    study = load(tmp_path, extra + "scenario more { hill.turbines = 2 * count }")
    assert [period.farms[1].model.turbines for period in period_studies(study)] == [11, 12]
    assert not [each for each in study.warnings if "would fail" in each.message]
    with pytest.raises(ted_dsl.TedError, match="must be a whole number"):
        load(tmp_path, extra, {"count": "calendar_year / 7.5"})


def test_a_chosen_scenario_lies_under_every_future_and_changes_over_them_all(tmp_path):
    extra = DEAR + "scenario still { farm.power = 5 MW, coal.price = 50 CNY/t }"
    study = load(tmp_path, extra, scenario="still")
    assert coal_prices(study) == [50, 200]
    assert [each.farms[0].model.power.max() for each in period_studies(study)] == [5, 5]
    assert coal_prices(load(tmp_path, extra, {"coal.price": "70 CNY/t"})) == [70]


def test_periods_that_are_alike_are_dispatched_once(tmp_path):
    extra = "scenario late { coal.price = if(calendar_year < 2033, 100, 300) * 1 CNY/t }\n"
    extra += "future { years = [2030, 2032, 2035], scenarios = late, chances = 10 % }"
    assert coal_prices(load(tmp_path, extra)) == [100, 300]


def future_of(lines):
    return f"scenario other {{ {lines} }}\nfuture {{ scenarios = [other], chances = [10] % }}"


@pytest.mark.parametrize(
    ("extra", "message", "marked"),
    [
        ("future { years = [2035, 2030] }", "2030 comes after 2035", "[2035, 2030]"),
        ("future { years = [2030, 2030] }", "years must rise", "[2030, 2030]"),
        ("future { years = [2030, 2040] }", "2040 lies beyond the lifetime", "[2030, 2040]"),
        ("future { years = [1, 5] }", "at least 1900", "[1, 5]"),
        (f"future {{ years = {[*range(2000, 2061)]} }}", "above the limit of 60", "[2000"),
        ("future { scenarios = [dear], chances = [130] % }", "at most 100 %", "[130] %"),
        (
            "scenario b {}\nfuture { scenarios = [dear, b], chances = [60, 50] % }",
            "add up to 110 %",
            "[60, 50] %",
        ),
        ("future { scenarios = [deer], chances = [1] % }", "no scenario named deer", "deer"),
        ("future { scenarios = [dear, dear], chances = [1, 1] % }", "names dear twice", "dear]"),
        ("future { scenarios = [dear] }", "each scenario needs one chance", "[dear]"),
        (future_of("list.boiler_power = 1 CNY/kW"), "list.boiler_power must be the", "1 CNY/kW"),
        (future_of("retrofit.boiler_power = 9 MW"), "retrofit.boiler_power must be", "9 MW"),
        (future_of("economics.lifetime = 9 year"), "economics.lifetime must be", "9 year"),
        (future_of("season.per_year = 9"), "season.per_year must be", "9 }"),
        (future_of("financing.tax_rate = 9 %"), "financing.tax_rate must be", "9 %"),
        (future_of("solve.seed = 9"), "solve.seed must be", "9 }"),
        (future_of("operation.known = 2 h"), "adds a block to one future alone", "2 h"),
        (future_of("coal.price = [1, 2] CNY/t"), "another number of winters", "[1, 2]"),
        (future_of("coal.price = 2 MW"), r"\(in the future other\)", "2 MW"),
        ("let x = by_year([2030, 2020], [1, 2])", "years of by_year must rise", "by_year"),
        ("let x = by_year([2030, 2040], [1])", "a value for each of its 2 years", "by_year"),
        ("let x = by_year([1, 2], [2030, 2040])", "the years come first", "by_year"),
    ],
)
def test_an_error_names_its_cause_and_its_place(tmp_path, extra, message, marked):
    with pytest.raises(ted_dsl.TedError, match=message) as raised:
        load(tmp_path, extra)
    place = raised.value.diagnostics[0].place
    assert place.text[place.column - 1 :].startswith(marked)


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("list.fixed_om", "by_year([2030, 2040], [1, 2]) * 1 %/year", r"differs \(in 2035\)"),
        ("retrofit.storage_energy", "0 MWh .. calendar_year * 1 MWh", "storage_energy must be"),
        ("season.per_year", "calendar_year", "the season must be the same in all years"),
    ],
)
def test_what_is_built_cannot_differ_by_year(tmp_path, key, value, message):
    with pytest.raises(ted_dsl.TedError, match=message):
        load(tmp_path, YEARS, {key: value})


def test_the_hint_on_a_block_of_one_future_leads_to_a_spec_that_loads(tmp_path):
    study = load(tmp_path, future_of("operation.known = 2 h") + "\noperation { }")
    assert [period.operation.known for period in period_studies(study)] == [4, 2]


def test_by_year_follows_a_users_own_calendar_year(tmp_path):
    price = {"coal.price": "by_year([2030, 2040], [100, 200] CNY/t)"}
    study = load(tmp_path, "let calendar_year = 2035", price)
    assert (coal_prices(study), study.warnings) == ([150], load(tmp_path, "").warnings)


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ("let x = by_year([2030, 2040], [1, 2])", "by_year gives its value of 2024"),
        (
            future_of("coal.price = if(calendar_year < 2030, 100, 5) * 1 CNY/t"),
            "the future other changes nothing in 2024",
        ),
    ],
)
def test_years_that_are_forgotten_draw_a_warning(tmp_path, extra, message):
    assert message in str(load(tmp_path, extra).warnings)
    assert message not in str(load(tmp_path, extra, {"future.years": "[2024, 2031]"}).warnings)

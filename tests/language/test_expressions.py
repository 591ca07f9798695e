import pytest

import ted_dsl
from ted_dsl.language import evaluate
from tests.small_specs import FUXIN, TWO_HOURS, two_hours, write

SPRING = 'season { start = 2022-03-26, length = 71 h, timezone = "Europe/Berlin" }'


@pytest.mark.parametrize(
    ("expression", "unit", "expected"),
    [
        ("1 Gcal/h", "MW", 1.163),
        ("1500kW + 0.5 MW", "MW", 2),
        ("2 kt", "t", 2000),
        ("22 CNY/kVA/month", "CNY/MVA/year", 264_000),
        ("70 EUR/kW * 7.8 CNY/EUR", "CNY/MW", 546_000),
        ("1500 CNY/m³ * 2 m^3", "CNY", 3000),
        ("6 MW / 2 h", "MW/h", 3),
        ("-2^2 + 750_000 / 75e4", "", -3),
        ("200 MW * (1 - 4 %)", "MW", 192),
        ("95 °C - 40 degC", "K", 55),
        ("degrees_below(15 degC, 41 degF)", "K", 10),
        ("degrees_below(15 degC, -5 degC)", "K", 20),
        ("max(0, -3 MW)", "MW", 0),
        ("10 .. 20 GJ", "GJ", [10, 20]),
        ("２ × ［1，2，］ MW", "kW", [2000, 4000]),
    ],
)
def test_values_and_units(tmp_path, expression, unit, expected):
    assert evaluate(write(tmp_path, SPRING), expression, unit=unit).value == pytest.approx(expected)


def test_profiles_follow_the_local_clock_over_a_short_day(tmp_path):
    def series(expression):
        return evaluate(write(tmp_path, SPRING), expression).value.tolist()

    assert series(f"by_hour({list(range(24))})")[24:28] == [0, 1, 3, 4]
    assert series("by_day([1, 2, 3])") == [1] * 24 + [2] * 23 + [3] * 24
    assert series("by_weekday([1, 2, 3, 4, 5, 6, 7])") == [6] * 24 + [7] * 23 + [1] * 24
    assert set(series(f"by_month({list(range(1, 13))}) * by_week([2])")) == {6}


@pytest.mark.parametrize("swing", ["55 K", "55 degC", "55 °C", "99 degF"])
def test_a_temperature_swing_is_a_difference(swing):
    study = ted_dsl.load(FUXIN, overrides={"quote.temperature_swing": swing})
    assert study.prices[0].model.temperature_swing == pytest.approx(55)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "gbk"])
def test_a_spec_reads_the_same_however_it_is_saved(tmp_path, encoding):
    text = TWO_HOURS.replace("chp unit", "chp 阜新1").replace("  ", "\t").replace("\n", "\r\n")
    text = text.replace("20 MW", "20MW" if encoding == "gbk" else "20\xa0MW").replace(" = ", "＝")
    (path := tmp_path / "saved.ted").write_bytes(text.encode(encoding))
    study = ted_dsl.load(path)
    assert [plant.name for plant in study.plants] == ["old", "阜新1"]
    assert ted_dsl.solve(study).annual_profit == pytest.approx(768_000)


def test_a_change_reaches_copies_and_overrides_beat_the_scenario(tmp_path):
    extra = (
        "condensing twin like old {}\nscenario s { old.power = 0 .. 7 MW, coal.price = 2 CNY/t }"
    )
    path = write(tmp_path, TWO_HOURS + extra)
    study = ted_dsl.load(path, "s", {"coal.price": "300 CNY/t"})
    assert (study.plants[1].name, study.plants[1].power.high) == ("twin", 7)
    assert study.fuels[0].price[0] == 300
    assert ted_dsl.load(path).plants[1].power.high == 200


def test_constraints_convert_their_units(tmp_path):
    rule = "constraint c { 2 * change(old.power) + 30 MW/h <= 1 MW/min }"
    (found,) = two_hours(tmp_path, extra=rule).step_constraints
    assert [*found.terms.values(), found.upper] == pytest.approx([1, -1, 15])


@pytest.mark.parametrize(
    ("extra", "changes", "words"),
    [
        ("#" * 10_000_001, {}, "10 MB"),
        ("let a = " + "(" * 101 + "1" + ")" * 101, {}, "limit of 100"),
        ("\n".join(f"let a{n} = a{n + 1}" for n in range(300)), {}, "limit of 100"),
        ("", {"season.length": "1000001 h"}, "1,000,000"),
        ("", {"solve.samples": "1000001"}, "at most 1000000"),
    ],
    ids=["size", "brackets", "lets", "steps", "samples"],
)
def test_input_past_a_limit_is_refused(tmp_path, extra, changes, words):
    with pytest.raises(ted_dsl.TedError, match=words):
        two_hours(tmp_path, changes, extra)


def test_control_characters_do_not_reach_the_terminal(tmp_path):
    with pytest.raises(ted_dsl.TedError) as raised:
        two_hours(tmp_path, extra="let a = \x1b[2J")
    assert "\x1b" not in str(raised.value)


def test_a_thousands_mark_among_spaced_commas_is_refused(tmp_path):
    with pytest.raises(ted_dsl.TedError, match="120,500 may be one number or two"):
        evaluate(write(tmp_path, SPRING), "[0, 120,500] kW")


@pytest.mark.parametrize(
    ("key", "value"),
    [("economics.carbon_price", "80 CNY/kg"), ("quote.transformer", "200 CNY/MVA")],
)
def test_a_price_off_by_a_thousand_draws_a_warning(key, value):
    (warning,) = ted_dsl.load(FUXIN, overrides={key: value}).warnings
    assert key in warning.message

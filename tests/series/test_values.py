"""Numbers that stand for missing values, and the unit that a header states."""

import numpy as np
import pytest

from ted_dsl import TedError
from tests.series.invented import Study, table, times

DAYS = times("2022-01-09", 96, "Europe/Berlin")
LOST = DAYS[30:35]  # from 06:00 on the season's first day


def log(marker, lost=LOST, scale=1.0, hours=DAYS):
    def row(t, v):
        return f"{t:%F %R},{marker if t in lost else round(v * scale, 3)}"

    return table("time,Air", row, hours)


@pytest.mark.parametrize(
    ("marker", "unit", "scale"),
    [
        (-99, "degC", 1),
        (-99, "degF", 1),
        (-127, "degC", 1),
        (-3270.4, "degC", 1),
        (-3270.4, "K", 1),
        (99.9, "degC", 1),
        (999999, "degC", 1),
        (-99, "MW", 100),
        (9999, "MW", 100),
        (32767, "kW", 100),
        (6553.5, "m/s", 1),
        (-200, "m/s", 0.5),
        (100000, "", 1),
        (9.96921e36, "MW", 1),
        (-99, "EUR/MWh", 1),
        (99999, "EUR/MWh", 1),
    ],
)
def test_a_marker_is_named_and_the_gaps_that_are_offered_bridge_it(tmp_path, marker, unit, scale):
    study, text = Study(tmp_path), log(marker, scale=scale)
    with pytest.raises(TedError, match=r't.csv:32: error: "Air" has no value') as raised:
        study.read(text, f'unit = "{unit}"')
    assert f"{marker} is " in str(raised.value)
    assert "gaps = 5 h" in str(raised.value)
    bridged = study.read(text, f'unit = "{unit}", gaps = 5 h')
    assert bridged.value == pytest.approx(study.truth * scale)
    (warning,) = bridged.warnings
    assert f"where {marker} is " in warning.message


def test_a_marker_outside_the_season_does_not_matter(tmp_path):
    study = Study(tmp_path)
    study.assert_right(study.read(log(-99, DAYS[:5]), 'unit = "degC"'))


def test_several_files_are_judged_as_one(tmp_path):
    study = Study(tmp_path)
    study.save({"a.csv": log(9999, hours=DAYS[:31]), "b.csv": log(9999, hours=DAYS[31:])})
    with pytest.raises(TedError, match=r"a\.csv:32: .* 9999 is taken for a marker"):
        study.evaluate('read("?.csv", unit = "MW")')


@pytest.mark.parametrize(
    ("number", "unit", "scale"),
    [
        (0, "MW", 100),
        (99, "MW", 3),
        (99, "MW", 0),
        (500, "MW", 0),
        (-100, "MW", 1),
        (-60, "degC", 1),
        (99.99, "EUR/MWh", 1),
        (-500, "EUR/MWh", 1),
        (9000, "USD/MWh", 1),
    ],
)
def test_outages_full_load_and_price_caps_are_real(tmp_path, number, unit, scale):
    found = Study(tmp_path).read(log(number, scale=scale), f'unit = "{unit}"')
    assert found.value[6:11].tolist() == [number] * 5


def test_missing_overrules_the_markers_that_are_found(tmp_path):
    study = Study(tmp_path)
    with pytest.raises(TedError, match=r"if the number is real, add missing = \[\]"):
        study.read(log(999))
    assert study.read(log(999), "missing = []").value.max() == 999
    assert study.read(log(-1), "missing = -1, gaps = 5 h").value == pytest.approx(study.truth)
    with pytest.raises(TedError, match="missing takes numbers without a unit"):
        study.read(log(-1), 'missing = "-1"')


def test_the_good_value_between_two_spikes_is_not_blamed(tmp_path):
    (warning,) = Study(tmp_path).read(log(-71.5, [DAYS[30], DAYS[32]])).warnings
    assert "lone spike of -71.5" in warning.message
    assert warning.message.endswith("and 1 more")


@pytest.mark.parametrize(
    ("header", "unit", "doubt"),
    [
        ("price_eur_mwh", "EUR/MWh", None),
        ("PRICE_EUR_PER_MWH", "EUR/MWh", None),
        ("Price (EUR per MWh)", "EUR/MWh", None),
        ("eur_mwh", "EUR/MWh", None),
        ("price_huf_kwh", "HUF/kWh", None),
        ("price_per_mwh", "DKK/MWh", None),
        ("co2_kg_mwh", "kg/MWh", None),
        ("heat_gj_h", "GJ/h", None),
        ("P [MW]", "MW", None),
        ("heat_mwh", "EUR/MWh", "MWh"),
        ("price_eur_mwh", "EUR/kWh", "EUR/MWh"),
        ("price_dkk_mwh", "EUR/MWh", "DKK/MWh"),
        ("price_ct_kwh", "EUR/kWh", "ct/kWh"),
        ("price_kwh", "EUR/MWh", "kWh"),
        ("co2_kg_mwh", "t/MWh", "MWh"),
        ("heat_kw", "MW", "kW"),
    ],
)
def test_underscores_in_a_header_may_stand_for_a_slash(tmp_path, header, unit, doubt):
    study = Study(tmp_path)
    found = study.read(log(0, []).replace("Air", header), f'unit = "{unit}"')
    np.testing.assert_allclose(found.value, study.truth)
    said = [each.message.split(" seems to be in ")[1].split(",")[0] for each in found.warnings]
    assert said == ([doubt] if doubt else [])

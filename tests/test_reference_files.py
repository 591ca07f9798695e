"""Real files, as their owners saved them."""

import json

import numpy as np
import pytest

import ted_dsl
from ted_dsl.language import evaluate

FILES = [
    "dates_mangled_by_a_spreadsheet",
    "day_first_leap_year",
    "decimal_commas_split_time",
    "energy_quarters_autumn_clock_change",
    "intervals_spring_clock_change",
    "missing_values",
    "one_row_a_day",
    "typical_year",
    "weather_station",
    "workbook",
    "wrong_year",
]


def test_the_false_load_and_a_meter_dropout_are_copenhagens_only_warnings(shared):
    spike, dropout = ted_dsl.load(shared / "reference/copenhagen_raw/case.ted").warnings
    assert "lone spike of 6,384.89" in spike.message
    assert "lone spike of 0 at 2019-11-27 13:00" in dropout.message


@pytest.mark.parametrize("name", FILES)
def test_real_file_gives_its_values_or_its_error(shared, name):
    folder = shared / "reference/files"
    expected = json.loads((folder / "expected.json").read_text())[name]
    if "error_mentions" in expected:
        with pytest.raises(ted_dsl.TedError) as raised:
            evaluate(folder / f"{name}.ted", "x", unit=expected["unit"])
        assert all(word in str(raised.value) for word in expected["error_mentions"])
        return
    found = evaluate(folder / f"{name}.ted", "x", unit=expected["unit"])
    values = found.value
    figures = [len(values), values[0], values[-1], np.mean(values), np.max(values)]
    wanted = [expected[key] for key in ("steps", "first", "last", "mean", "max")]
    assert figures == pytest.approx(wanted, abs=1e-4)
    assert not found.warnings

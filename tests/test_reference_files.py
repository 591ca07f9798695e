"""Real files, as their owners saved them."""

import json
from pathlib import Path

import numpy as np
import pytest

import ted_dsl
from ted_dsl.language import evaluate
from tests.conftest import SHARED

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
FORMS = sorted(
    str(path.parent.relative_to(SHARED)) for path in SHARED.glob("reference/*forms/*/case.ted")
)


def test_the_false_load_and_a_meter_dropout_are_copenhagens_only_warnings(shared):
    spike, dropout = ted_dsl.load(shared / "reference/copenhagen_raw/case.ted").warnings
    assert "lone spike of 6,384.89" in spike.message
    assert "lone spike of 0 at 2019-11-27 13:00" in dropout.message


def check(spec, expected):
    try:
        found = evaluate(spec, "x", unit=expected["unit"])
    except ted_dsl.TedError as error:
        # A word must not count because it stands in the file's path.
        said = " ".join(
            f"{Path(d.place.file).name}:{d.place.line} {d.message} {d.hint}"
            for d in error.diagnostics
        )
        words = expected.get("error_mentions") or expected.get("or_error_mentions")
        assert words, said
        assert all(word in said for word in words), said
        return
    assert "error_mentions" not in expected
    values = found.value
    figures = [len(values), values[0], values[-1], np.mean(values), np.max(values)]
    wanted = [expected[key] for key in ("steps", "first", "last", "mean", "max")]
    assert figures == pytest.approx(wanted, abs=1e-4)
    words = expected.get("warning_mentions", [])
    assert len(found.warnings) == bool(words)
    assert all(word in found.warnings[0].message for word in words)


@pytest.mark.parametrize("name", FILES)
def test_real_file_gives_its_values_or_its_error(shared, name):
    folder = shared / "reference/files"
    check(folder / f"{name}.ted", json.loads((folder / "expected.json").read_text())[name])


@pytest.mark.parametrize("name", FORMS or ["absent"])
def test_each_form_of_download_gives_its_values_warning_or_error(shared, name):
    folder = shared / name
    check(folder / "case.ted", json.loads((folder / "expected.json").read_text()))

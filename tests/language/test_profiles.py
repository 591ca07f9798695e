from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ted_dsl
from ted_dsl.language import evaluate
from ted_dsl.series.profiles import CALENDAR_PROFILES
from ted_dsl.study.season import Season
from tests.small_specs import two_hours, write

HOURS = f"by_hour({list(range(24))})"
# Each day burns 0.4 t for each of 2,400 MWh of power, and 0.15 t for each of 240 MWh of heat.
STEPS_OF_A_DAY = f"""
season {{ start = 2022-01-10, length = 2 day, step = 1 day }}
fuel coal {{ price = 100 CNY/t }}
demand town {{ power = by_hour({[50] * 6 + [150] * 12 + [50] * 6} MW), heat = 10 MW }}
condensing c {{ fuel = coal, power = 0 .. 200 MW, fuel_per_power = 0.4 t/MWh }}
heat_boiler b {{ fuel = coal, heat = 0 .. 20 MW, fuel_per_heat = 0.15 t/MWh }}
"""


@given(
    st.sampled_from(["UTC", "Europe/Berlin", "Asia/Kathmandu", "Australia/Lord_Howe"]),
    st.sampled_from([(3, 26, 0, 0), (3, 31, 22, 10), (10, 1, 12, 0), (10, 29, 23, 45)]),
    st.sampled_from([15, 40, 60, 90, 300, 1440, 6000]),
    st.integers(1, 4),
)
def test_every_profile_gives_the_mean_of_the_steps_minutes(zone, start, minutes, steps):
    step = minutes / 60
    season = Season(start=datetime(2022, *start), length=steps * step, step=step, timezone=zone)
    clock = pd.date_range(pd.Timestamp(season.start, tz=zone), periods=minutes * steps, freq="min")
    days = (clock.tz_localize(None).normalize() - pd.Timestamp(season.start.date())).days
    items = {"by_hour": clock.hour, "by_weekday": clock.day_of_week, "by_month": clock.month - 1}
    for name, item in (items | {"by_day": days, "by_week": days // 7}).items():
        profile = CALENDAR_PROFILES[name](season)
        values = np.arange(profile.length) ** 2.0
        assert profile.means(values) == pytest.approx(values[item].reshape(steps, -1).mean(axis=1))


def test_steps_of_a_day_burn_the_same_coal_as_steps_of_an_hour(tmp_path):
    path = write(tmp_path, STEPS_OF_A_DAY)
    assert ted_dsl.solve(ted_dsl.load(path)).baseline.operating_cost == pytest.approx(199_200)


def test_a_list_that_ends_inside_the_last_step_holds_on_with_a_warning(tmp_path):
    spec = write(tmp_path, "season { start = 2022-01-10, length = 4 day, step = 2 day }")
    whole, short = evaluate(spec, "by_day([1, 3, 5, 7])"), evaluate(spec, "by_day([1, 3, 5])")
    assert (whole.value.tolist(), whole.warnings) == ([2, 6], ())
    assert short.value.tolist() == [2, 5]
    assert "needs 4 values" in short.warnings[0].message


@pytest.mark.parametrize(
    ("stamp", "argument", "changes", "words"),
    [
        ("+08:00", "", {"town.power": f"{HOURS} * 1 MW"}, '"Asia/Shanghai"'),
        ("", ', timezone = "Asia/Seoul"', {}, '"Asia/Seoul"'),
        ("+08:00", "", {"town.power": f"{HOURS} * 1 MW", "season.timezone": '"UTC"'}, None),
        ("+08:00", "", {}, None),
    ],
)
def test_local_data_in_a_season_without_a_zone_is_noted(tmp_path, stamp, argument, changes, words):
    rows = (f"2022-01-10T{hour:02}:00{stamp},5\n" for hour in range(24))
    (tmp_path / "wind.csv").write_text("time,wind\n" + "".join(rows))
    wind = {"hill.power": f'read("wind.csv", unit = "MW"{argument})'}
    found = two_hours(tmp_path, wind | changes).warnings
    assert [f"timezone = {words}" in each.hint for each in found] == ([True] if words else [])

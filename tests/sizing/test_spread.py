import numpy as np
import pytest
from scipy import stats

import ted_dsl
from ted_dsl.report.sections import risk_tables
from ted_dsl.report.text import premises, wording
from ted_dsl.results.validation import Validation
from ted_dsl.samples.sampler import Sampler, sample_count
from tests.small_specs import two_hours

WINDS = [f"by_step([0, {peak}] MW)" for peak in (100, 30, 55)]
WINTERS = {"hill.power": f"[{', '.join(WINDS)}]"}
NOISE = {"town.power_uncertainty": "0.1 %"}


def chance_of_exceeding(distribution, count, share):
    draws = distribution.rvs((1500, count), random_state=count)
    return distribution.sf([Validation(profits).exceeded(share) for profits in draws]).mean()


@pytest.mark.parametrize("count", [2, 3, 4, 8, 9, 14, 50])
@pytest.mark.parametrize("share", [0.9, 0.1])
def test_a_further_year_exceeds_p90_nine_times_in_ten(count, share):
    assert chance_of_exceeding(stats.norm(), count, share) == pytest.approx(share, abs=0.02)


@pytest.mark.parametrize("count", [9, 25])
def test_p90_from_nine_samples_holds_for_skewed_profits(count):
    assert chance_of_exceeding(stats.gumbel_l(), count, 0.9) == pytest.approx(0.9, abs=0.01)


def test_the_interval_is_students_and_one_sample_gives_none():
    profits = np.arange(19.0)
    found, alone = Validation(profits).to_dict(), Validation(profits[:1]).to_dict()
    assert found["interval_95"] == pytest.approx(stats.t.interval(0.95, 18, 9, stats.sem(profits)))
    assert (found["p90"], found["p50"], found["p10"]) == pytest.approx((1, 9, 17))
    assert (alone["interval_95"], alone["p90"], alone["p10"]) == (None, None, None)


def test_measured_winters_give_the_spread_of_their_own_profits(tmp_path):
    result = ted_dsl.solve(two_hours(tmp_path, WINTERS))
    each = [ted_dsl.solve(two_hours(tmp_path, {"hill.power": w})).annual_profit for w in WINDS]
    found, table = result.to_dict()["validation"], risk_tables.spread(result)
    assert (found["lowest"], found["highest"]) == pytest.approx((min(each), max(each)))
    assert found["p90"] < min(each) < max(each)
    assert (found["fresh"], found["assumes_normal"]) == (False, True)
    assert [row[1] for row in table.rows[-3:]] == pytest.approx(each)
    assert "normally distributed" in table.note
    assert "In 3 measured winters the profit runs from" in " ".join(wording.decision(result))


@pytest.mark.parametrize("noise", [{}, NOISE])
def test_one_winter_claims_no_confidence(tmp_path, noise):
    result = ted_dsl.solve(two_hours(tmp_path, noise))
    text = " ".join(wording.decision(result))
    assert "the spread between winters is unknown" in text
    assert "confidence" not in text
    assert "fresh" not in text
    assert result.to_dict()["variation"]["one_winter"]


def test_the_result_says_what_varied_and_what_did_not(tmp_path):
    other = "wind coast using series { power = 1 MW }"
    result = ted_dsl.solve(two_hours(tmp_path, WINTERS | NOISE, other))
    assert premises.what_varied(result) == (
        "Varied: wind of hill (measured) and power demand (daily noise). "
        "Not varied: wind of coast, heat demand and fuel prices."
    )


def test_samples_go_through_the_winters_of_a_demand(tmp_path):
    study = two_hours(tmp_path, {"town.heat": "[by_step([90, 95] MW), by_step([70, 75] MW)]"})
    assert sample_count(study) == 2
    assert [Sampler(study)(index).heat[0, 0] for index in range(4)] == [90, 70, 90, 70]
    assert ted_dsl.solve(study).variation.varied == ("heat demand (measured)",)
    with pytest.raises(ted_dsl.TedError, match=r"town\.heat lists 2 samples, but 3 are asked"):
        ted_dsl.solve(study, samples=3)

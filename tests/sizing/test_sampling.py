import tracemalloc

import numpy as np
import pytest
from scipy import stats

import ted_dsl
from ted_dsl.samples import sampler as sampling
from ted_dsl.samples.sampler import Sampler, sample_count, truncated_normal
from tests.small_specs import FUXIN, two_hours

WINTERS = {"hill.power": "[by_step([0, 100] MW), by_step([0, 30] MW)]"}


def test_a_sample_depends_on_the_seed_and_its_index_alone():
    study = ted_dsl.load(FUXIN)
    in_turn = Sampler(study)
    fifth = [in_turn(index) for index in range(6)][-1]
    fewer = Sampler(ted_dsl.load(FUXIN, overrides={"solve.samples": "2"}))(5)
    reseeded = Sampler(ted_dsl.load(FUXIN, overrides={"solve.seed": "1"}))(5)
    assert all(map(np.array_equal, fifth, fewer))
    assert not any(map(np.array_equal, fifth, reseeded))


def test_demand_is_scaled_day_by_day():
    study = ted_dsl.load(FUXIN)
    factors = (Sampler(study)(0).heat / study.demands[0].heat).reshape(151, 24)
    assert np.ptp(factors, axis=1).max() < 1e-12
    assert factors.std() == pytest.approx(0.02, rel=0.2)


def test_factors_are_truncated_and_not_clipped():
    draws = truncated_normal(np.random.default_rng(0), 100_000)
    assert np.abs(draws).max() < 3
    assert stats.kstest(draws, stats.truncnorm(-3, 3).cdf).pvalue > 0.01


def test_a_list_fixes_the_samples_and_nothing_random_makes_one(tmp_path):
    assert sample_count(two_hours(tmp_path)) == 1
    assert sample_count(two_hours(tmp_path, {"town.power_uncertainty": "1 %"})) == 200
    assert sample_count(two_hours(tmp_path, WINTERS)) == 2
    with pytest.raises(ted_dsl.TedError, match="lists 2 samples, but 3"):
        ted_dsl.solve(two_hours(tmp_path, WINTERS), samples=3)


def test_memory_does_not_grow_with_the_samples(monkeypatch):
    monkeypatch.setattr(sampling, "CACHE_BYTES", 1e6)
    sampler = Sampler(ted_dsl.load(FUXIN, overrides={"solve.samples": "1000"}))
    sampler(0)
    tracemalloc.start()
    for index in range(300):  # 9 MB, if all were kept
        sampler(index)
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert held < 1.5e6


def test_the_check_uses_other_samples_than_the_sizing():
    result = ted_dsl.solve(ted_dsl.load(FUXIN), samples=8)
    assert result.validation.samples == 8
    assert not np.isin(result.validation.profits, result.sample_profits).any()
    assert result.sample_profits.mean() == pytest.approx(result.annual_profit)

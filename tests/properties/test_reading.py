import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ted_dsl import TedError
from ted_dsl.series.tables import TableReader
from tests.properties.fuzzing import seeds
from tests.properties.saved_tables import saved

AMBIGUITIES = ("decimal mark or a thousands mark", "day or the month first")


@settings(max_examples=settings().max_examples * 8)
@given(st.integers(0, 2**32))
def test_a_series_comes_back_or_is_refused_as_ambiguous(tmp_path, seed):
    data, request, season, means = saved(random.Random(seed))
    (path := tmp_path / "table").write_bytes(data)
    try:
        found = TableReader().read(path, request, season).values
    except TedError as error:
        found = str(error)
    if isinstance(found, str):
        assert any(cause in found for cause in AMBIGUITIES)
    else:
        assert found == pytest.approx(means)


def test_a_damaged_file_gives_a_whole_series_or_an_error(tmp_path):
    path, refused = tmp_path / "table", 0
    for seed in seeds(300):
        rng = random.Random(seed)
        data, request, season, _ = saved(rng)
        data = bytearray(data)
        for _ in range(rng.choice([1, 2, 8])):
            at = rng.randrange(min(len(data), rng.choice([80, len(data)])) or 1)
            junk = rng.choice([b"", b'"', b"\n", b",", b";", b"9" * 30, b"-", rng.randbytes(2)])
            data[at : at + rng.choice([0, 1, 1, 20, 10**6])] = junk
        path.write_bytes(data)
        try:
            values = TableReader().read(path, request, season).values
        except TedError:
            refused += 1
        else:
            assert np.isfinite(values).sum() == season.steps, seed
    assert refused

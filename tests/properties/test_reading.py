import json
import random
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ted_dsl import TedError
from ted_dsl.series.request import ReadRequest
from ted_dsl.series.tables.formats import long_text
from ted_dsl.study.season import Season
from tests.properties.fuzzing import seeds
from tests.properties.saved_tables import Saved, saved

AMBIGUITIES = ("decimal mark or a thousands mark", "day or the month first")
JUNK = [b"", b'"', b"\n", b",", b";", b"9" * 30, b"-", b"#", b" ", b"(", b"UTC", b"\r", b":"]


def outcome(table, folder):
    """The values, or the words of the error."""
    try:
        return table.read(folder).values.tolist()
    except TedError as error:
        return str(error)


def damaged(table, rng, head=0):
    """With harm done to one file, past the first `head` of its bytes."""
    data = bytearray(table.files[-1])
    for _ in range(rng.choice([1, 2, 8])):
        at = head + rng.randrange(max(min(len(data) - head, rng.choice([80, len(data)])), 1))
        data[at : at + rng.choice([0, 1, 1, 20, 10**6])] = rng.choice([*JUNK, rng.randbytes(2)])
    return table._replace(files=[*table.files[:-1], bytes(data)])


@settings(max_examples=settings().max_examples * 8)
@given(st.integers(0, 2**32))
def test_a_series_comes_back_or_is_refused_as_ambiguous(tmp_path, seed):
    table = saved(random.Random(seed))
    found = outcome(table, tmp_path)
    if isinstance(found, str):
        assert any(cause in found for cause in AMBIGUITIES), found
    else:
        assert found == pytest.approx(table.means)


def test_a_damaged_file_gives_a_whole_series_or_an_error(tmp_path):
    refused = 0
    for seed in seeds(300):
        table = damaged(saved(rng := random.Random(seed)), rng)
        found = outcome(table, tmp_path)
        refused += isinstance(found, str)
        assert isinstance(found, str) or np.isfinite(found).sum() == table.season.steps, seed
    assert refused


def test_a_long_text_gives_the_values_and_messages_of_one_that_is_split_whole(
    tmp_path, monkeypatch
):
    limits = {"LONG_BYTES": 0, "BLOCK_BYTES": 500, "HEAD_LINES": 14, "TAIL_LINES": 8, "SAMPLES": 10}
    compared = 0
    for seed in seeds(200):
        table = saved(rng := random.Random(seed))
        lines = table.files[-1].split(b"\n")
        if lines[0].startswith((b"PK", b"\x1f", b"\xd0")) or len(lines) < 70:
            continue
        if not lines[0].startswith(b"\xff"):  # in UTF-16, a byte cannot be changed alone
            at = rng.randrange(20, len(lines) - 10)
            cut = rng.choice([0, len(lines[at]) - rng.randrange(16)])
            junk = rng.choice([b"", b",", b";", b"x", b" ", b"#", b"\n", b'""', b"'"])
            lines[at] = lines[at][:cut] + junk + lines[at][cut:]
        table = table._replace(files=[*table.files[:-1], b"\n".join(lines)])
        whole = outcome(table, tmp_path)
        with monkeypatch.context() as patch:
            for name, limit in limits.items():
                patch.setattr(long_text, name, limit)
            assert outcome(table, tmp_path) == whole, seed
        compared += 1
    assert compared


KEYS = st.sampled_from(["x", "time", "0", "1", "2", "index", "columns", "units", "", "\ud800"])
STAMPS = st.sampled_from(["2022-01-10 00:00", "2022-01-10 01:00", 1641772800, 1641776400])
VALUES = st.none() | st.booleans() | st.integers() | st.floats() | KEYS | STAMPS
DOCUMENTS = st.recursive(
    VALUES,
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(KEYS | STAMPS, inner, max_size=4),
)


@settings(max_examples=settings().max_examples * 8)
@given(DOCUMENTS, st.sampled_from([None, "x"]))
def test_any_json_gives_a_whole_series_or_an_error(tmp_path, document, column):
    season = Season(start=datetime(2022, 1, 10), length=2)
    table = Saved([json.dumps(document).encode()], ReadRequest(column=column), season, [])
    found = outcome(table, tmp_path)
    assert isinstance(found, str) or np.isfinite(found).sum() == 2

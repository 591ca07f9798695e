from datetime import datetime

import pytest

from ted_dsl.errors import TedError
from ted_dsl.series.request import ReadRequest
from ted_dsl.series.tables import TableReader
from ted_dsl.study.season import Season


def read(folder, cells, stamp="2021-01-02 0{}:00", encoding="utf-8", **arguments):
    path = folder / "load.csv"
    rows = [f"{stamp.format(hour)};{cell}" for hour, cell in enumerate(cells)]
    path.write_text("\n".join(["time;负荷", *rows]), encoding)
    season = Season(start=datetime(2021, 1, 2), length=3)
    return TableReader().read(path, ReadRequest(column="负荷", **arguments), season)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "gbk"])
@pytest.mark.parametrize(
    "stamp", ["2021-01-02T0{}:00Z", "02.01.2021 {}:00", "202101020{}", "2021年1月2日 {}:00"]
)
def test_every_spelling_gives_the_same_numbers(tmp_path, stamp, encoding):
    assert list(read(tmp_path, ["1,5", "2", "1.003,5"], stamp, encoding).values) == [1.5, 2, 1003.5]


def test_an_ambiguous_decimal_mark_is_refused(tmp_path):
    with pytest.raises(TedError, match="add decimal"):
        read(tmp_path, ["1.234", "2", "3"])


def test_an_ambiguous_date_is_refused(tmp_path):
    with pytest.raises(TedError, match="time_format"):
        read(tmp_path, "123", "02/01/2021 0{}:00")


def test_a_hole_is_an_error_unless_bridged(tmp_path):
    with pytest.raises(TedError, match=r"load\.csv:3"):
        read(tmp_path, ["1", "-999", "3"])
    bridged = read(tmp_path, ["1", "-999", "3"], gaps=1)
    assert list(bridged.values) == [1, 2, 3]
    assert "bridged 1" in bridged.warnings[0].message

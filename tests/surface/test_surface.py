import re

import pytest

from tests.surface import record

MINIMUM = re.compile(r"(?<=, minimum )[^,]+")


@pytest.fixture(scope="module")
def offered():
    return record.offered()


def is_kept(promise, offered):
    """A key whose minimum is lower than it was still accepts all that it did."""
    if not (promised := MINIMUM.search(promise)):
        return promise in offered
    alike = [fact for fact in offered if MINIMUM.sub("#", fact) == MINIMUM.sub("#", promise)]
    return any(float(MINIMUM.search(fact)[0]) <= float(promised[0]) for fact in alike)


def test_nothing_that_users_rely_on_has_gone_or_changed(offered):
    gone = "\n".join(sorted(each for each in record.recorded() if not is_kept(each, offered)))
    assert not gone, (
        f"This is a break: these have gone or changed.\n{gone}\n"
        "Put them back. Take a line out of tests/surface/surface.txt only if it was never "
        "released, or if what replaces it accepts all that it did."
    )


def test_all_that_is_offered_is_recorded(offered):
    new = "\n".join(sorted(offered - record.recorded()))
    assert not new, (
        f"These are new, and will be a promise to users.\n{new}\n"
        "If they are meant, run `python -m tests.surface.record` and commit surface.txt."
    )

import re

import pytest

from tests.surface import record

MINIMUM = re.compile(r"(?<=, minimum )[^,]+")
DEFAULT = re.compile(r", default (Range\(.*?\)|[^,]+)")


@pytest.fixture(scope="module")
def offered():
    return record.offered()


def _accepts_all_of(promise, fact):
    """Whether a fact about keys asks less than the promise did, and is otherwise the same."""
    owner, requires, _ = promise.partition(" requires ")
    if requires:
        return fact.startswith(owner + requires) and _required(fact) <= _required(promise)
    if ", default " not in promise:  # a key that was required may have gained a default
        fact = DEFAULT.sub("", fact)
    if MINIMUM.sub("#", fact) != MINIMUM.sub("#", promise):
        return False
    return fact == promise or float(MINIMUM.search(fact)[0]) <= float(MINIMUM.search(promise)[0])


def _required(fact):
    return set(fact.partition(" requires ")[2].split(", ")) - {"nothing"}


def is_kept(promise, offered):
    is_on_keys = promise.startswith("spec: ")
    return promise in offered or (is_on_keys and any(_accepts_all_of(promise, f) for f in offered))


@pytest.mark.parametrize(
    ("promise", "fact", "kept"),
    [
        ("a requires x, y", "a requires x", True),
        ("a requires x", "a requires x, y", False),
        ("a.x in MW, minimum 0", "a.x in MW, default Range(low=0.0, high=0.0), minimum -1", True),
        ("a.x in MW, minimum 0", "a.x in MW, minimum 1", False),
        ("a.x in MW, default 1.0", "a.x in MW, default 2.0", False),
        ("a.x in MW, default 1.0", "a.x in MW", False),
    ],
)
def test_a_key_may_come_to_accept_more_but_not_less(promise, fact, kept):
    assert is_kept(f"spec: {promise}", {f"spec: {fact}"}) == kept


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

"""Specs with answers from independent solvers and from publications, found by name."""

import json
from pathlib import Path
from typing import NamedTuple

import pytest

OWN_CASES = Path(__file__).resolve().parent
SHARED = OWN_CASES.parents[2] / "shared"


class ReferenceCase(NamedTuple):
    spec: Path
    expected: dict


def reference_case(name):
    """A case of this folder, or else one of ../shared. The test skips where that is absent."""
    folder = OWN_CASES / name
    if not folder.is_dir():
        folder = shared_folder() / "reference" / name
    return ReferenceCase(folder / "case.ted", json.loads((folder / "expected.json").read_text()))


def shared_folder():
    if not (SHARED / "reference").is_dir():
        pytest.skip("needs other people's data in ../shared")
    return SHARED

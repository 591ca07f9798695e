"""Mutated specs load or are refused."""

import random
import re

import ted_dsl
from tests.properties.fuzzing import seeds
from tests.small_specs import TWO_HOURS

RICH = (
    TWO_HOURS
    + """
let share = min(50 %, 2 ^ -1)
condensing twin like old { power_ramp = share * 1 MW/min }
constraint c { change(old.power) + twin.power / 1 h <= 90 MW/h, investment <= 1e9 CNY }
scenario s { coal.price = 9 CNY/t }
solve using ipcg { samples = 2 }
"""
)
WORDS = re.findall(r"\s+|\w+|.", RICH)
ODD = [
    "1e999",
    "1e-320",
    "9" * 400,
    "\0",
    '"',
    "“",
    "°C",
    "..",
    "-",
    "[]",
    "^",
    "read",
    "include",
    "\udcff",
]


def mutated(rng):
    words = list(WORDS)
    for _ in range(rng.choice([1, 1, 2, 5])):
        at = rng.randrange(len(words))
        words[at : at + rng.choice([0, 1, 1, 3])] = rng.choices(
            rng.choice([WORDS, ODD]), k=rng.randrange(3)
        )
    return "".join(words).encode(errors="surrogateescape")


def test_a_mutated_spec_loads_or_is_refused_with_a_place(tmp_path):
    path, refused = tmp_path / "fuzz.ted", 0
    for seed in seeds(400):
        path.write_bytes(mutated(random.Random(seed)))
        try:
            ted_dsl.load(path)
        except ted_dsl.TedError as error:
            refused += 1
            faults = error.diagnostics
            assert faults, seed
            assert all(fault.place for fault in faults), seed
    assert refused

"""Mutated specs load or are refused."""

import random
import re
from contextlib import suppress

import ted_dsl
from ted_dsl.editor.draft import Draft
from ted_dsl.editor.editing import with_value
from ted_dsl.editor.form import inputs_of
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


def test_the_form_of_a_mutated_spec_can_be_shown_and_changed(tmp_path):
    path, changed = tmp_path / "fuzz.ted", 0
    for seed in seeds(40):
        path.write_bytes(mutated(rng := random.Random(seed)))
        with suppress(ted_dsl.TedError):
            draft, scenario = Draft(path), rng.choice([None, "s"])
            inputs = inputs_of(draft, scenario)
            assert all(each.scale() is None or each.scale().step > 0 for each in inputs)
            edited = with_value(draft.document(scenario), rng.choice(inputs).name, "77", scenario)
            assert re.search(r"=\s*77", edited.text), seed
            changed += 1
    assert changed

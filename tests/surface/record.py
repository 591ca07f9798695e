"""Add what is new to surface.txt: python -m tests.surface.record"""

from pathlib import Path

from tests.surface import commands, python_names, spec_words

RECORD = Path(__file__).with_name("surface.txt")


def offered():
    parts = {"python": python_names, "spec": spec_words, "run": commands}
    return {f"{name}: {fact}" for name, part in parts.items() for fact in part.facts()}


def recorded():
    return set(RECORD.read_text("utf-8").splitlines())


if __name__ == "__main__":
    # It never takes a line out, so that running it cannot hide a break.
    RECORD.write_text("".join(f"{line}\n" for line in sorted(recorded() | offered())), "utf-8")

"""Checking that a study's lists of measured winters agree."""

from collections.abc import Iterator

import numpy as np

from ted_dsl.errors import Diagnostic, TedError, warning
from ted_dsl.study.study import Study
from ted_dsl.study.winters import blocks_with_series, list_lengths, listed_keys


def _winters(count: int) -> str:
    return f"{count} winter{'s' * (count != 1)}"


def check_winters(study: Study) -> None:
    """Refuse lists of different lengths, and a number of samples that is not theirs."""
    lengths = list_lengths(study)
    if not lengths:
        return
    counts = list(lengths.values())
    first = max(lengths, key=lambda name: counts.count(lengths[name]))  # blame the odd one out
    count, where = lengths[first], f"the list of {first} is at {study.places.get(first)}"
    faults = [
        Diagnostic(
            f"{name} lists {_winters(length)}, but {first} lists {count}",
            study.places.get(name),
            f"{where}\nsample i takes item i of every list, so all need the same length",
        )
        for name, length in lengths.items()
        if length != count
    ]
    if study.settings.samples not in (None, count):
        message = f"samples is {study.settings.samples}, but {first} lists {_winters(count)}"
        hint = f"{where}\na list fixes the number of samples, so leave out samples"
        faults.append(Diagnostic(message, study.places.get("solve.samples"), hint))
    if faults:
        raise TedError(*faults)


def profiles_as_winters(study: Study) -> Iterator[Diagnostic]:
    """Lists of plain numbers as long as a profile, where `by_hour` or the like may be missing."""
    season, lengths = study.season, list_lengths(study)
    profiles = {season.days: "by_day", season.steps: "by_step"}
    profiles |= {7: "by_weekday", 12: "by_month", 24: "by_hour"}
    if (count := study.winters) not in profiles.keys() - {1}:
        return
    models = [farm.model for farm in study.farms]
    blocks = [*models, *blocks_with_series(study)]
    lists = [rows for block in blocks for rows in listed_keys(block).values()]
    if len(lists) == len(lengths) and not any(np.ptp(rows, axis=1).any() for rows in lists):
        name = next(iter(lengths))
        message = f"the list of {name} is taken as {count} winters, each with a constant value"
        hint = f"for one winter in which it varies, write {profiles[count or 0]}([...])"
        yield warning(message, study.places.get(name), hint)

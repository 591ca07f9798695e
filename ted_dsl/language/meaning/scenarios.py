"""Looking into the scenarios that are not chosen, without a full load for each."""

from functools import cache
from typing import NoReturn

from ted_dsl.language.error_log import AlreadyReportedError
from ted_dsl.language.meaning.expressions import Evaluator
from ted_dsl.language.meaning.files import DataFiles
from ted_dsl.language.meaning.reading import Reader


class _ClosedReader(Reader):
    """A scenario's data may be large or absent, so what rests on it is left unchecked."""

    def read(self, *_: object, **__: object) -> NoReturn:
        raise AlreadyReportedError

    take = read


def in_scenario(loaded: Evaluator, scenario: str) -> tuple[Evaluator, set[str]]:
    """An evaluator that keeps the values that the scenario leaves alone, and what it changes.

    That is the names of lets and blocks.
    """
    document = loaded.document.with_scenario(scenario)
    before, after = loaded.document.entries(), document.entries()

    @cache
    def is_changed(name: str) -> bool:
        is_replaced = before.get(name) is not after.get(name)
        return is_replaced or any(map(is_changed, loaded.uses.get(name, ())))

    changed = {name.partition(".")[0] for name in before | after if is_changed(name)}
    evaluator = Evaluator(document, _ClosedReader(document, DataFiles()))
    evaluator.year = loaded.year
    if "season" in changed:  # every series depends on it
        return evaluator, {*document.blocks}
    evaluator.known_season = loaded.season
    evaluator.uses = {name: uses for name, uses in loaded.uses.items() if not is_changed(name)}
    evaluator.known = {key: value for key, value in loaded.known.items() if not is_changed(key[0])}
    return evaluator, changed

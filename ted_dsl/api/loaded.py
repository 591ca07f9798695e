"""A study that remembers what it was made from, so that it can be made again with changes."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

import attrs

from ted_dsl import language
from ted_dsl.api.presenting import Tables, recast
from ted_dsl.errors import Diagnostic, TedError
from ted_dsl.language.meaning.overrides import Override, overrides_of
from ted_dsl.study import study as plain

_SET_BY_SOLVE = ("settings", "optimizer")


@attrs.frozen(eq=False)
class _Origin:
    files: language.DataFiles
    overrides: Mapping[str, Override]
    study: plain.Study

    def made(self, study: plain.Study) -> bool:
        """Whether nothing has been swapped since, as by `attrs.evolve`."""
        names = (f.name for f in attrs.fields(plain.Study) if f.name not in _SET_BY_SOLVE)
        pairs = ((getattr(study, name), getattr(self.study, name)) for name in names)
        return all(now is then or (isinstance(now, str) and now == then) for now, then in pairs)


@attrs.frozen(eq=False, kw_only=True, repr=False)
class Study(plain.Study):
    """A spec, checked and converted. `load` and `change` make one.

    Attributes:
        source: The spec's path, as given.
        scenario: The one applied, or None.
        scenarios: All that the spec defines.
        overrides: The replaced values by key, as text.
        currency: That of the fuels' prices.
        season: Its steps and clock.
        warnings: What is legal but doubtful; `str` of each gives its text.
    """

    _origin: _Origin | None = None

    @property
    def tables(self) -> Tables:
        """DataFrames of the changes, the series, the keys and the constraints, by title."""
        from ted_dsl.report.formats import frames
        from ted_dsl.report.sections import input_tables

        return frames.frames_of(input_tables.of_study(self))

    def _repr_html_(self) -> str:
        from ted_dsl.report.formats.cells import study_cell

        return study_cell(self)

    def __repr__(self) -> str:
        return f"<Study {self.source}, scenario {self.scenario}, changes {dict(self.overrides)}>"


def loaded(
    path: Path,
    scenario: str | None,
    overrides: Mapping[str, object] | None,
    files: language.DataFiles,
) -> Study:
    given = overrides_of(overrides)
    study = language.load(path, scenario=scenario, overrides=given, reader=files)
    return recast(study, Study, origin=_Origin(files.snapshot(), given, study))


def other_cases(study: plain.Study) -> dict[str, Callable[[], plain.Study]]:
    """How to load the spec in each of its other scenarios, with the samples and seed of a solve."""
    origin = study._origin if isinstance(study, Study) else None
    if origin is None or not origin.made(study):
        return {}
    asked = {key: getattr(study.settings, key) for key in ("samples", "seed")}
    asked = {key: x for key, x in asked.items() if x != getattr(origin.study.settings, key)}

    def load(scenario: str | None) -> plain.Study:
        other = loaded(Path(study.source), scenario, origin.overrides, origin.files.snapshot())
        return attrs.evolve(other, settings=attrs.evolve(other.settings, **asked))

    cases = {plain.base_name(study): None} | {name: name for name in study.scenarios}
    return {name: partial(load, each) for name, each in cases.items() if each != study.scenario}


def changed(study: Study, changes: Mapping[str, object]) -> Study:
    origin = study._origin if isinstance(study, Study) else None
    if origin is None or not origin.made(study):
        message = "only a study from load or change, not altered since, can be changed"
        raise TedError(Diagnostic(message, None, "make every alteration with ted_dsl.change"))
    given = overrides_of(changes)
    # The new ones go last, in case a key is spelled in two ways.
    earlier = {key: value for key, value in origin.overrides.items() if key not in given}
    return loaded(Path(study.source), study.scenario, earlier | given, origin.files.snapshot())

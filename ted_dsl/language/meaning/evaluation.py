"""One expression, in the setting of a spec."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from ted_dsl.errors import Diagnostic
from ted_dsl.language.meaning import units
from ted_dsl.language.meaning.expressions import at
from ted_dsl.language.meaning.files import DataFiles
from ted_dsl.language.meaning.loading import open_spec
from ted_dsl.language.meaning.overrides import overrides_of
from ted_dsl.language.meaning.values import Interval, Quantity, Value, first_unit, quantities_in
from ted_dsl.language.syntax.source import Source
from ted_dsl.language.syntax.tree import parse
from ted_dsl.study.provenance import SeriesSummary
from ted_dsl.study.season import Season


@attrs.frozen(eq=False)
class Evaluated:
    value: Any  # a number, text, an array for a series, or a list of these
    is_series: bool
    unit: str
    season: Season
    warnings: tuple[Diagnostic, ...]
    series: tuple[SeriesSummary, ...]  # the columns that were read


def _plain(value: Value, unit: Any, steps: int) -> Any:
    """With `steps`, each number becomes a series, so that a list's rows are alike."""
    if isinstance(value, list | Interval):
        return [_plain(item, unit, steps) for item in value]
    if isinstance(value, Quantity):
        return np.full(steps, value.to(unit)) if steps else float(value.to(unit))
    return str(value).lower() if isinstance(value, bool) else str(value)


def evaluate(
    path: Path,
    expression: str,
    *,
    unit: str | None = None,
    scenario: str | None = None,
    overrides: Mapping[str, object] | None = None,
    reader: DataFiles | None = None,
) -> Evaluated:
    """The expression's value. The spec needs only a season."""
    builder = open_spec(path, scenario, overrides_of(overrides), reader or DataFiles())
    builder.faults.raise_any()
    source = Source("expression", expression, path.parent)
    node = parse(source, 0, len(source.code), "value")
    value = builder.evaluator.value(node)
    steps = max(
        (np.size(each.magnitude) * each.is_series for each in quantities_in(value)), default=0
    )
    with at(node):
        target = first_unit(value) if unit is None else units.parse_unit(unit)
        return Evaluated(
            _plain(value, target, steps),
            isinstance(value, Quantity) and value.is_series,
            units.show(target),
            builder.evaluator.season,
            tuple(builder.faults.warnings),
            tuple(builder.evaluator.reader.summaries),
        )

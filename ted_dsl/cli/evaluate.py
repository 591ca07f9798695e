"""`ted-dsl eval`."""

from typing import Annotated, Any

import typer

from ted_dsl.cli import options
from ted_dsl.errors import printable


def _text(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_text, value))}]"
    return printable(value) if isinstance(value, str) else f"{value + 0.0:.12g}"


def evaluate(
    spec: options.Spec,
    expression: Annotated[str, typer.Argument(help="Such as city.heat, or the name of a let.")],
    unit: Annotated[str | None, typer.Option(metavar="U", help="Convert to this unit.")] = None,
    as_json: options.Json = False,
    scenario: options.Scenario = None,
    settings: options.Set = None,
    debug: options.Debug = False,
) -> None:
    """Print a value, or a series as CSV.

    The spec needs only a season.

    Example: ted-dsl eval study.ted city.heat --unit GJ/h
    """
    import numpy as np

    from ted_dsl import language

    overrides = options.overrides_from(settings)
    found = language.evaluate(spec, expression, unit=unit, scenario=scenario, overrides=overrides)
    options.print_warnings(found.warnings)
    value = np.asarray(found.value).tolist()
    times = None
    if found.is_series:
        times = [found.season.time_of(step).isoformat() for step in range(found.season.steps)]
    if as_json:
        options.print_json({"unit": found.unit, "time": times, "value": value})
    elif times:
        rows = (f"{time},{_text(number)}" for time, number in zip(times, value, strict=True))
        print("time,value", *rows, sep="\n")
    else:
        print(f"{_text(value)} {found.unit}".rstrip())

"""`ted-dsl sweep`."""

from typing import Annotated

import typer

from ted_dsl.cli import across, options


def sweep(
    context: typer.Context,
    spec: options.Spec,
    key: Annotated[str, typer.Argument(metavar="KEY", help="Such as coal.price.")],
    start: Annotated[str, typer.Argument(metavar="FROM", help="Such as '500 CNY/t'.")],
    stop: Annotated[str, typer.Argument(metavar="TO", help="Such as '900 CNY/t'.")],
    steps: Annotated[int, typer.Option(metavar="N", help="Values, both ends included.")] = 5,
    as_json: options.Json = False,
    scenario: options.Scenario = None,
    settings: options.Set = None,
    optimizer: options.Optimizer = None,
    samples: options.Samples = None,
    seed: options.Seed = None,
    engine: options.Engine = "auto",
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
    out: options.Out = None,
    debug: options.Debug = False,
) -> None:
    """Size again at evenly spaced values of one key.

    Example: ted-dsl sweep study.ted coal.price '500 CNY/t' '900 CNY/t'
    """
    from ted_dsl.api import many_studies

    with across.solving(context) as keywords:
        swept = many_studies.sweep(spec, key, start, stop, steps=steps, **keywords)
    data = swept.to_dict()
    across.show(swept.results, data, as_json)
    if out is not None:
        from ted_dsl.report.files import write_across

        axis = f"{key} ({swept.unit})" if swept.unit else key
        write_across(swept.results, data, out, axis, swept.values)

"""`ted-dsl compare`."""

import typer

from ted_dsl.cli import across, options


def compare(
    context: typer.Context,
    spec: options.Spec,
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
    """Solve the spec and each of its scenarios, side by side.

    Example: ted-dsl compare study.ted --samples 20
    """
    from ted_dsl.api import many_studies

    with across.solving(context) as keywords:
        results = many_studies.compare(spec, **keywords)
    data = {name: result.to_dict() for name, result in results.items()}
    across.show(results, data, as_json)
    if out is not None:
        from ted_dsl.report.files import write_across

        write_across(results, data, out, "Scenario")

"""`ted-dsl compare`."""

import typer

import ted_dsl
from ted_dsl.cli import many_solves, options
from ted_dsl.report.text.translation import speaking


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
    lang: options.Lang = "en",
    debug: options.Debug = False,
) -> None:
    """Solve the spec and each of its scenarios, side by side, with the regret of each design.

    Example: ted-dsl compare study.ted --samples 20
    """
    with many_solves.solving(context) as keywords:
        results = ted_dsl.compare(spec, **keywords)
        regrets = results.regret()
    many_solves.show(results, results.to_dict(), as_json, lang)
    if not as_json:
        from ted_dsl.report.formats import terminal

        with speaking(lang):
            options.print_rich(terminal.regret(results, regrets))
    if out is not None:
        ted_dsl.write(results, out, lang=lang)

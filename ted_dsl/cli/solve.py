"""`ted-dsl solve`."""

from typing import Annotated

import typer

import ted_dsl
from ted_dsl.cli import options
from ted_dsl.cli.progress import ProgressDisplay
from ted_dsl.report.text.translation import speaking


def solve(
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
    alternatives: Annotated[
        bool,
        typer.Option(
            "--alternatives", help="Also size a boiler alone, a tank alone, and for the best NPV."
        ),
    ] = False,
    lang: options.Lang = "en",
    debug: options.Debug = False,
) -> None:
    """Size the retrofit: what to build, what it earns and how much wind it saves.

    Example: ted-dsl solve study.ted --scenario dear_coal --out results
    """
    study = ted_dsl.load(spec, scenario, options.overrides_from(settings))
    if out is not None:
        from ted_dsl.report.formats.folder import check_writable

        check_writable(out)
    # Before the work, since a warning may explain why it fails.
    options.print_warnings(study.warnings)
    from ted_dsl.analysis.valuation import is_proved
    from ted_dsl.api.outcomes import findings_of, with_alternatives

    progress, needs_alternatives = ProgressDisplay(), alternatives or out is not None
    with progress:
        result = ted_dsl.solve(
            study,
            optimizer=optimizer,
            samples=samples,
            seed=seed,
            engine=engine,
            threads=threads,
            scheduler=scheduler,
            progress=progress,
        )
        # The summary of a proved choice need not wait, since no alternative can replace it.
        if needs_alternatives and not is_proved(result):
            result = with_alternatives(result)
    options.print_warnings(result.warnings[len(study.warnings) :])
    if not as_json:
        from ted_dsl.report.formats import terminal

        with progress, speaking(lang):
            text = terminal.summary(result)
        options.print_rich(text)
    if needs_alternatives:
        with progress:
            findings_of(result).size_alternatives()
            if out is not None:
                findings_of(result).replay_on_forecasts()
    if as_json:
        options.print_json(result.to_dict())
    elif alternatives:
        with speaking(lang):
            options.print_rich(terminal.alternatives(findings_of(result)))
    if out is not None:
        with progress:
            ted_dsl.write(result, out, lang=lang)

"""`ted-dsl solve`."""

import attrs

import ted_dsl
from ted_dsl.cli import options
from ted_dsl.cli.progress import showing_progress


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
    debug: options.Debug = False,
) -> None:
    """Size the retrofit: what to build, what it earns and how much wind it saves.

    Example: ted-dsl solve study.ted --scenario dear_coal --out results
    """
    study = ted_dsl.load(spec, scenario, options.overrides_from(settings))
    if out is not None:
        from ted_dsl.report.folder import check_writable

        check_writable(out)
    # Before the work, since a warning may explain why it fails.
    options.print_warnings(study.warnings)
    said: set[str] = set()
    with showing_progress(said) as progress:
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
        if not as_json:
            from ted_dsl.report.terminal import summary

            text = summary(result)
    options.print_warnings(result.warnings[len(study.warnings) :])
    if as_json:
        options.print_json(result.to_dict())
    else:
        options.print_rich(text)
    if out is not None:
        with showing_progress(said) as progress:
            listening = attrs.evolve(result.options, progress=progress)
            ted_dsl.write(attrs.evolve(result, options=listening), out)

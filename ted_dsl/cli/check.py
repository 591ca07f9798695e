"""`ted-dsl check`."""

import ted_dsl
from ted_dsl.cli import options
from ted_dsl.cli.progress import ProgressDisplay


def check(
    spec: options.Spec,
    as_json: options.Json = False,
    scenario: options.Scenario = None,
    settings: options.Set = None,
    optimizer: options.Optimizer = None,
    samples: options.Samples = None,
    seed: options.Seed = None,
    engine: options.Engine = "auto",
    threads: options.Threads = None,
    debug: options.Debug = False,
) -> None:
    """Find every error, an infeasible baseline included, and show how it will be solved.

    Example: ted-dsl check study.ted
    """
    study = ted_dsl.load(spec, scenario, options.overrides_from(settings))
    options.print_warnings(study.warnings)
    with ProgressDisplay() as progress:
        checked = ted_dsl.check(
            study,
            optimizer=optimizer,
            samples=samples,
            seed=seed,
            engine=engine,
            threads=threads,
            progress=progress,
        )
    if as_json:
        options.print_json(checked.to_dict())
    else:
        from ted_dsl.report.formats.check_summary import check_summary

        options.print_rich(check_summary(checked))

"""Loading, changing, checking and solving one study."""

from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path

from ted_dsl import language
from ted_dsl.analysis.choice import always_tries_alternatives
from ted_dsl.api.loaded import Study, changed, loaded
from ted_dsl.api.outcomes import Checked, Result, with_alternatives, with_best_choice
from ted_dsl.api.presenting import recast
from ted_dsl.simulation.control import Interrupt, Progress
from ted_dsl.simulation.options import Options
from ted_dsl.solving import check as checking
from ted_dsl.solving import solve as solving


def load(
    path: str | PathLike[str],
    scenario: str | None = None,
    overrides: Mapping[str, object] | None = None,
) -> Study:
    """Read and check a spec.

    Args:
        path: The `.ted` file.
        scenario: The name of one of its scenarios, to apply.
        overrides: Expressions by key, such as `{"coal.price": "900 CNY/t"}`; they apply last.
            A value may also be a series from `from_pandas`, or a list of them.

    Raises:
        TedError: With every fault found in the spec and its data.
    """
    return loaded(Path(path), scenario, overrides, language.DataFiles())


def change(study: Study, changes: Mapping[str, object]) -> Study:
    """A new study with these values replaced, checked as the spec is.

    It keeps the scenario and earlier changes, and rests on the files as they were when first read.

    Args:
        study: From `load` or `change`. It stays as it is.
        changes: As `overrides` of `load`.

    Raises:
        TedError: With every fault that the changes bring.
    """
    return changed(study, changes)


def solve(
    study: Study,
    *,
    optimizer: str | None = None,
    samples: int | None = None,
    seed: int | None = None,
    engine: str = "auto",
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[Progress], None] | None = None,
    alternatives: bool = False,
    interrupt: Interrupt | None = None,
) -> Result:
    """Choose the sizes, and check their profit on fresh samples.

    Args:
        study: From `load`.
        optimizer: A plugin's name, in place of the spec's.
        samples: How many seasons to sample, in place of the spec's.
        seed: In place of the spec's.
        engine: `"auto"`, `"lp"` or `"fast"`.
        threads: By default, one for each core. The answer does not depend on it.
        scheduler: The address of a Dask scheduler, to spread the samples over its workers.
        progress: Called as samples are dispatched.
        alternatives: Size the result's `alternatives` now, so that `to_dict` has them, and one
            that beats a heuristic choice becomes the choice.
        interrupt: Lets another thread end the work.

    Raises:
        InfeasibleError: Demand or the constraints cannot be met.
        TedError: An option or a plugin is at fault.
        Cancelled: The `interrupt` gave the work up.
    """
    options = Options(
        engine=engine, threads=threads, scheduler=scheduler, progress=progress, interrupt=interrupt
    )
    configured = solving.configure(study, optimizer, samples, seed)
    result = recast(solving.solve(configured, options), Result)
    if always_tries_alternatives(result):
        result = with_best_choice(result)
    return with_alternatives(result) if alternatives else result


def check(
    study: Study,
    *,
    optimizer: str | None = None,
    samples: int | None = None,
    seed: int | None = None,
    engine: str = "auto",
    threads: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    interrupt: Interrupt | None = None,
) -> Checked:
    """Raise if the baseline or the constraints cannot be met, without sizing. See `solve`."""
    configured = solving.configure(study, optimizer, samples, seed)
    options = Options(engine=engine, threads=threads, progress=progress, interrupt=interrupt)
    return recast(checking.check(configured, options), Checked)

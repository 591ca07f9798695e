"""Loading, checking and solving one study."""

from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path

from ted_dsl import language
from ted_dsl.sizing import check as checking
from ted_dsl.sizing import solve as solving
from ted_dsl.sizing.check import Checked
from ted_dsl.sizing.options import Options, Progress
from ted_dsl.sizing.result import Result
from ted_dsl.study.study import Study


def load(
    path: str | PathLike[str],
    scenario: str | None = None,
    overrides: Mapping[str, str] | None = None,
) -> Study:
    """Read and check a spec.

    Args:
        path: The `.ted` file.
        scenario: The name of one of its scenarios, to apply.
        overrides: Expressions by key, such as `{"coal.price": "900 CNY/t"}`; they apply last.

    Raises:
        TedError: With every fault found in the spec and its data.
    """
    return language.load(Path(path), scenario=scenario, overrides=overrides)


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

    Raises:
        InfeasibleError: Demand or the constraints cannot be met.
        TedError: An option or a plugin is at fault.
    """
    options = Options(engine=engine, threads=threads, scheduler=scheduler, progress=progress)
    return solving.solve(solving.configure(study, optimizer, samples, seed), options)


def check(
    study: Study,
    *,
    optimizer: str | None = None,
    samples: int | None = None,
    seed: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Checked:
    """Raise if the baseline or the constraints cannot be met, without sizing. See `solve`."""
    study = solving.configure(study, optimizer, samples, seed)
    return checking.check(study, Options(progress=progress))

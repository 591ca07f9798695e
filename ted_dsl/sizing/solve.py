"""From a study to its result: baseline, optimizer, final dispatch, and fresh samples."""

import math
from collections.abc import Iterator

import attrs
import numpy as np

from ted_dsl.dispatch.outcome import Outcome
from ted_dsl.dispatch.system import describe
from ted_dsl.errors import Diagnostic, InfeasibleError, TedError, warning
from ted_dsl.plugin import Optimum
from ted_dsl.plugin.registry import installed
from ted_dsl.sizing.options import Options
from ted_dsl.sizing.plugin_calls import blaming, fault
from ted_dsl.sizing.pricing import price
from ted_dsl.sizing.problem import SizingProblem, cannot_run
from ted_dsl.sizing.result import Result, Search
from ted_dsl.sizing.sampling import is_random
from ted_dsl.sizing.simulation import Simulation
from ted_dsl.sizing.space import Space
from ted_dsl.sizing.validation import Validation
from ted_dsl.study.parameter import Floats, parameters_of
from ted_dsl.study.settings import MAX_SAMPLES
from ted_dsl.study.study import PluginBlock, Study

_AT_LIMIT = 1e-4  # of a size's range


def configure(
    study: Study, optimizer: str | None = None, samples: int | None = None, seed: int | None = None
) -> Study:
    """The study with these choices in place of those of its `solve` block."""
    settings = study.settings
    for key, value, least, most in (("samples", samples, 1, MAX_SAMPLES), ("seed", seed, 0, None)):
        if value is not None:
            if not isinstance(value, int | np.integer) or not least <= value <= (most or math.inf):
                allowed = f"from {least} to {most:,}" if most else f"from {least} up"
                raise TedError(f"{key} must be a whole number {allowed}, and is {value}")
            settings = attrs.evolve(settings, **{key: int(value)})
    block = study.optimizer
    if optimizer is not None and (block is None or block.model.name != optimizer):
        block = _optimizer_named(optimizer, block)
    return attrs.evolve(study, settings=settings, optimizer=block)


def _optimizer_named(name: str, replaced: PluginBlock | None = None) -> PluginBlock:
    """An optimizer with its defaults, except for keys that the spec gave the one it replaces."""
    plugin = installed().find("optimizer", name)
    keys = parameters_of(plugin.model_class)
    given = {}
    if replaced:
        for key, declared in parameters_of(type(replaced.model)).items():
            value = getattr(replaced.model, key)
            if key in keys and not np.array_equal(value, declared.default):
                given[key] = value
    with blaming(PluginBlock("solve", plugin.model_class, plugin.package)):
        return PluginBlock("solve", plugin.model_class(**given), plugin.package)


def optimizer_for(space: Space) -> PluginBlock:
    """The study's optimizer, or the one that suits its costs."""
    curved = space.nonlinear_prices
    block = space.study.optimizer or _optimizer_named("ipcg" if curved else "exact")
    if curved and space.names and getattr(block.model, "needs_linear", False):
        message = f"the optimizer {block.model.name} needs linear costs, and those of "
        message += f"prices {curved.name} ({curved.model.name}) are not"
        raise TedError(Diagnostic(message, block.place or curved.place, "use ipcg"))
    return block


def solve(study: Study, options: Options) -> Result:
    """Size the study's TEDs."""
    space = Space(study)
    space.check()
    optimizer = optimizer_for(space)
    with Simulation(study, options) as simulation:
        simulation.stage, simulation.passes_left = "Baseline", 6 if space.names else 1
        baseline = simulation.run(None, totals=True)
        search = _search(optimizer, space, simulation, baseline) if space.names else None
        point = np.asarray(search.optimum.point) if search else space.lower
        sizes = space.sizes(point)
        bill = price(study, sizes)
        simulation.stage, simulation.passes_left = "Dispatching the chosen sizes", 2
        retrofitted = simulation.run(sizes, totals=True) if sizes else baseline
        if retrofitted.violation:
            raise cannot_run(retrofitted.violation, "no schedule at these sizes")
        warnings = [*study.warnings, *_at_limits(space, point)]
        warnings += map(warning, search.optimum.warnings if search else ())

        validation = None
        if sizes and is_random(study):
            fresh = range(simulation.samples, 2 * simulation.samples)
            simulation.stage, simulation.passes_left = "Checking on fresh samples", 1
            after = simulation.run(sizes, fresh)
            simulation.passes_left = 0
            before = simulation.run(None, fresh)
            if after.violation:
                warnings.append(_fails_on_fresh(after))
            else:
                validation = Validation(before.costs - after.costs - bill.annual_cost)
        return Result(
            study=attrs.evolve(study, optimizer=optimizer) if search else study,
            options=options,
            engine=simulation.engine,
            samples=simulation.samples,
            sizes=sizes,
            bill=bill,
            baseline=baseline.operation(simulation.system),
            retrofitted=retrofitted.operation(simulation.system),
            sample_profits=baseline.costs - retrofitted.costs - bill.annual_cost,
            search=search,
            validation=validation,
            warnings=tuple(warnings),
        )


def _search(block: PluginBlock, space: Space, simulation: Simulation, baseline: Outcome) -> Search:
    problem = SizingProblem(space, simulation, simulation.samples, baseline=baseline)
    with blaming(block):
        optimum = block.model.optimize(problem)
        if not isinstance(optimum, Optimum):
            raise fault(block, f"returned {type(optimum).__name__}, and must return Optimum")
        point = np.asarray(optimum.point, float)
        bound = None if optimum.bound is None else float(optimum.bound)
        details = {
            key: value if isinstance(value, str | int) else float(value)
            for key, value in optimum.details.items()
            if isinstance(value, str) or math.isfinite(value)
        }
    if point.shape != space.lower.shape or not np.isfinite(point).all():
        raise fault(block, f"returned {point}, and not a number for each of {space.names}")
    if not problem.feasible(point)[0]:
        if space.nonlinear_prices and (broken := space.broken(point)):
            message = f"{block.model.name} found no sizes that keep {describe(broken[0])}"
            raise InfeasibleError(Diagnostic(message, broken[0].place))
        raise fault(block, f"returned {point}, which is outside the ranges or constraints")
    point = np.clip(point, space.lower, space.upper) + 0.0
    # A search that is not exact can end on a loss, where building nothing is allowed.
    nothing = space.lower
    may_build_nothing = not (space.offset.any() or nothing.any()) and problem.feasible(nothing)[0]
    if may_build_nothing and problem.profit(point)[0] <= 0 and problem.profit(nothing)[0] > -np.inf:
        point = nothing
    bound = bound if bound is not None and math.isfinite(bound) else None
    optimum = attrs.evolve(optimum, point=point, bound=bound, details=details)
    return Search(block.model.name, space.names, optimum, problem.evaluations)


def _at_limits(space: Space, point: Floats) -> Iterator[Diagnostic]:
    """Sizes that their range holds back. Zero is no such limit."""
    for column, name in enumerate(space.names):
        low, high = space.lower[column], space.upper[column]
        near = _AT_LIMIT * min(high - low, max(point[column], 1))
        for limit, end, other in ((high, "top", "larger"), (low, "bottom", "smaller")):
            if limit and abs(point[column] - limit) <= near:
                yield warning(
                    f"{name} is at the {end} of its range, {limit:g} {space.unit(column)}",
                    space.study.places.get(name),
                    f"a {other} size may earn more; widen the range to find out",
                )


def _fails_on_fresh(outcome: Outcome) -> Diagnostic:
    rules = " and ".join(outcome.violation.constraints if outcome.violation else ())
    failed = f"{np.isinf(outcome.costs).sum()} of {len(outcome.costs)} fresh samples"
    return warning(
        f"these sizes cannot keep {rules} in {failed}, so the profit has no confidence interval",
        hint="use more samples, or loosen the constraint",
    )

"""Running an optimizer on a problem, and checking its answer."""

from contextlib import suppress

import attrs
import numpy as np

from ted_dsl.dispatch.rules import describe
from ted_dsl.errors import Diagnostic, InfeasibleError, TedError
from ted_dsl.plugin import Optimum
from ted_dsl.plugin.blame import blaming, fault
from ted_dsl.plugin.checked_calls import optimum_from
from ted_dsl.plugin.registry import installed
from ted_dsl.simulation.control import OutOfTimeError
from ted_dsl.simulation.options import Progress
from ted_dsl.simulation.simulation import Simulation
from ted_dsl.sizing.open_ranges import optimize_within_reach
from ted_dsl.sizing.problem import SizingProblem
from ted_dsl.sizing.space import Space
from ted_dsl.study.constraints import ANNUAL_COST
from ted_dsl.study.parameter import Floats, fields_of
from ted_dsl.study.states import has_states, without_states
from ted_dsl.study.study import PluginBlock

_SAMPLES_FOR_A_START = {"fast": 16, "lp": 2}
_DUST = 1e-5  # of the largest size
_DUST_WORTH = 1e-6  # of the profit


@attrs.frozen(eq=False)
class Search:
    """How the free sizes were chosen."""

    optimizer: str
    names: tuple[str, ...]  # the coordinates of the optimum, its paths and its saddles
    optimum: Optimum
    evaluations: int  # passes over all the samples


def optimizer_named(name: str, replaced: PluginBlock | None = None) -> PluginBlock:
    """An optimizer with its defaults, except for keys that the spec gave the one it replaces."""
    plugin = installed().find("optimizer", name)
    fields, given = fields_of(plugin.model_class), {}
    if replaced:
        for key, field in fields_of(type(replaced.model)).items():
            value = getattr(replaced.model, field.name)
            if key in fields and not np.array_equal(value, np.asarray(field.default)):
                given[fields[key].name] = value
    with blaming(PluginBlock("solve", plugin.model_class, plugin.package)):
        return PluginBlock("solve", plugin.build(**given), plugin.package)


def optimizer_for(space: Space) -> PluginBlock:
    """The study's optimizer, or the one that suits its costs and its plants."""
    curved = space.nonlinear_prices
    block = space.study.optimizer or optimizer_named(
        "ipcg" if curved or has_states(space.study) else "exact"
    )
    if curved and space.names and getattr(block.model, "needs_linear", False):
        message = f"the optimizer {block.model.name} needs linear costs, and those of "
        message += f"prices {curved.name} ({curved.model.name}) are not"
        raise TedError(Diagnostic(message, block.place or curved.place, "use ipcg"))
    return block


def cannot_prove(block: PluginBlock) -> TedError:
    message = (
        f"the optimizer {block.model.name} can prove nothing where plants stop or change mode, "
    )
    message += "unless sizes and dispatch fit in one small mixed-integer program on the lp engine"
    return TedError(Diagnostic(message, block.place, "use ipcg"))


def _zero_negligible_sizes(problem: SizingProblem, point: Floats) -> Floats:
    """Nobody builds a few watts: sizes that only a search's tolerance left above zero go."""
    swept = np.where(point < _DUST * point.max(), problem.lower, point)
    if np.array_equal(swept, point) or not problem.feasible(swept)[0]:
        return point
    before, after = problem.profit([point, swept])
    return swept if after >= before - _DUST_WORTH * abs(before) else point


def _with_all_plants_on(problem: SizingProblem) -> Floats | None:
    """The optimum where nothing stops, which is quick to find and has the right scale."""
    simulation, space = problem.simulation, problem.space
    plain = Space(without_states(space.study), space.baseline)
    if plain.nonlinear_prices or plain.names != space.names:
        return None

    def without_note(progress: Progress) -> None:
        """Why this variant is slow says nothing about the study."""
        if listener := simulation.options.progress:
            listener(attrs.evolve(progress, note=""))

    options = attrs.evolve(simulation.options, engine="auto", scheduler=None, progress=without_note)
    with (
        suppress(InfeasibleError),
        Simulation(plain.study, options, baseline=space.baseline) as quick,
    ):
        samples = min(simulation.samples, _SAMPLES_FOR_A_START[quick.engine])
        rough = SizingProblem(plain, quick, samples, wind_price=0.0)
        return np.asarray(search(optimizer_named("exact"), rough).optimum.point)
    return None


def search(block: PluginBlock, problem: SizingProblem) -> Search:
    """The best sizes that an optimizer finds; where time runs out, the best that it has tried."""
    if problem.concave:
        return _search(block, problem)
    if (start := _with_all_plants_on(problem)) is not None:
        problem.starts = start[None]
    problem.simulation.is_trial = True
    try:
        found = _search(block, problem)
    except OutOfTimeError:
        found = Search(
            block.model.name, problem.names, Optimum(problem.best_tried()), problem.evaluations
        )
    finally:
        problem.simulation.is_trial = False
    # Tangent planes prove nothing here, whatever the optimizer takes them for.
    return attrs.evolve(found, optimum=attrs.evolve(found.optimum, bound=problem.proved_bound))


def _search(block: PluginBlock, problem: SizingProblem) -> Search:
    space = problem.space

    def optimize(narrowed: SizingProblem) -> Optimum:
        with blaming(block):
            return optimum_from(block.model, narrowed)

    optimum = optimize_within_reach(optimize, problem)
    point = np.asarray(optimum.point)
    if not problem.feasible(point)[0]:
        if space.nonlinear_prices and (broken := space.broken(point)):
            message = f"{block.model.name} found no sizes that keep {describe(broken[0])}"
            raise InfeasibleError(Diagnostic(message, broken[0].place))
        raise fault(block, f"returned {point}, which is outside the ranges or constraints")
    point = _zero_negligible_sizes(problem, np.clip(point, space.lower, space.upper) + 0.0)
    # A search that is not exact can end on a loss, where building nothing is allowed.
    if (nothing := space.no_build_point) is not None and problem.feasible(nothing)[0]:
        # The baseline's boilers were chosen to a tolerance too.
        noise = _DUST_WORTH * space.value(ANNUAL_COST, nothing)
        if (profit := problem.profit(point)[0]) <= noise - problem.cost(nothing)[0]:
            enough = profit - 1e-9 * abs(profit) - noise
            point = nothing if problem.profit(nothing)[0] >= enough else point
    optimum = attrs.evolve(optimum, point=point)
    return Search(block.model.name, space.names, optimum, problem.evaluations)

"""Running an optimizer on a problem, and checking its answer."""

import attrs
import numpy as np

from ted_dsl.dispatch.rules import describe
from ted_dsl.errors import Diagnostic, InfeasibleError, TedError
from ted_dsl.plugin import Optimum
from ted_dsl.plugin.blame import blaming, fault
from ted_dsl.plugin.checked_calls import optimum_from
from ted_dsl.simulation.plan import make_plan
from ted_dsl.simulation.simulation import OutOfTimeError, Simulation
from ted_dsl.sizing.open_ranges import optimize_within_reach
from ted_dsl.sizing.problem import SizingProblem
from ted_dsl.sizing.space import Space
from ted_dsl.study.constraints import ANNUAL_COST
from ted_dsl.study.parameter import Floats
from ted_dsl.study.states import without_states
from ted_dsl.study.study import PluginBlock

_NEGLIGIBLE_SIZE = 1e-5  # of the largest size
_NEGLIGIBLE_MONEY = 1e-6  # of the profit


@attrs.frozen(eq=False)
class Search:
    """How the free sizes were chosen."""

    optimizer: str
    names: tuple[str, ...]  # the coordinates of the optimum, its paths and its saddles
    optimum: Optimum
    evaluations: int  # passes over all the samples
    cut_short: bool = False  # by the time limit, or by the user


def search(optimizer: PluginBlock, problem: SizingProblem) -> Search:
    """The best sizes that an optimizer finds; where time runs out, the best that it has tried."""
    name = optimizer.model.name
    if problem.concave:
        optimum = _checked_optimum(optimizer, problem)
        return Search(name, problem.names, optimum, problem.evaluations)
    starts = [_optimum_with_all_plants_on(problem)]
    if problem.space.baseline:  # its boilers can be run, which smaller ones may not
        starts.append(problem.space.no_build_point)
    problem.starts = np.vstack([problem.starts, *(start for start in starts if start is not None)])
    try:
        optimum = _checked_optimum(optimizer, problem)
        cut_short = problem.was_cut_short
    except OutOfTimeError:
        optimum, cut_short = Optimum(problem.best_tried()), True
    # Tangent planes prove nothing here, whatever the optimizer takes them for.
    optimum = attrs.evolve(optimum, bound=problem.proved_bound)
    return Search(name, problem.names, optimum, problem.evaluations, cut_short)


def _optimum_with_all_plants_on(problem: SizingProblem) -> Floats | None:
    """The optimum where nothing stops, which is quick to find and has the right scale."""
    simulation, baseline = problem.simulation, problem.space.baseline
    study = attrs.evolve(without_states(problem.space.study), optimizer=None)
    space = Space(study, baseline)
    if not simulation.plan.has_linear_costs or space.names != problem.names:
        return None
    plan = make_plan(study, attrs.evolve(simulation.plan.options, engine="auto", scheduler=None))
    # Why this variant is slow says nothing about the study.
    control = attrs.evolve(simulation.control, shows_notes=False)
    with Simulation(plan, control, baseline=baseline) as all_on:
        rough = SizingProblem(space, all_on, plan.samples_for_a_start, wind_price=0.0)
        try:
            return np.asarray(search(plan.optimizer, rough).optimum.point)
        except TedError:  # the plants may be unable to all stay on, and a start is only a help
            return None


def _checked_optimum(optimizer: PluginBlock, problem: SizingProblem) -> Optimum:
    space = problem.space

    def optimize(narrowed: SizingProblem) -> Optimum:
        with blaming(optimizer):
            return optimum_from(optimizer.model, narrowed)

    optimum = optimize_within_reach(optimize, problem)
    point = np.asarray(optimum.point)
    if not problem.feasible(point)[0]:
        if space.nonlinear_prices and (broken := space.broken(point)):
            message = f"{optimizer.model.name} found no sizes that keep {describe(broken[0])}"
            raise InfeasibleError(Diagnostic(message, broken[0].place))
        raise fault(optimizer, f"returned {point}, which is outside the ranges or constraints")
    point = np.clip(point, space.lower, space.upper) + 0.0  # adding zero turns -0.0 into 0.0
    point = _or_no_build(problem, _zero_negligible_sizes(problem, point))
    return attrs.evolve(optimum, point=point)


def _zero_negligible_sizes(problem: SizingProblem, point: Floats) -> Floats:
    """Nobody builds a few watts: sizes that only a search's tolerance left above zero go."""
    zeroed = np.where(point < _NEGLIGIBLE_SIZE * point.max(), problem.lower, point)
    if np.array_equal(zeroed, point) or not problem.feasible(zeroed)[0]:
        return point
    before, after = problem.profit([point, zeroed])
    return zeroed if after >= before - _NEGLIGIBLE_MONEY * abs(before) else point


def _builds_retrofit(space: Space, point: Floats) -> bool:
    design = space.sizes(point)
    return any(any(sizes) for name, sizes in design.items() if name not in space.baseline)


def _or_no_build(problem: SizingProblem, point: Floats) -> Floats:
    """A search that is not exact can end on a loss, although building nothing is allowed."""
    no_build = problem.space.no_build_point
    if no_build is None or not problem.feasible(no_build)[0]:
        return point
    if not (problem.concave or _builds_retrofit(problem.space, point)):
        # Boilers alone earn nothing, even where this search has bettered that of the baseline.
        return no_build if np.isfinite(problem.profit(no_build)[0]) else point
    # The baseline's boilers were chosen to a tolerance too.
    noise = _NEGLIGIBLE_MONEY * problem.space.value(ANNUAL_COST, no_build)
    profit = problem.profit(point)[0]
    if profit > noise - problem.cost(no_build)[0]:
        return point
    earns_as_much = problem.profit(no_build)[0] >= profit - 1e-9 * abs(profit) - noise
    return no_build if earns_as_much else point

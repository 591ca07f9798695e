"""The objective and the curtailment on a grid of sizes through the chosen point."""

import attrs
import numpy as np

from ted_dsl.analysis.effort import effort_for, first_samples
from ted_dsl.analysis.estimator import Estimator
from ted_dsl.economics.annuity import capital_recovery_factor
from ted_dsl.results.result import Result, plan_of, simulation_of, space_of
from ted_dsl.simulation.policy import Policy
from ted_dsl.simulation.purpose import Purpose
from ted_dsl.simulation.simulation import Simulation
from ted_dsl.sizing.space import Space
from ted_dsl.study.parameter import Floats

TANK_HOURS = 4.0
_PURPOSE = Purpose.extra("Profit over the sizes")
_MOST_CORRECTION = 0.3  # of the income
_RATE_SLACK = 1e-6


@attrs.frozen(eq=False)
class Surface:
    """Values have one dimension for each axis, and are NaN where sizes are not allowed."""

    columns: tuple[int, ...]  # of the free sizes
    names: tuple[str, ...]  # theirs, as `block.key`
    held: dict[str, float]  # the other free sizes, by name
    following: tuple[str, ...]  # a tank's power that was not built, and so follows its energy
    axes: tuple[Floats, ...]
    objective: Floats  # the annual profit, or the net present value
    curtailment_rate: Floats
    samples: int


def has_surface(result: Result) -> bool:
    if result.curtailment_target and plan_of(result).traits.periods > 1:
        return False  # the levelised rate cannot show where each period keeps its limit
    return bool(result.search and effort_for(result).surface_points and _columns(space_of(result)))


def _columns(space: Space) -> tuple[int, ...]:
    """The first size that can move alone, against a block with one size, or else its own last."""
    tied = {c for rule, row, _ in space.rows if rule.lower == rule.upper for c in row.nonzero()[0]}
    owners = {
        column: owner
        for column, name in enumerate(space.names)
        if (owner := name.partition(".")[0]) not in space.baseline and column not in tied
    }
    if not owners:
        return ()
    first = min(owners)
    with_one_size = {block.name for block in space.study.retrofits if len(block.declarations) == 1}
    rivals = [column for column in owners if owners[column] in with_one_size]
    others = rivals or [column for column in owners if owners[column] == owners[first]]
    return tuple(sorted({first, others[-1]}))


class _Estimates:
    """The income and the curtailment rate at any point, such that the result's own are met."""

    def __init__(
        self, result: Result, simulation: Simulation, samples: range, chosen: Floats
    ) -> None:
        self._result, self._simulation, self._samples = result, simulation, samples
        self._space, self._chosen = space_of(result), chosen
        self._baseline = simulation.run(None, samples, _PURPOSE, totals=True)
        income, rate = self._on_subsample(chosen)
        self._income = Estimator.matching(income, result.annual_income)
        self._rate = Estimator.matching(rate, result.retrofitted.curtailment_rate)
        self._gradient_correction = np.zeros(len(chosen))
        has_gradient = result.policy == Policy() and simulation.plan.is_concave
        if len(samples) < result.samples and has_gradient and result.annual_income > 1e-9:
            # Correct the subsample's gradient to that of all samples, or it would peak elsewhere.
            of_few = self._income.factor * simulation.run(result.sizes, samples, _PURPOSE).slope
            of_all = simulation.run(result.sizes, None, _PURPOSE).slope
            correction = self._space.slope_of(of_few - of_all) / result.annual_income
            self._gradient_correction = np.where(chosen > 0, correction, 0.0)

    def at(self, point: Floats) -> tuple[float, float]:
        """NaN where these sizes cannot be run."""
        income, rate = self._on_subsample(point)
        correction = float(self._gradient_correction @ (point - self._chosen))
        factor = 1 + float(np.clip(correction, -_MOST_CORRECTION, _MOST_CORRECTION))
        return factor * self._income(income), self._rate(rate)

    def _on_subsample(self, point: Floats) -> tuple[float, float]:
        sizes, policy, simulation = self._space.sizes(point), self._result.policy, self._simulation
        outcome = simulation.operate(sizes, policy, self._samples, _PURPOSE, totals=True)
        if outcome.violation:
            return np.nan, np.nan
        rate = outcome.operation(simulation.system).curtailment_rate
        return self._baseline.cost - outcome.cost, rate


def _following(space: Space, columns: tuple[int, ...], chosen: Floats) -> dict[int, int]:
    """Each unbuilt flow that fills a store on an axis, with the column of that store.

    It grows with the store, which would otherwise earn nothing, however large.
    """
    axes = {space.names[column]: column for column in columns}
    following = {}
    for column, (name, size) in enumerate(zip(space.names, space.declared, strict=True)):
        store = f"{name.partition('.')[0]}.{size.fills}"
        if store in axes and column not in columns and not chosen[column]:
            following[column] = axes[store]
    return following


def surface(result: Result) -> Surface | None:
    if result.search is None or not has_surface(result):
        return None
    space, effort = space_of(result), effort_for(result)
    columns, samples = _columns(space), first_samples(result, effort.surface_samples)
    chosen = np.asarray(result.search.optimum.point, float)
    visited = np.vstack([chosen * 2.5, *result.search.optimum.paths]).max(axis=0)
    tops = np.where(visited > space.lower, np.minimum(visited, space.upper), space.modest_tops)
    count = effort.surface_points
    axes = tuple(
        np.union1d(np.linspace(space.lower[c], tops[c], count), chosen[c]) for c in columns
    )
    following = _following(space, columns, chosen)
    values = np.full((*map(len, axes), 2), np.nan)
    with simulation_of(result) as simulation:
        estimates = _Estimates(result, simulation, samples, chosen)
        for index in np.ndindex(values.shape[:-1]):
            point = chosen.copy()
            point[list(columns)] = [axis[i] for axis, i in zip(axes, index, strict=True)]
            for flow, energy in following.items():
                point[flow] = min(point[energy] / TANK_HOURS, space.upper[flow])
            if not space.broken(point):
                income, rate = estimates.at(point)
                values[index] = income - space.annual_cost(point), rate
    if target := result.curtailment_target:
        values[values[..., 1] > target.rate + _RATE_SLACK, 0] = np.nan
    if (economics := result.study.economics) and result.study.settings.objective == "npv":
        values[..., 0] /= capital_recovery_factor(economics.discount_rate, economics.lifetime)
    names = space.names
    return Surface(
        columns=columns,
        names=tuple(names[column] for column in columns),
        held={
            name: chosen[column]
            for column, name in enumerate(names)
            if column not in (*columns, *following)
        },
        following=tuple(names[column] for column in following),
        axes=axes,
        objective=values[..., 0],
        curtailment_rate=values[..., 1].clip(0, 1),
        samples=len(samples),
    )

"""What each kind of plugin is given, and what it returns."""

from collections.abc import Mapping, Sequence
from typing import Protocol

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from ted_dsl.study.blocks.ted import Sizes
from ted_dsl.study.parameter import Floats
from ted_dsl.study.season import Season


class WindModel(Protocol):
    """Makes the wind of one farm.

    Optional attributes: `random = True`, and `sample_count = None` (a number, for a fixed set).
    """

    def sample(self, season: Season, index: int, rng: np.random.Generator) -> Floats:
        """Available MW in each step. All randomness must come from `rng`.

        `rng` is the weather, which all farms share. `own_rng(rng)` is this farm's alone.
        """


@attrs.frozen
class Costs:
    """Money by item. `details` are other figures to show, such as `tank_volume_m3`."""

    investment: Mapping[str, float] = attrs.field(factory=dict)
    yearly: Mapping[str, float] = attrs.field(factory=dict)
    details: Mapping[str, float] = attrs.field(factory=dict)


class CostModel(Protocol):
    """Prices one TED.

    Optional attributes: `linear = False`; set it where cost is a price times each size. And
    `unpriced_sizes = ()`, the names of the sizes for which it was given no price; a spec that may
    build one of them is refused.
    """

    def costs(self, sizes: Sizes) -> Costs:
        """The investment and the yearly costs at these sizes."""


class Problem(Protocol):
    """The choice of sizes, as an optimizer sees it.

    `points` has one row a point and one column for each of `names`. Money is yearly, and a mean
    over the samples. A point is dispatched once, and remembered.

    A constraint in every step, or on curtailment, can make sizes impossible to run. Income and
    profit are `-inf` there, and `linear_constraints` gains a row that cuts the point off.
    """

    @property
    def names(self) -> tuple[str, ...]:
        """The free sizes, such as `retrofit.boiler_power`."""

    @property
    def lower(self) -> Floats:
        """The least value of each, in MW or MWh."""

    @property
    def upper(self) -> Floats:
        """The greatest value of each. A range with no limit is narrowed to what could pay."""

    @property
    def cost_slope(self) -> Floats | None:
        """Annual cost per unit of each size, or None where costs are not linear."""

    @property
    def concave(self) -> bool:
        """False where plants stop or change mode. Income then has jumps that its slopes miss."""

    @property
    def starts(self) -> Floats:
        """Points worth trying first, if any: with stops, the optimum with every plant on."""

    @property
    def affordable_passes(self) -> int:
        """Where it is not `concave`, about how many points a search should dispatch."""

    def profit(self, points: ArrayLike) -> Floats:
        """Simulated income less cost."""

    def income(self, points: ArrayLike) -> tuple[Floats, Floats]:
        """Simulated income, and a subgradient of it in each row where it is `concave`."""

    def wind_saved(self, points: ArrayLike) -> Floats:
        """MWh a year. Ask for it before the income, and one dispatch serves both."""

    def cost(self, points: ArrayLike) -> Floats:
        """Annual cost. It needs no dispatch."""

    def feasible(self, points: ArrayLike) -> NDArray[np.bool_]:
        """Whether the limits and all known constraints on sizes hold. It needs no dispatch."""

    def linear_constraints(self) -> tuple[Floats, Floats]:
        """`(matrix, limits)` with `matrix @ point <= limits`.

        A limit on money is among them only where costs are linear.
        """

    def coarse(self) -> "Problem | None":
        """A much cheaper problem with its optimum nearby, if there is one."""

    def solve_whole(self, tilt: ArrayLike = 0.0) -> "Optimum | None":
        """Solve sizes and dispatch together, in one program or by batch, with a proved bound.

        It maximises `profit + tilt @ point`, so `tilt` is a yearly bonus per unit of each size,
        such as a correction of this problem's gradient to that of a finer one.
        It returns None unless costs are linear and this is quicker than dispatching point by point.
        """


@attrs.frozen(eq=False)
class Optimum:
    """An optimizer's answer. The point is dispatched again, so it carries no profit.

    Attributes:
        point: The sizes, in the order of `problem.names`.
        bound: A profit that no sizes can beat, where that is proved.
        paths: The points that each search went through, one array a search.
        saddles: Points where a search stalled and was restarted.
        details: Other figures to report, such as the error of a fit.
        warnings: What the user should know about this answer.
    """

    point: ArrayLike
    bound: float | None = None
    paths: Sequence[Floats] = ()
    saddles: Sequence[Floats] = ()
    details: Mapping[str, float | str] = attrs.field(factory=dict)
    warnings: Sequence[str] = ()


class Optimizer(Protocol):
    """Chooses the free sizes.

    Optional attributes: set `needs_linear` to be refused where costs are not linear, and
    `needs_concave` to be refused where income is not concave and `solve_whole` cannot help.
    """

    def optimize(self, problem: Problem) -> Optimum:
        """The best sizes found."""

"""What a kind of equipment tells the engines. They know no kind by name."""

from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import Any, ClassVar, Generic, NamedTuple, TypeAlias, TypeVar

import numpy as np

from ted_dsl.dispatch.schedule import Key, Sample, Schedule
from ted_dsl.study.constraints import Constraint, Term, size_term
from ted_dsl.study.labels import later
from ted_dsl.study.parameter import Floats, Range
from ted_dsl.study.study import Study

Series: TypeAlias = float | Floats  # a number, or one value a step
Sum: TypeAlias = Mapping[Any, Series]  # a coefficient for each quantity, or other block's `Key`
Accounts: TypeAlias = dict[str, Series]
Block = TypeVar("Block")

COST = "cost."  # starts the name of each account that is a part of the operating cost
FUEL = "fuel."  # and of each fuel's amount
# The tie penalty on a MWh of heat that is dumped. It outweighs the wind that dumping could use up.
DUMPING = 2.0
# The accounts that several kinds keep. A kind names its own in `account_labels`.
COMMON_ACCOUNT_LABELS = {
    "power_mwh": later("Power made"),
    "heat_mwh": later("Heat made"),
    "power_taken_mwh": later("Power taken"),
    "heat_dumped_mwh": later("Heat dumped"),
    "power_dumped_mwh": later("Power dumped"),
    "hours_on": later("Hours on"),
    COST + "running_costs": later("Running costs"),
    COST + "curtailment": later("Curtailment"),
}

FLOW = "flow"  # MW or MWh
GIVEN = "given"  # no decision, but known in advance to be its `lower`
STATE = "state"  # 1 or 0
EVENT = "event"  # 1 or 0 too, but it follows from the states


class Balance(NamedTuple):
    """The power grid, or one heat network."""

    carrier: str
    network: str = ""


GRID = Balance("power")


class Variable(NamedTuple):
    """Something that the dispatch decides in every step.

    Attributes:
        quantity: Its name within its block.
        lower: The least value.
        upper: The greatest value, which must be finite.
        accounts: What one unit of it adds in an hour to each yearly total. The accounts that
            start with `COST` are what the dispatch minimises.
        size: If a size limits it, that size's key. `lower` and `upper` are then shares of it.
        tie_penalty: Breaks ties: of schedules that cost the same, that with the least wins.
        role: `FLOW`, `GIVEN`, `STATE` or `EVENT`.
        implied: Whether `lower`, and `upper`, follow from the block's other limits.
        is_penalty: Whether its cost may lie far above any running cost, as lost load's does.
    """

    quantity: str
    lower: Series
    upper: Series
    accounts: Mapping[str, Series] = MappingProxyType({})
    size: str | Key = ""
    tie_penalty: float = 0.0
    role: str = FLOW
    implied: tuple[bool, bool] = (False, False)
    is_penalty: bool = False


class Curve(NamedTuple):
    """A cost an hour of `price * x . hessian . x / 2`, where x are these quantities."""

    quantities: tuple[str, ...]
    hessian: Floats
    price: Series
    on: str  # the quantity that is 0 only where x is


class Unit(NamedTuple):
    """A convex region of (heat, power) given to the balances, as the fast engine sees a block.

    Attributes:
        corners: Anticlockwise, as one table or as one a step. What is taken is negative.
        variables: Each variable of the block, as factors on the unit's heat and on its power.
            The unit's costs are those of these variables.
        size: If the region is that of one MW of a size, that size's key.
        verb: What messages say of it: "at most 8 MW can be imported". A plant has none.
        state: If it is there only in one state of its block's `Choice`, that state.
    """

    corners: Floats
    variables: Mapping[str, tuple[Series, ...]]
    size: str = ""
    verb: str = ""
    state: str = ""


class Stops(NamedTuple):
    """What it takes to stop and start. Times are in steps."""

    start_cost: float
    min_up: int
    min_down: int
    initially_on: bool


class Choice(NamedTuple):
    """In each step a block is in one of these states, or off. Each is a variable of its own."""

    states: tuple[str, ...]
    may_be_off: Any = False  # in all steps, or in each
    stops: Stops | None = None  # changes between the states themselves are free


def segment(heat: Series, power: Series) -> Floats:
    """The corners of a line from no output to this one."""
    end = np.stack(np.broadcast_arrays(heat, power), axis=-1).astype(float)
    return np.stack([0 * end, end], axis=-2)


class Storage(NamedTuple):
    """A heat tank, as the fast engine sees it. Its sizes are `storage_power` and `storage_energy`,
    and its variables `storage_flow` and `level`."""

    keep: float  # share of the level that is left after a step
    start: float  # the level before the first step, as a share of `storage_energy`
    end: Range  # and after the last
    cyclic: bool = False  # if so, those two do not count: it ends at any level at which it began
    cost: float = 0.0  # of each MWh in, and of each MWh out
    has_efficiencies: bool = False  # below 100 %, which the fast engine leaves out

    @property
    def may_end_as_it_began(self) -> bool:
        return self.cyclic or self.end.low <= self.start <= self.end.high


class Equipment(Generic[Block]):
    """One block in the dispatch. A kind overrides `variables`, `supplies` and what else it has."""

    # What the report calls each of its own accounts. One that starts with `COST` is a part of the
    # income. Any other ends in its unit, such as `_mwh`, and is a row in the table of blocks.
    account_labels: ClassVar[dict[str, str]] = {}

    def __init__(self, block: Block, study: Study) -> None:
        self.block, self.study, self.season = block, study, study.season
        self.name: str = block.name  # type: ignore[attr-defined]
        self.network = Balance("heat", getattr(block, "network", None) or "")

    def variables(self) -> list[Variable]:
        return []

    def supplies(self) -> dict[Balance, Sum]:
        """What it gives to each balance; what it takes is negative."""
        return {}

    def derived(self) -> dict[str, Sum]:
        """Quantities that are no variables, as sums of its variables."""
        return {}

    def equations(self) -> list[Constraint]:
        """Its own physics, beyond the bounds of its variables."""
        return []

    def ramps(self) -> list[Constraint]:
        """Limits between steps that the spec sets. They are named where they leave no schedule."""
        return []

    def ends(self) -> list[Constraint]:
        """How it must end the season, as constraints on totals. `storage` must say the same."""
        return []

    def ends_may_give(self) -> bool:
        """Whether `ends` are soft: kept only as nearly as the spec's constraints allow."""
        return False

    def can_idle(self) -> bool:
        """Whether it may do nothing all season, at any sizes. If not, `check` dispatches it."""
        return True

    def curves(self) -> list[Curve]:
        """Its costs that are not linear."""
        return []

    def available(self, sample: Sample) -> Floats | None:
        """For a renewable, the most that its variable `power` can be. The rest is curtailed."""
        return None

    def limits_in(self, sample: Sample) -> dict[str, Floats]:
        """By quantity, what takes the place of a variable's `upper` in this sample."""
        return {}

    def tidy(self, schedule: Schedule) -> None:
        """Remove what a solver leaves undecided at equal cost, such as buying to sell back."""

    def amounts(self, schedule: Schedule) -> dict[str, Floats]:
        """The amounts in each step that are not linear in its variables, by account."""
        return {}

    def columns(self) -> dict[str, str]:
        """The quantities that a schedule shows, each with the unit that ends its column's name."""
        units = getattr(self.block, "variables", {})
        return {v.quantity: units.get(v.quantity, "MW").lower() for v in self.variables()}

    def units(self) -> list[Unit] | None:
        """What it is to the fast engine. None sends the study to the general engine."""
        return None

    def choice(self) -> Choice | None:
        """Its states, for the fast engine."""
        return None

    def obstacle(self) -> str:
        """Why the fast engine cannot take it although it has `units`, if so."""
        return ""

    def storage(self) -> Storage | None:
        """Its tank, for the fast engine."""
        return None

    def firm_power(self) -> Sum:
        """What it counts in the margin on forecasts, for each unit of these variables."""
        return {}

    def firm_imports(self) -> Series:
        """What it counts in that margin in any case."""
        return 0.0

    def prices_at_window_end(self, steps: range, prices: Mapping[Balance, float]) -> Sum:
        """What a plan of only these steps should pay for its variables in the last, to allow for
        the steps after it. `prices` are each balance's recent marginal price."""
        return {}

    def only_in(self, step: int) -> Floats:
        """A series that is 1 in one step; -1 is the last."""
        return np.where(np.arange(self.season.steps) == step % self.season.steps, 1.0, 0.0)

    def term(self, quantity: str, lag: int = 0) -> Term:
        """One of its quantities, `lag` steps earlier. Before the season, all are zero."""
        return Term(self.name, quantity, lag)

    def size(self, key: str) -> Term:
        """One of its sizes."""
        return size_term(self.name, key)

    def total(self, quantity: str) -> Term:
        """The sum over the steps of a quantity times its coefficient."""
        return Term(self.name, quantity, summed=True)

    def ramp(self, key: str, quantity: str, span: float) -> Iterator[Constraint]:
        """The block's ramp `key`, unless it lets the quantity cross its whole `span` in a step."""
        rate = getattr(self.block, key)
        if rate is None:
            return
        limit = rate * self.season.step
        # The margin is for unit conversion: 6 MW/min must equal a span of 360 MW.
        if limit < span * (1 - 1e-12):
            name = f"{self.name}.{key}"
            terms = {self.term(quantity): 1.0, self.term(quantity, 1): -1.0}
            place = self.study.places.get(name)
            yield Constraint(name, f"{rate:g} MW/h", terms, -limit, limit, place)


def equation(terms: Mapping[Term, Any], lower: Series = 0.0, upper: Series = 0.0) -> Constraint:
    """`lower <= sum of coefficient * term <= upper`, in every step."""
    return Constraint("", "", terms, lower, upper)

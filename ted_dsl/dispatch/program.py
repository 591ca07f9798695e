"""One season as a sparse linear program. Samples and sizes change its bounds and nothing else."""

from collections.abc import Collection, Iterator, Sequence

import highspy
import numpy as np

from ted_dsl.dispatch.schedule import Sample, Schedule
from ted_dsl.dispatch.system import System
from ted_dsl.errors import TedError
from ted_dsl.study.constraints import Constraint, Term
from ted_dsl.study.parameter import Floats
from ted_dsl.study.region import HEAT, POWER
from ted_dsl.study.ted import Sizes

POWER_BALANCE, HEAT_BALANCE = 0, 1  # their places among the equations
_TED_QUANTITIES = ("boiler_input", "storage_flow", "level")  # in the order of the sizes


def _physics(system: System) -> Iterator[Constraint]:
    """The two balances, whose demand comes with the sample; then the tanks and the regions."""
    power = {Term(name, "power"): 1.0 for name in system.farms}
    power |= {Term(plant.name, "power"): 1.0 for plant in system.plants}
    power |= {Term(ted.name, "boiler_input"): -1.0 for ted in system.teds}
    yield Constraint("", "power", power, 0.0, 0.0)
    heat = {Term(plant.name, "heat"): 1.0 for plant in system.plants}
    heat |= {Term(ted.name, "heat"): 1.0 for ted in system.teds}
    yield Constraint("", "heat", heat, 0.0, 0.0)
    for row, ted in enumerate(system.teds):
        # level = keep * previous level - step * flow
        level = {
            Term(ted.name, "level"): 1.0,
            Term(ted.name, "level", 1): -system.keep(row),
            Term(ted.name, "storage_flow"): system.season.step,
        }
        yield Constraint("", "level", level, 0.0, 0.0)
    for plant in system.plants:
        corners = plant.corners
        flat = len(corners) == 2
        edges = np.roll(corners, -1, axis=0) - corners
        for corner, edge in zip(corners[: 1 if flat else None], edges, strict=False):
            if edge.all():  # an edge along an axis is a bound on a column
                inward = np.array([-edge[POWER], edge[HEAT]]) / np.hypot(*edge)
                terms = {Term(plant.name, "heat"): inward[HEAT]}
                terms[Term(plant.name, "power")] = inward[POWER]
                least = float(inward @ corner)
                yield Constraint("", "region", terms, least, least if flat else np.inf)


class Program:
    """The matrix of the first `steps` steps under `rules`.

    Each variable is a run of columns, one a step, and each equation a run of rows. An equation
    whose place is in `elastic` gets two more variables, for its shortfall and its excess; the
    objective is then their sum, and not the cost.
    """

    def __init__(
        self,
        system: System,
        rules: Sequence[Constraint],
        *,
        steps: int | None = None,
        elastic: Collection[Constraint | int] = (),
    ) -> None:
        self.system, self.steps = system, steps or system.season.steps
        physics = list(_physics(system))
        self.equations = [*physics, *rules]
        self._first_rule = len(physics)
        self.elastic = [
            place
            for place, equation in enumerate(self.equations)
            if place in elastic or equation in elastic
        ]
        variables = [
            (plant.name, output) for output in ("heat", "power") for plant in system.plants
        ]
        variables += [(farm, "power") for farm in system.farms]
        variables += [(ted.name, key) for key in _TED_QUANTITIES for ted in system.teds]
        self._variable = {name: place for place, name in enumerate(variables)}
        self._ted = {ted.name: place for place, ted in enumerate(system.teds)}
        plants, farms, teds = len(system.plants), len(system.farms), len(system.teds)
        self._cuts = np.cumsum([plants, plants, farms, teds, teds, teds])
        self._wind, self._sized = slice(*self._cuts[1:3]), slice(self._cuts[2], self._cuts[5])
        self.slack = slice(len(variables), None)
        self._shape = (len(variables) + 2 * len(self.elastic), self.steps)
        self._size_terms: list[tuple[int, int, int, Floats]] = []
        self._build_rows()
        self._build_columns()

    def _series(self, value: float | Floats) -> Floats:
        return np.broadcast_to(value, self.system.season.steps)[: self.steps]

    def _coefficients(self, place: int) -> dict[tuple[int, int], Floats]:
        """One equation's coefficients by variable and lag. Sizes are set aside for the bounds."""
        found: dict[tuple[int, int], Floats] = {}
        for (block, quantity, lag), coefficient in self.equations[place].terms.items():
            series = self._series(coefficient)
            parts = {quantity: 1.0}
            if quantity in Sizes._fields:
                size = Sizes._fields.index(quantity)
                self._size_terms.append((place, self._ted[block], size, series))
                continue
            if block in self._ted and quantity == "heat":
                efficiency = self.system.teds[self._ted[block]].boiler_efficiency
                parts = {"boiler_input": efficiency, "storage_flow": 1.0}
            for part, share in parts.items():
                key = (self._variable[block, part], lag)
                found[key] = found.get(key, 0.0) + share * series
        if place in self.elastic:
            shortfall = self.slack.start + 2 * self.elastic.index(place)
            found[shortfall, 0], found[shortfall + 1, 0] = self._series(1.0), self._series(-1.0)
        return found

    def _build_rows(self) -> None:
        step = np.arange(self.steps)
        self.row_lower = np.array([self._series(each.lower) for each in self.equations], float)
        self.row_upper = np.array([self._series(each.upper) for each in self.equations], float)
        counts, columns, values = [], [], []
        for place, equation in enumerate(self.equations):
            found = self._coefficients(place)
            lags = np.array([lag for _, lag in found], int)
            starts = np.array([variable for variable, _ in found], int) * self.steps
            value = np.array(list(found.values())).reshape(-1, self.steps).T
            # A term from before the season is dropped: the tank starts empty, and a rule is free.
            present = (step[:, None] >= lags) & (value != 0)
            if place >= self._first_rule:
                self.row_lower[place, : equation.first_step] = -np.inf
                self.row_upper[place, : equation.first_step] = np.inf
            counts.append(present.sum(axis=1))
            columns.append((starts + step[:, None] - lags)[present])
            values.append(value[present])
        self._starts = np.concatenate([[0], np.concatenate(counts).cumsum()[:-1]]).astype(np.int32)
        self._columns = np.concatenate(columns).astype(np.int32)
        self._values = np.concatenate(values)

    def _build_columns(self) -> None:
        system, plants = self.system, len(self.system.plants)
        self.lower, self.upper, self.cost = np.zeros((3, *self._shape))
        prices = system.burn_prices[system.fuel_of_plant, : self.steps]
        for row, plant in enumerate(system.plants):
            for axis in (HEAT, POWER):
                self.lower[axis * plants + row] = plant.corners[:, axis].min()
                self.upper[axis * plants + row] = plant.corners[:, axis].max()
                self.cost[axis * plants + row] = system.fuel_rates[row, axis] * prices[row]
        self.cost[self._wind] = -system.curtailment_price
        if self.elastic:
            self.cost[:] = 0
            self.cost[self.slack], self.upper[self.slack] = 1, np.inf
        # HiGHS's tolerances are absolute, so the size of the currency must not reach it.
        self.cost_scale = np.abs(self.cost).max(initial=0) / 100 or 1.0
        self.cost /= self.cost_scale

    def load(self, sample: Sample, sizes: Floats | None) -> highspy.Highs:
        """A new solver that holds this sample at these sizes; None is the baseline."""
        lower, upper = self.lower.copy(), self.upper.copy()
        row_lower, row_upper = self.row_lower.copy(), self.row_upper.copy()
        upper[self._wind] = sample.wind[:, : self.steps]
        for place, demand in ((POWER_BALANCE, sample.power), (HEAT_BALANCE, sample.heat)):
            row_lower[place] = row_upper[place] = demand[: self.steps]
        if sizes is None:
            for place in range(self._first_rule, len(self.equations)):
                if self.equations[place] not in self.system.baseline_rules:
                    row_lower[place], row_upper[place] = -np.inf, np.inf
        else:
            upper[self._sized] = sizes.T.reshape(-1, 1)
            lower[self._sized] = -(sizes * [0, 1, 0]).T.reshape(-1, 1)
            for place, ted, size, coefficient in self._size_terms:
                row_lower[place] -= coefficient * sizes[ted, size]
                row_upper[place] -= coefficient * sizes[ted, size]
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("solver", "simplex")
        highs.passModel(
            lower.size,
            row_lower.size,
            len(self._values),
            int(highspy.MatrixFormat.kRowwise),
            int(highspy.ObjSense.kMinimize),
            0.0,
            self.cost.ravel(),
            lower.ravel(),
            upper.ravel(),
            row_lower.ravel(),
            row_upper.ravel(),
            self._starts,
            self._columns,
            self._values,
            np.zeros(lower.size, np.int32),
        )
        return highs

    def values(self, highs: highspy.Highs) -> Floats:
        """The solved variables, one a row."""
        return np.reshape(highs.getSolution().col_value, self._shape)

    def schedule(self, highs: highspy.Highs) -> Schedule:
        return Schedule(*np.split(self.values(highs), self._cuts)[:-1])

    def slope(self, highs: highspy.Highs) -> Floats:
        """A subgradient of the objective in the sizes, from the duals of their limits."""
        solution = highs.getSolution()
        duals = np.reshape(solution.col_dual, self._shape)[self._sized].reshape(3, -1, self.steps)
        slope = np.minimum(duals, 0).sum(axis=2).T
        slope[:, 1] = -np.abs(duals[1]).sum(axis=1)  # storage power limits the flow both ways
        if self._size_terms:
            row_duals = np.reshape(solution.row_dual, (-1, self.steps))
            for place, ted, size, coefficient in self._size_terms:
                slope[ted, size] -= row_duals[place] @ coefficient
        return self.cost_scale * slope


def solved(highs: highspy.Highs) -> bool:
    """Run the solver: True at an optimum, False where there is no schedule."""
    status = highspy.HighsModelStatus
    verdicts = (status.kOptimal, status.kInfeasible, status.kUnboundedOrInfeasible)
    highs.run()
    if highs.getModelStatus() not in verdicts:
        highs.clearSolver()  # a kept basis can be ill-conditioned; start afresh
        highs.run()
    if highs.getModelStatus() not in verdicts:
        raise TedError(
            f"the solver gave up ({highs.modelStatusToString(highs.getModelStatus())}); "
            "look for a size, price or constraint that is out of scale with the others"
        )
    return bool(highs.getModelStatus() == status.kOptimal)

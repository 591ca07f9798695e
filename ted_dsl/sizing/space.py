"""The sizes that a study allows: which are free, what they cost, and the constraints on them."""

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache, partial

import numpy as np
from numpy.typing import NDArray

from ted_dsl.dispatch.rules import describe, irreducible
from ted_dsl.economics.annuity import annuity, capital_recovery_factor
from ted_dsl.errors import Diagnostic, InfeasibleError
from ted_dsl.numerics.highs import new_solver, solved
from ted_dsl.sizing.pricing import Bill, nonlinear_prices, price
from ted_dsl.study.constraints import Constraint, Term
from ted_dsl.study.parameter import Floats
from ted_dsl.study.retrofit import all_sizes, free_sizes, sized
from ted_dsl.study.sizes import Design
from ted_dsl.study.study import Study

SLACK = 1e-7  # relative; solvers land on a limit only to within rounding
_OPEN_BEYOND = 4.0  # times a size's scale
_KEPT_BILLS = 8192
_MOST_PROBED = 1e6  # MW or MWh; the cost of a larger size may overflow


class Space:
    """Points are the free sizes. All sizes are `offset + matrix @ point`.

    `baseline` has the sizes of what would be built anyway. `options` names the blocks that are
    bought whole or not at all, and `bought` those of them that are.
    """

    def __init__(
        self, study: Study, baseline: Design | None = None, bought: frozenset[str] = frozenset()
    ) -> None:
        self.study, self.baseline = study, baseline or {}
        declared, free = all_sizes(study.dispatched), free_sizes(study.retrofits)
        self.options = tuple(name for (name, _key), size in declared.items() if size.is_option)
        self.names = tuple(f"{name}.{key}" for name, key in free)
        self.declared = tuple(declared[key] for key in free)
        self.lower = np.array([limits.low for limits in free.values()], float)
        self.upper = np.array([limits.high for limits in free.values()], float)
        self._row_of = row_of = {key: row for row, key in enumerate(declared)}
        self.offset, self.matrix = np.zeros(len(declared)), np.zeros((len(declared), len(free)))
        for column, size_key in enumerate(free):
            self.matrix[row_of[size_key], column] = 1
        for block in sized(study.dispatched):
            for key, limits in block.limits.items():
                if block.declarations[key].is_option and block.name in bought:
                    self.offset[row_of[block.name, key]] = 1
                elif key not in block.free_sizes:
                    self.offset[row_of[block.name, key]] = limits.low
            for key, ratio in block.ratios.items():
                tied, leading = row_of[block.name, key], row_of[block.name, ratio.to]
                self.offset[tied] = ratio.factor * self.offset[leading]
                self.matrix[tied] = ratio.factor * self.matrix[leading]
        self.nonlinear_prices = nonlinear_prices(study)

    @cached_property
    def scale(self) -> Floats:
        """For each size, roughly that which would meet the region's peak demand."""
        heat, power = (
            sum(
                np.max(series)
                for d in self.study.demands
                if (series := getattr(d, key)) is not None
            )
            for key in ("heat", "power")
        )
        blocks = {block.name: block for block in self.study.retrofits}
        keys = (name.split(".") for name in self.names)
        return np.array([blocks[name].size_for(key, heat or power or 1.0) for name, key in keys])

    @cached_property
    def is_open(self) -> NDArray[np.bool_]:
        """Which ranges are so wide for this region that their top stands for no limit."""
        return self.upper - self.lower > _OPEN_BEYOND * self.scale

    @property
    def modest_tops(self) -> Floats:
        """The tops of the ranges, with open ones cut to the region's scale."""
        return np.where(self.is_open, self.lower + self.scale, self.upper)

    def sizes(self, point: Floats) -> Design:
        """Those of each block that is yet to be built."""
        values, design = (self.offset + self.matrix @ point).tolist(), {}
        for block in self.study.retrofits:
            own = []
            for key, size in block.declarations.items():
                value = values[self._row_of[block.name, key]]
                own.append(bool(value) if size.is_option else value)
            design[block.name] = block.size_class(*own)
        return design

    def point_of(self, design: Design) -> Floats:
        """A design's free sizes. Those that it leaves out are zero."""
        keys = [name.split(".") for name in self.names]
        return np.array([getattr(design.get(block), key, 0.0) for block, key in keys])

    def slope_of(self, slope: Floats) -> Floats:
        """A slope in all sizes, as a slope in the free ones."""
        return slope @ self.matrix

    def annual_cost(self, point: Floats) -> float:
        """As the objective counts it: for the net present value, own funds earn interest too."""
        bill = self.bill(point)
        return self._annuity * bill.investment + bill.yearly_costs

    @cached_property
    def _annuity(self) -> float:
        if (economics := self.study.economics) and self.study.settings.objective == "npv":
            return capital_recovery_factor(economics.discount_rate, economics.lifetime)
        return annuity(economics) if economics else 0.0

    @cached_property
    def cost_slope(self) -> Floats:
        """That of `annual_cost`, at linear prices."""
        return self._linear_form(self.annual_cost)[1]

    def bill(self, point: Floats) -> Bill:
        return self._priced(np.asarray(point, float).tobytes(), bool(self.baseline))

    @cached_property
    def _priced(self) -> Callable[[bytes, bool], Bill]:
        """Searches ask a cost model for the same points again and again."""

        def priced(point: bytes, less_baseline: bool) -> Bill:
            sizes = self.sizes(np.frombuffer(point))
            return price(self.study, sizes, self.baseline if less_baseline else None)

        return lru_cache(_KEPT_BILLS)(priced)

    @property
    def no_build_point(self) -> Floats | None:
        """The point at which no size exceeds the baseline's, if the ranges allow that."""
        point = self.point_of(self.baseline)
        built = (
            sizes
            for name, sizes in self.sizes(point).items()
            if name not in (*self.baseline, *self.options)
        )
        return None if any(map(any, built)) or (point < self.lower).any() else point

    def value(self, term: Term, point: Floats) -> float:
        """A size, or money. A budget is on all that is spent, whatever the baseline would spend."""
        if term.block:
            row = self._row_of[term.block, term.key]
            return float(self.offset[row] + self.matrix[row] @ point)
        bill = self._priced(np.asarray(point, float).tobytes(), False)
        return float(getattr(bill, term.quantity))

    def linear_form(self, term: Term) -> tuple[float, Floats]:
        """A size, or money at linear prices, as a constant and a slope."""
        return self._linear_form(partial(self.value, term))

    def _linear_form(self, function: Callable[[Floats], float]) -> tuple[float, Floats]:
        origin = function(np.zeros(len(self.names)))
        steps = np.minimum(self.upper, _MOST_PROBED)
        ends = list(map(function, np.diag(steps)))
        return origin, (np.array(ends) - origin) / steps

    @cached_property
    def rows(self) -> list[tuple[Constraint, Floats, float]]:
        """The linear size constraints, each as `row @ point <= limit`, scaled to the box."""
        rows = []
        for rule in self.study.size_constraints:
            if self.nonlinear_prices and not all(term.block for term in rule.terms):
                continue
            constant, slope = 0.0, np.zeros(len(self.names))
            for term, coefficient in rule.terms.items():
                origin, gradient = self.linear_form(term)
                constant += float(coefficient) * origin
                slope = slope + coefficient * gradient
            scale = np.abs(slope).max(initial=0)
            for sign, bound in ((1, rule.upper), (-1, rule.lower)):
                if scale and np.isfinite(bound):
                    rows.append(
                        (rule, sign * slope / scale, sign * float(bound - constant) / scale)
                    )
        return rows

    def broken(self, point: Floats) -> list[Constraint]:
        """The size constraints that do not hold at this point."""
        broken = []
        for rule in self.study.size_constraints:
            parts = [float(k) * self.value(term, point) for term, k in rule.terms.items()]
            slack = SLACK * sum(map(abs, [*parts, *map(float, rule.terms.values())]))
            if not rule.lower - slack <= sum(parts) <= rule.upper + slack:
                broken.append(rule)
        return broken

    def has_room(
        self, rows: Sequence[tuple[Floats, float]], box: tuple[Floats, Floats] | None = None
    ) -> bool:
        """Whether some point in a box, by default the ranges, keeps all these rows."""
        highs = new_solver()
        count = len(self.names)
        highs.addVars(count, *(box or (self.lower, self.upper)))
        for row, limit in rows:
            highs.addRow(-np.inf, limit, count, np.arange(count, dtype=np.int32), row)
        return solved(highs)

    def check(self) -> None:
        """Refuse size constraints that no sizes can keep, and name those that clash."""

        def possible(rules: list[Constraint], box: tuple[Floats, Floats] | None = None) -> bool:
            rows = [(row, limit) for rule, row, limit in self.rows if rule in rules]
            return not rows or self.has_room(rows, box)

        # A constraint that fails alike at both ends of every range is on fixed sizes alone.
        varying = {rule for rule, *_ in self.rows}
        for rule in self.broken(self.lower):
            linear = not self.nonlinear_prices or all(term.block for term in rule.terms)
            if not self.names or (linear and rule not in varying):
                message = f"the sizes that the spec fixes break {describe(rule)}"
                hint = "give a size as a range, or loosen the constraint"
                raise InfeasibleError(Diagnostic(message, rule.place, hint))
        rules = list(self.study.size_constraints)
        if possible(rules):
            return
        culprits = irreducible(rules, possible)
        message = f"no sizes can keep {' together with '.join(map(describe, culprits))}"
        hint = "these constraints contradict each other, whatever the ranges"
        unlimited = np.zeros_like(self.lower), np.full_like(self.upper, np.inf)
        if possible(culprits, unlimited) or len(culprits) == 1:
            involved = np.any([row != 0 for rule, row, _ in self.rows if rule in culprits], axis=0)
            hint = (
                f"the ranges are {', '.join(map(self._range, np.flatnonzero(involved).tolist()))}"
            )
        raise InfeasibleError(Diagnostic(message, culprits[0].place, hint))

    def unit(self, column: int) -> str:
        return self.declared[column].unit

    def worded(self, column: int, size: float, digits: int = 6) -> str:
        return f"{size:.{digits}g} {self.unit(column)}".strip()

    def in_words(self, point: Floats) -> str:
        pairs = enumerate(zip(self.names, point, strict=True))
        return ", ".join(f"{name} = {self.worded(column, x, 4)}" for column, (name, x) in pairs)

    def _range(self, column: int) -> str:
        limits = f"{self.lower[column]:g} .. {self.worded(column, self.upper[column])}"
        return f"{self.names[column]} = {limits}"

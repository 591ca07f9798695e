"""The sizes that a study allows: which are free, what they cost, and the constraints on them."""

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache, partial
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from ted_dsl.dispatch.general.highs import new_solver, solved
from ted_dsl.dispatch.rules import describe, irreducible
from ted_dsl.economics.annuity import annuity, capital_recovery_factor
from ted_dsl.errors import Diagnostic, InfeasibleError
from ted_dsl.sizing.pricing import Bill, nonlinear_prices, price
from ted_dsl.study.blocks.mode import Mode, Option
from ted_dsl.study.constraints import Constraint, Term
from ted_dsl.study.parameter import Floats
from ted_dsl.study.sizes import SIZE_UNITS, Design, free_sizes, size_keys, sized
from ted_dsl.study.study import Study

SLACK = 1e-7  # relative; solvers land on a limit only to within rounding
_OPEN_BEYOND = 4.0  # times a size's scale
_KEPT_BILLS = 8192
_MOST_PROBED = 1e6  # MW or MWh; the cost of a larger size may overflow


class Space:
    """Points are the free sizes. All sizes are `offset + matrix @ point`.

    `baseline` has the sizes of the boilers that would be built anyway, and `bought` names the modes
    that are, of those in `options`.
    """

    def __init__(
        self, study: Study, baseline: Design | None = None, bought: frozenset[str] = frozenset()
    ) -> None:
        self.options = tuple(block.name for block in study.retrofits if isinstance(block, Mode))
        self.study, self.baseline = study, baseline or {}
        free, keys = free_sizes(study.retrofits), size_keys(study.equipment)
        self.names = tuple(f"{name}.{key}" for name, key in free)
        self.lower = np.array([limits.low for limits in free.values()], float)
        self.upper = np.array([limits.high for limits in free.values()], float)
        self.offset, self.matrix = np.zeros(len(keys)), np.zeros((len(keys), len(free)))
        self.matrix[list(map(keys.index, free)), range(len(free))] = 1
        for block in sized(study.equipment):
            for key in block.limits.keys() - block.free_sizes.keys():
                self.offset[keys.index((block.name, key))] = block.limits[key].low
        self.offset[[keys.index((name, "built")) for name in bought]] = 1
        for ted in study.teds:
            if ted.storage_to_boiler is not None:
                boiler = keys.index((ted.name, "boiler_power"))
                for part in (self.offset, self.matrix):
                    part[boiler + 1] = ted.storage_to_boiler * part[boiler]
        self.nonlinear_prices = nonlinear_prices(study)

    @cached_property
    def scale(self) -> Floats:
        """For each size, the region's peak heat demand, or a day of it."""
        heats = [np.max(each.heat) for each in self.study.demands if each.heat is not None]
        units = map(self.unit, range(len(self.names)))
        return (sum(heats) or 1.0) * np.array([24.0 if u == "MWh" else 1.0 for u in units])

    @cached_property
    def is_open(self) -> NDArray[np.bool_]:
        """Which ranges are so wide for this region that their top stands for no limit."""
        return self.upper - self.lower > _OPEN_BEYOND * self.scale

    @property
    def modest_tops(self) -> Floats:
        """The tops of the ranges, with open ones cut to the region's scale."""
        return np.where(self.is_open, self.lower + self.scale, self.upper)

    def sizes(self, point: Floats) -> Design:
        values = iter((self.offset + self.matrix @ point).tolist())
        kinds = {block.name: block.size_class for block in self.study.retrofits}
        sizes = {
            name: kind._make(islice(values, len(kind._fields))) for name, kind in kinds.items()
        }
        return sizes | {name: Option(bool(sizes[name].built)) for name in self.options}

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
        keys = [name.split(".") for name in self.names]
        point = np.array([getattr(self.baseline.get(block), key, 0.0) for block, key in keys])
        built = (
            sizes
            for name, sizes in self.sizes(point).items()
            if name not in (*self.baseline, *self.options)
        )
        return None if any(map(any, built)) or (point < self.lower).any() else point

    def value(self, term: Term, point: Floats) -> float:
        """A size, or money. A budget is on all that is spent, whatever the baseline would spend."""
        if term.block:
            return float(getattr(self.sizes(point)[term.block], term.quantity))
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
                constant, slope = (
                    constant + float(coefficient) * origin,
                    slope + coefficient * gradient,
                )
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
        return SIZE_UNITS[self.names[column].rpartition(".")[2]]

    def in_words(self, point: Floats) -> str:
        pairs = enumerate(zip(self.names, point, strict=True))
        return ", ".join(f"{name} = {x:.4g} {self.unit(column)}" for column, (name, x) in pairs)

    def _range(self, column: int) -> str:
        limits = f"{self.lower[column]:g} .. {self.upper[column]:g} {self.unit(column)}"
        return f"{self.names[column]} = {limits}"

"""A study as the engines see it: all its equipment's variables, equations and prices."""

import copy
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from ted_dsl.dispatch.effort import States
from ted_dsl.dispatch.equipment import equipment_of
from ted_dsl.dispatch.equipment.base import (
    COST,
    FLOW,
    GIVEN,
    GRID,
    STATE,
    Balance,
    Series,
    equation,
)
from ted_dsl.dispatch.schedule import Case, Key, Sample, Schedule, Steering, in_equal_shares
from ted_dsl.study.constraints import Constraint, Term
from ted_dsl.study.parameter import Floats
from ted_dsl.study.retrofit import all_sizes, sized
from ted_dsl.study.sizes import Design
from ted_dsl.study.study import Study

_LEAST_SHARE_OF_PENALTY = 1e-3  # so that a price cap of 10,000 times the dearest output lies above


def simplest(series: Series) -> Series:
    """A series that never changes, as a number."""
    values = np.ravel(series)
    return series if (values != values[0]).any() else float(values[0])


def _key(block: str, name: str | Key) -> Key:
    return name if isinstance(name, tuple) else (block, name)


class System:
    """`rules` are the ramps and the spec's constraints; `equations` hold whatever the spec says."""

    def __init__(self, study: Study) -> None:
        self.study, self.season, self.places = study, study.season, study.places
        self.networks = study.network_names
        self.declared_sizes = all_sizes(study.dispatched)
        self.size_keys = list(self.declared_sizes)
        self.curtailment_price = study.economics.curtailment_price if study.economics else 0.0
        self.equipment = equipment = equipment_of(study)
        self.variables = {(e.name, v.quantity): v for e in equipment for v in e.variables()}
        self.derived = {
            (each.name, quantity): {_key(each.name, part): k for part, k in parts.items()}
            for each in equipment
            for quantity, parts in each.derived().items()
        }
        self.limiting = {  # for each variable that a size limits, the index of that size
            key: self.size_keys.index(_key(key[0], variable.size))
            for key, variable in self.variables.items()
            if variable.size
        }
        self.states = [key for key, variable in self.variables.items() if variable.role == STATE]
        self.curves = [(each.name, curve) for each in equipment for curve in each.curves()]
        empty = Sample(np.zeros(0), np.zeros(0), np.zeros((len(study.farms), 0)))
        self.renewables = [each for each in equipment if each.available(empty) is not None]
        self.costs = {
            key: simplest(sum(x for name, x in v.accounts.items() if name.startswith(COST)))
            for key, v in self.variables.items()
        }
        self.tie_penalties = {
            key: v.tie_penalty for key, v in self.variables.items() if v.tie_penalty
        }
        self.given = {
            key: np.broadcast_to(variable.lower, self.season.steps)
            for key, variable in self.variables.items()
            if variable.role == GIVEN
        }
        self._given_cost = float(sum(np.sum(self.costs[key] * x) for key, x in self.given.items()))

        ramps = [rule for each in equipment for rule in each.ramps()]
        self.rules = (*ramps, *study.step_constraints)
        self.named = {term.block for rule in study.step_constraints for term in rule.terms}
        self.new_blocks = {block.name for block in study.retrofits if not block.in_baseline}
        self.builds_boilers = len(self.new_blocks) < len(study.retrofits)
        self._largest_baseline = self.sizes_of({})
        self.baseline_rules = tuple(filter(self.binds_baseline, self.rules))
        self.ends = [end for each in equipment for end in each.ends()]
        soft = {each.name for each in equipment if each.ends_may_give()}
        self.soft_ends = [end for end in self.ends if next(iter(end.terms)).block in soft]

    def binds_baseline(self, rule: Constraint) -> bool:
        return self.new_blocks.isdisjoint(term.block for term in rule.terms)

    @property
    def retrofit_can_idle(self) -> bool:
        return all(each.can_idle() for each in self.equipment if each.name in self.new_blocks)

    def sizes_of(self, design: Design) -> Floats:
        """All sizes in one array. What the design leaves out is as in the largest baseline."""
        blocks = [each for each in sized(self.study.dispatched) if each.name not in self.new_blocks]
        sizes = {block.name: block.largest for block in blocks} | dict(design)
        return np.array([getattr(sizes.get(name), key, 0.0) for name, key in self.size_keys], float)

    def could_build_more(self, case: Case) -> bool:
        """Whether unmet demand may be due to a boiler that was sized too small."""
        return self.builds_boilers and bool((case.sizes < self._largest_baseline).any())

    def upper(self, key: Key, sizes: Floats) -> Series:
        """The most that a variable can be at these sizes."""
        size = sizes[self.limiting[key]] if key in self.limiting else 1
        return self.variables[key].upper * size

    def parts_of(self, term: Term) -> dict[Key, Series]:
        """The variables that a term stands for, each with its factor."""
        return self.derived.get(term[:2], {term[:2]: 1.0})

    def size_of(self, term: Term) -> int | None:
        """The index of a term among the sizes, if it is one."""
        if not term.is_size:
            return None
        return self.size_keys.index((term.block, term.key))

    @cached_property
    def balances(self) -> dict[Balance, Constraint]:
        """The grid's balance, then each network's. Their demand comes with the sample."""
        terms: dict[Balance, dict[Term, Series]] = {GRID: {}}
        terms |= {Balance("heat", network): {} for network in self.networks}
        for each in self.equipment:
            for balance, parts in each.supplies().items():
                terms[balance] |= {each.term(quantity): k for quantity, k in parts.items()}
        return {balance: equation(supplies) for balance, supplies in terms.items()}

    @cached_property
    def equations(self) -> list[Constraint]:
        return [row for equipment in self.equipment for row in equipment.equations()]

    def available(self, sample: Sample) -> dict[str, Floats]:
        """What each renewable could give."""
        return {each.name: np.asarray(each.available(sample)) for each in self.renewables}

    def limits_in(self, sample: Sample) -> dict[Key, Floats]:
        """What takes the place of some variables' `upper` in a sample, apart from renewables."""
        return {
            (each.name, quantity): limit
            for each in self.equipment
            for quantity, limit in each.limits_in(sample).items()
        }

    def wind_value(self, steering: Steering) -> float:
        """What the dispatch saves by using a MWh that would be curtailed."""
        return self.curtailment_price + steering.wind_price

    def price(self, key: Key, steering: Steering) -> Series:
        """What the dispatch pays an hour for a unit of a variable."""
        if steering.ignores_costs:
            return 0.0
        is_renewable = any(each.name == key[0] for each in self.renewables)
        avoided_curtailment = self.wind_value(steering) if is_renewable else 0.0
        return self.costs[key] - avoided_curtailment + self._tie_price(key, steering)

    def _tie_price(self, key: Key, steering: Steering) -> float:
        """The price that breaks ties. Its credit on wind would distort a price on curtailment."""
        tie_penalty = self.tie_penalties.get(key, 0.0)
        if steering.wind_price and tie_penalty < 0:
            return 0.0
        return steering.tie_price * tie_penalty

    def tie_cost(self, schedule: Schedule, steering: Steering) -> Series:
        """What breaking ties has added to the yearly cost of a schedule."""
        return self.season.yearly_weight * sum(
            self._tie_price(key, steering) * schedule[key].sum(axis=-1)
            for key in self.tie_penalties
        )

    def unavoidable_cost(self, case: Case) -> Any:
        """The objective's constant: the cost of fixed variables, and of curtailing everything."""
        available = sum(each.sum(axis=-1) for each in self.available(case.sample).values())
        return self._given_cost + self.wind_value(case.steering) * available

    def cost_of(self, schedule: Schedule, case: Case) -> Any:
        """The yearly cost of each sample of a schedule, without any quadratic terms."""
        decided = (key for key in self.variables if key in schedule and key not in self.given)
        costs = (self.price(key, case.steering) * schedule[key] for key in decided)
        hourly = sum(cost.sum(axis=-1) for cost in costs)
        return self.season.yearly_weight * (hourly + self.unavoidable_cost(case))

    def states_in(self, schedule: Schedule) -> States:
        return np.ravel([schedule[key] for key in self.states]).astype(np.int8)

    def with_added_costs(self, added: Mapping[Key, Series]) -> "System":
        """A copy in which these variables cost so much more an hour."""
        priced = copy.copy(self)
        priced.costs = self.costs | {key: simplest(self.costs[key] + added[key]) for key in added}
        vars(priced).pop("dearest_output", None)
        return priced

    @cached_property
    def largest_flow(self) -> float:
        """The MW of the largest plant or line."""
        flows = (each for each in self.variables.values() if each.role == FLOW)
        tops = [np.max(flow.upper) for flow in flows if not (flow.size or flow.is_penalty)]
        return float(max(filter(np.isfinite, tops), default=0.0)) or 1.0

    @cached_property
    def dearest_output(self) -> float:
        """The scale of the running costs: the most that one more MWh can cost."""
        most = {
            key: np.abs(cost).max()
            for key, cost in self.costs.items()
            if self.variables[key].role == FLOW and not self.variables[key].is_penalty
        }
        for name, curve in self.curves:
            keys = [(name, quantity) for quantity in curve.quantities]
            tops = [np.max(self.variables[key].upper) for key in keys]
            for key, rate in zip(keys, np.abs(curve.hessian) @ tops, strict=True):
                most[key] += rate * np.max(curve.price)
        dearest = float(max([*most.values(), self.curtailment_price]))
        return max(dearest, _LEAST_SHARE_OF_PENALTY * self.dearest_penalty) or 1.0

    @cached_property
    def dearest_penalty(self) -> float:
        """The most that a MW of lost load or of a new peak can cost, as if it lasted an hour."""
        penalties = (self.costs[key] for key, each in self.variables.items() if each.is_penalty)
        return float(sum(map(np.max, penalties)))

    def shared_out(self, decided: Schedule, sample: Sample) -> Schedule:
        """The schedule with renewables curtailed pro rata, but for those that constraints name."""
        free = {name: x for name, x in self.available(sample).items() if name not in self.named}
        used = sum((decided[name, "power"] for name in free), np.zeros(self.season.steps))
        return decided | in_equal_shares(free, used)

    def completed(self, decided: Schedule, sample: Sample) -> Schedule:
        """A solver's variables, tidied, with the fixed ones and the derived quantities added."""
        schedule = decided | self.given
        schedule |= {(name, "available"): x for name, x in self.available(sample).items()}
        for each in self.equipment:
            each.tidy(schedule)
        for key, parts in self.derived.items():
            summands = [k * schedule[part] for part, k in parts.items()]
            schedule[key] = sum(summands[1:], summands[0])
        return schedule

"""What a heat tank and a battery share. Flows are measured outside the store.

storage_flow = out - in,  throughput = out + in <= its power
0 <= level <= its energy                               at the end of the step
level = (1 - storage_loss)^step * previous level
        + step * (charge_efficiency * in - out / discharge_efficiency)
cost  = storage_cost * throughput

The level before the first step is start_level * its energy, and after the last it lies within
end_level. By default it ends as it began: other energy would be got or dumped for nothing,
`per_year` times over. A cyclic store does so at a level that the dispatch chooses.
"""

from collections.abc import Mapping
from typing import ClassVar, TypeVar

import numpy as np

from ted_dsl.dispatch.equipment.base import (
    COST,
    DUMPING,
    GIVEN,
    GRID,
    Balance,
    Equipment,
    Series,
    Sum,
    Unit,
    Variable,
    equation,
)
from ted_dsl.dispatch.schedule import Schedule
from ted_dsl.study.constraints import Constraint, Term
from ted_dsl.study.parameter import Floats, Range
from ted_dsl.study.store import Store

_WORTH_LATER = 0.9  # of the usual price, so that a store is not filled at that price for nothing
StoreBlock = TypeVar("StoreBlock", bound=Store)


class StoreEquipment(Equipment[StoreBlock]):
    """Its variables are `storage_flow` and `level`. A kind adds the balance that they are on."""

    discharge_account: ClassVar[str]
    carrier: ClassVar[str]  # "heat" or "power"

    @property
    def keep(self) -> float:
        """The share of the level that is left after a step."""
        return float((1 - self.block.storage_loss) ** self.season.step)

    @property
    def is_cyclic(self) -> bool:
        """On forecasts no one can choose that level, so the store starts and ends half full."""
        return self.block.cyclic and not self.study.operation

    @property
    def start(self) -> float:
        return 0.5 if self.block.cyclic and not self.is_cyclic else self.block.start_level

    @property
    def end(self) -> Range:
        return self.block.end_level or Range(self.start, self.start)

    @property
    def _loss_of_a_cycle(self) -> float:
        """The fall in level for each MWh that goes in and comes out."""
        return 1 / self.block.discharge_efficiency - self.block.charge_efficiency

    @property
    def _has_throughput(self) -> bool:
        return self.block.holds_anything and bool(self.block.storage_cost or self._loss_of_a_cycle)

    def variables(self) -> list[Variable]:
        store = self.block
        if not store.holds_anything:
            return [Variable(name, 0.0, 0.0, role=GIVEN) for name in ("storage_flow", "level")]
        variables = [
            Variable("storage_flow", -1.0, 1.0, size=store.flow_size),
            Variable("level", 0.0, 1.0, size=store.energy_size),
        ]
        if self._has_throughput:
            cost = {COST + "running_costs": store.storage_cost}
            waste = DUMPING * self._loss_of_a_cycle / (2 * store.charge_efficiency)
            variables.append(Variable("throughput", 0.0, 1.0, cost, store.flow_size, waste))
        if self.is_cyclic:
            variables.append(Variable("first_level", 0.0, self.only_in(0), size=store.energy_size))
        return variables

    def equations(self) -> list[Constraint]:
        store, flow, step = self.block, self.term("storage_flow"), self.season.step
        if not store.holds_anything:
            return []
        terms: dict[Term, Series] = {
            self.term("level"): 1.0,
            self.term("level", 1): -self.keep,
            flow: step * (1 / store.discharge_efficiency + store.charge_efficiency) / 2,
        }
        if self._loss_of_a_cycle:
            terms[self.term("throughput")] = step * self._loss_of_a_cycle / 2
        if self.is_cyclic:
            terms[self.term("first_level")] = -self.keep
        else:
            terms[self.size(store.energy_size)] = -self.keep * self.start * self.only_in(0)
        equations = [equation(terms)]
        if self._has_throughput:  # in and out are not negative
            for sign in (1.0, -1.0):
                equations.append(equation({self.term("throughput"): 1.0, flow: sign}, 0.0, np.inf))
        return equations

    def ends(self) -> list[Constraint]:
        if not self.block.holds_anything:
            return []
        (low, high), places = self.end, self.study.places
        key = f"{self.name}.{'cyclic' if self.block.cyclic else 'end_level'}"
        text = f"{100 * low:g} %" if low == high else f"{100 * low:g} .. {100 * high:g} %"
        energy = self.size(self.block.energy_size)
        limits: list[tuple[dict[Term, Series], float, float]]
        if self.is_cyclic:
            text, limits = "true", [({self.total("first_level"): -1.0}, 0.0, 0.0)]
        elif low == high:
            limits = [({energy: -low}, 0.0, 0.0)]
        else:
            limits = [({energy: -low}, 0.0, np.inf), ({energy: -high}, -np.inf, 0.0)]
        last = {self.total("level"): self.only_in(-1)}
        place = places.get(key, places.get(self.name))
        return [
            Constraint(key, text, {**last, **terms}, least, most, place)
            for terms, least, most in limits
        ]

    def ends_may_give(self) -> bool:
        stated = self.block.cyclic or self.block.end_level
        return not (stated or all(map(self._is_kept_when_idle, self.study.step_constraints)))

    def can_idle(self) -> bool:
        return not (self.block.start_level or self.block.end_level)

    def _is_kept_when_idle(self, rule: Constraint) -> bool:
        """Whether a constraint surely lets the block do nothing, whatever the others do."""
        own = [term for term in rule.terms if term.block == self.name and not term.is_size]
        if not own:
            return True
        if self.block.start_level:
            return False
        # Everything else that a constraint can name is zero or more.
        others = [k for term, k in rule.terms.items() if term not in own]
        for limit, sign in ((rule.upper, 1), (rule.lower, -1)):
            is_unlimited = np.all(np.isinf(limit))
            always_holds = all(np.all(sign * x <= 0) for x in (-limit, *others))
            if not (is_unlimited or always_holds):
                return False
        return True

    def tidy(self, schedule: Schedule) -> None:
        is_decided = self._loss_of_a_cycle and (self.name, "throughput") in schedule
        if self._has_throughput and not is_decided:
            schedule[self.name, "throughput"] = np.abs(schedule[self.name, "storage_flow"])

    def amounts(self, schedule: Schedule) -> dict[str, Floats]:
        flow = schedule[self.name, "storage_flow"]
        amounts = {self.discharge_account: np.maximum(flow, 0)}
        if self._loss_of_a_cycle:
            both_ways = (schedule.get((self.name, "throughput"), flow) - np.abs(flow)).clip(0) / 2
            amounts[f"{self.carrier}_dumped_mwh"] = self._loss_of_a_cycle * both_ways
        return amounts

    def prices_at_window_end(self, steps: range, prices: Mapping[Balance, float]) -> Sum:
        if not self.block.holds_anything:
            return {}
        price = prices[GRID if self.carrier == "power" else self.network]
        worth = _WORTH_LATER * self.block.discharge_efficiency * price - self.block.storage_cost
        return {"level": -max(worth, 0.0) / self.season.step}

    def columns(self) -> dict[str, str]:
        return {"storage_flow": "mw", "level": "mwh"}

    def units(self) -> list[Unit] | None:
        return None if self.block.holds_anything else []

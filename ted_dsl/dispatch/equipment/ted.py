"""An electric boiler with a heat tank.

0 <= boiler_input <= boiler_power
-storage_power <= storage_flow <= storage_power        positive out of the tank
0 <= level <= storage_energy                           at the end of the step
level = (1 - storage_loss)^step * previous level - step * storage_flow
heat  = boiler_efficiency * boiler_input + storage_flow
cost  = storage_cost * |storage_flow|

The level before the first step is start_level * storage_energy, and after the last it lies within
end_level. By default it ends as it began: other heat would be got or dumped for nothing, `per_year`
times over. A cyclic tank does so at a level that the dispatch chooses.
"""

from typing import ClassVar

import numpy as np

from ted_dsl.dispatch.equipment.base import (
    COST,
    GRID,
    Balance,
    Equipment,
    Series,
    Storage,
    Sum,
    Unit,
    Variable,
    equation,
    segment,
)
from ted_dsl.dispatch.schedule import Schedule
from ted_dsl.study.blocks.ted import Ted
from ted_dsl.study.constraints import Constraint, Term
from ted_dsl.study.labels import later
from ted_dsl.study.parameter import Floats, Range


class TedEquipment(Equipment[Ted]):
    account_labels: ClassVar[dict[str, str]] = {"heat_from_tank_mwh": later("Heat from the tank")}

    @property
    def _keep(self) -> float:
        """The share of the level that is left after a step."""
        return float((1 - self.block.storage_loss) ** self.season.step)

    @property
    def _end(self) -> Range:
        return self.block.end_level or Range(self.block.start_level, self.block.start_level)

    def variables(self) -> list[Variable]:
        ted = self.block
        boiler = {"power_taken_mwh": 1.0, "heat_mwh": ted.boiler_efficiency}
        variables = [
            Variable("boiler_input", 0.0, 1.0, boiler, size="boiler_power"),
            Variable("storage_flow", -1.0, 1.0, size="storage_power"),
            Variable("level", 0.0, 1.0, size="storage_energy"),
        ]
        if ted.storage_cost:
            cost = {COST + "running_costs": ted.storage_cost}
            variables.append(Variable("throughput", 0.0, 1.0, cost, size="storage_power"))
        if ted.cyclic:
            variables.append(Variable("first_level", 0.0, self.only_in(0), size="storage_energy"))
        return variables

    def derived(self) -> dict[str, Sum]:
        return {"heat": {"boiler_input": self.block.boiler_efficiency, "storage_flow": 1.0}}

    def supplies(self) -> dict[Balance, Sum]:
        return {GRID: {"boiler_input": -1.0}, self.network: {"heat": 1.0}}

    def equations(self) -> list[Constraint]:
        ted, flow = self.block, self.term("storage_flow")
        terms: dict[Term, Series] = {
            self.term("level"): 1.0,
            self.term("level", 1): -self._keep,
            flow: self.season.step,
        }
        if ted.cyclic:
            terms[self.term("first_level")] = -self._keep
        else:
            terms[self.size("storage_energy")] = -self._keep * ted.start_level * self.only_in(0)
        equations = [equation(terms)]
        if ted.storage_cost:  # throughput >= |storage_flow|
            for sign in (1.0, -1.0):
                equations.append(equation({self.term("throughput"): 1.0, flow: sign}, 0.0, np.inf))
        return equations

    def ends(self) -> list[Constraint]:
        (low, high), places = self._end, self.study.places
        key = f"{self.name}.{'cyclic' if self.block.cyclic else 'end_level'}"
        text = f"{100 * low:g} %" if low == high else f"{100 * low:g} .. {100 * high:g} %"
        energy = self.size("storage_energy")
        limits: list[tuple[dict[Term, Series], float, float]]
        if self.block.cyclic:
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
        """Whether a constraint surely lets the TED do nothing, whatever the other blocks do."""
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

    def ramps(self) -> list[Constraint]:
        ted = self.block
        boiler, flow, _energy = ted.largest
        return [
            *self.ramp("power_ramp", "boiler_input", boiler),
            *self.ramp("heat_ramp", "heat", ted.boiler_efficiency * boiler + 2 * flow),
        ]

    def tidy(self, schedule: Schedule) -> None:
        if self.block.storage_cost:
            schedule[self.name, "throughput"] = np.abs(schedule[self.name, "storage_flow"])

    def amounts(self, schedule: Schedule) -> dict[str, Floats]:
        return {"heat_from_tank_mwh": np.maximum(schedule[self.name, "storage_flow"], 0)}

    def columns(self) -> dict[str, str]:
        return {"boiler_input": "mw", "storage_flow": "mw", "heat": "mw", "level": "mwh"}

    def units(self) -> list[Unit]:
        boiler = segment(self.block.boiler_efficiency, -1)
        return [Unit(boiler, {"boiler_input": (0, -1)}, size="boiler_power")]

    def storage(self) -> Storage | None:
        ted = self.block
        return Storage(self._keep, ted.start_level, self._end, ted.cyclic, ted.storage_cost)

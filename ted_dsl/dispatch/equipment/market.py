"""A power market.

0 <= import <= import_limit,  0 <= export <= export_limit
cost = (price + import_fee) * import - price * export

With a peak_fee, peak >= import and peak >= the previous peak of its billing period. The fee is due
on the peak in the last step of each period.

With a `peak_regulation`, export - import also lies in exactly one of that block's bands.
"""

from collections.abc import Mapping
from functools import cached_property
from typing import ClassVar

import numpy as np

from ted_dsl.dispatch.equipment.base import (
    COST,
    GRID,
    Accounts,
    Balance,
    Choice,
    Equipment,
    Series,
    Sum,
    Unit,
    Variable,
    equation,
    segment,
)
from ted_dsl.dispatch.equipment.peak_regulation import bands_of
from ted_dsl.dispatch.schedule import Schedule
from ted_dsl.study.blocks.market import Market
from ted_dsl.study.blocks.peak_regulation import PeakRegulation
from ted_dsl.study.constraints import Constraint
from ted_dsl.study.labels import later
from ted_dsl.study.parameter import Floats
from ted_dsl.study.study import Study


class MarketEquipment(Equipment[Market]):
    account_labels: ClassVar[dict[str, str]] = {
        "import_mwh": later("Power bought"),
        "export_mwh": later("Power sold"),
        COST + "market": later("Market"),
        COST + "peak_fee": later("Fee on the peak"),
    }

    def __init__(self, block: Market, study: Study) -> None:
        super().__init__(block, study)
        self._bands = [
            band
            for tiers in study.of_kind(PeakRegulation)
            if tiers.market == self.name
            for band in bands_of(tiers, block)
        ]

    def variables(self) -> list[Variable]:
        market = self.block
        bought: Accounts = {COST + "market": market.price + market.import_fee, "import_mwh": 1.0}
        sold: Accounts = {COST + "market": -market.price, "export_mwh": 1.0}
        return [
            Variable("import", 0.0, market.import_limit, bought),
            Variable("export", 0.0, market.export_limit, sold),
            *(variable for band in self._bands for variable in band.variables()),
            *([self._peak()] if market.peak_fee else []),
        ]

    @property
    def _starts_a_period(self) -> Floats:
        if self.block.peak_period == "year":
            return self.only_in(0)
        months = self.season.local_times.astype("datetime64[M]").astype(float)
        return np.sign(np.diff(np.maximum.accumulate(months), prepend=-np.inf))

    def _peak(self) -> Variable:
        market, season = self.block, self.season
        hours_counted = season.yearly_weight if market.peak_period == "year" else season.step
        fee = market.peak_fee / hours_counted * np.roll(self._starts_a_period, -1)
        most = float(np.max(market.import_limit))
        return Variable("peak", 0.0, most, {COST + "peak_fee": fee}, is_penalty=True)

    def supplies(self) -> dict[Balance, Sum]:
        return {GRID: {"import": 1.0, "export": -1.0}}

    def equations(self) -> list[Constraint]:
        return [*self._in_one_band(), *self._under_the_peak()]

    def _under_the_peak(self) -> list[Constraint]:
        if not self.block.peak_fee:
            return []
        floors = {self.term("import"): -1.0}, {self.term("peak", 1): self._starts_a_period - 1}
        return [equation({self.term("peak"): 1.0, **floor}, 0.0, np.inf) for floor in floors]

    def _in_one_band(self) -> list[Constraint]:
        if not self._bands:
            return []
        outputs = {self.term(f"{band.name}.output"): 1.0 for band in self._bands}
        return [
            equation({self.term(f"{band.name}.on"): 1.0 for band in self._bands}, 1.0, 1.0),
            equation(outputs | {self.term("export"): -1.0, self.term("import"): 1.0}),
            *(row for band in self._bands for row in band.equations(self.name)),
        ]

    def tidy(self, schedule: Schedule) -> None:
        """Net out power bought and sold back in one step, which is free where no fee is due."""
        if not self._is_constrained:
            keys = (self.name, "import"), (self.name, "export")
            both = np.minimum(*(schedule[key] for key in keys))
            schedule |= {key: schedule[key] - both for key in keys}

    def columns(self) -> dict[str, str]:
        return {"import": "mw", "export": "mw"}

    def choice(self) -> Choice | None:
        return Choice(tuple(f"{band.name}.on" for band in self._bands)) if self._bands else None

    def units(self) -> list[Unit]:
        if self._bands:
            return [unit for band in self._bands for unit in band.units()]
        return [
            Unit(segment(0, self.block.import_limit), {"import": (0, 1)}, verb="imported"),
            Unit(segment(0, -self.block.export_limit), {"export": (0, -1)}, verb="exported"),
        ]

    def firm_imports(self) -> Series:
        return self.block.import_limit

    def prices_at_window_end(self, steps: range, prices: Mapping[Balance, float]) -> Sum:
        """A window bears its share of the fee for the rest of the billing period."""
        if not self.block.peak_fee:
            return {}
        fees = np.asarray(self._peak().accounts[COST + "peak_fee"])[steps.stop - 1 :]
        steps_later = int(np.flatnonzero(fees)[0])
        return (
            {"peak": fees[steps_later] * len(steps) / (len(steps) + steps_later)}
            if steps_later
            else {}
        )

    def obstacle(self) -> str:
        return f"market {self.name} has a fee on the peak" if self.block.peak_fee else ""

    @cached_property
    def _is_constrained(self) -> bool:
        rules = self.study.step_constraints
        return any(term.block == self.name for rule in rules for term in rule.terms)

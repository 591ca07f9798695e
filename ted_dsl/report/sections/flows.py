"""What each kind of equipment gives to a balance or takes from it, read off a schedule."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ted_dsl.dispatch.equipment.base import GRID, Balance, Series
from ted_dsl.dispatch.system import System
from ted_dsl.report.text.labels import kind_of, spelled_out
from ted_dsl.report.text.translation import _, later
from ted_dsl.results.result import Result
from ted_dsl.study.winters import fleets_of

BASELINE, RETROFITTED = "baseline", "retrofitted"
_NEGLIGIBLE_MW = 1e-4


class _Style(NamedTuple):
    colour: str
    giving: str
    taking: str = ""  # where its name then differs


# By `kind.quantity`, or by kind. Any other block is drawn under its own name.
_STYLES = {
    "chp": _Style("#8a8a8a", later("CHP plants")),
    "condensing": _Style("#bdbdbd", later("Condensing plants")),
    "heat_boiler": _Style("#8c6d31", later("Heat boilers")),
    "wind": _Style("#009e73", later("Wind used")),
    "solar": _Style("#f0e442", later("Solar power used")),
    "market": _Style("#cc79a7", later("Bought"), later("Sold")),
    "pipe": _Style("#cc79a7", later("By pipe"), later("Sent by pipe")),
    "ted.boiler_input": _Style("#e69f00", later("Electric boiler")),
    "ted.storage_flow": _Style("#0072b2", later("From tank"), later("Into tank")),
    "heat_pump": _Style("#56b4e9", later("Heat pump")),
    "cooler": _Style("#d55e00", later("Heat dumped")),
}


class Flow(NamedTuple):
    name: str
    colour: str
    values: pd.Series  # MW; what is taken is negative


class Flows:
    """The balances of the first sample."""

    def __init__(self, result: Result, schedule: pd.DataFrame) -> None:
        self.result, self.schedule, self.study = result, schedule, fleets_of(result.study)[0]
        self._system = System(self.study)
        self._kinds = {each.name: kind_of(each.block) for each in self._system.equipment}
        self.networks = [balance for balance in self._system.balances if balance != GRID]
        self.cases = {BASELINE: _("Now")}
        if result.changes_operation:
            self.cases = {BASELINE: _("Before"), RETROFITTED: _("After")}

    def total(self, columns: list[str]) -> pd.Series:
        return self.schedule[[name for name in columns if name in self.schedule]].sum(axis=1)

    def demand(self, balance: Balance) -> pd.Series:
        network = f"{balance.network}." if balance.network and len(self.networks) > 1 else ""
        return self.schedule[f"demand.{network}{balance.carrier}_mw"]

    def of_plants(self, case: str, quantity: str) -> pd.Series:
        return self.total([f"{case}.{plant.name}.{quantity}_mw" for plant in self.study.plants])

    def curtailed(self, case: str) -> pd.Series:
        names = [each.name for each in self.study.renewables]
        used = self.total([f"{case}.{name}.power_mw" for name in names])
        return (self.total([f"{name}.available_mw" for name in names]) - used).clip(lower=0)

    def _terms(self, balance: Balance) -> Iterator[tuple[str, str, Series]]:
        """A quantity that is a sum, as a TED's heat is, comes in its parts."""
        for term, factor in self._system.balances[balance].terms.items():
            parts = self._system.derived.get(term[:2], {})
            is_shown = (
                f"{RETROFITTED}.{block}.{part}_mw" in self.schedule for block, part in parts
            )
            for key, share in (parts if parts and all(is_shown) else {term[:2]: 1.0}).items():
                yield *key, factor * share

    def through(self, case: str, *balances: Balance, only_new: bool = False) -> list[Flow]:
        """They add up to the demand on these balances."""
        found: dict[tuple[str, bool], Flow] = {}
        for block, quantity, factor in (term for each in balances for term in self._terms(each)):
            if only_new and block not in self._system.new_blocks:
                continue
            kind, values = (
                self._kinds[block],
                factor * self.total([f"{case}.{block}.{quantity}_mw"]),
            )
            style = _STYLES.get(f"{kind}.{quantity}", _STYLES.get(kind))
            for gives, part in ((True, values.clip(lower=0)), (False, values.clip(upper=0))):
                name = f"{block}: {spelled_out(quantity).lower()}" + ("" if gives else " (−)")
                if style:
                    name = _(style.giving if gives else style.taking or style.giving)
                before = found[name, gives].values if (name, gives) in found else 0
                found[name, gives] = Flow(name, style.colour if style else "#555", before + part)
        return [flow for flow in found.values() if np.abs(flow.values).max() > _NEGLIGIBLE_MW]

    def prices(self) -> pd.DataFrame:
        prices = {market.name: market.price for market in self.study.markets}
        return pd.DataFrame(prices, index=self.schedule.index)

    def by_month(self, power: pd.Series) -> pd.Series:
        """MWh."""
        months = pd.DatetimeIndex(self.schedule.index).strftime("%Y-%m")
        return power.groupby(months).sum() * self.study.season.step

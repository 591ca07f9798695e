"""What each kind of equipment gives to a balance or takes from it, read off a schedule."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ted_dsl.dispatch.equipment.base import GRID, Balance, Series
from ted_dsl.dispatch.system import System
from ted_dsl.report.text.labels import spelled_out
from ted_dsl.report.text.translation import _
from ted_dsl.results.result import Result
from ted_dsl.study.labels import Legend, LevelChart
from ted_dsl.study.winters import fleets_of

BASELINE, RETROFITTED = "baseline", "retrofitted"
_NEGLIGIBLE_MW = 1e-4
_GREY = "#555"


class Flow(NamedTuple):
    name: str
    colour: str
    values: pd.Series  # MW; what is taken is negative


class Flows:
    """The balances of the first sample."""

    def __init__(self, result: Result, schedule: pd.DataFrame) -> None:
        self.result, self.schedule, self.study = result, schedule, fleets_of(result.study)[0]
        self._system = System(self.study)
        self._blocks = {block.name: block for block in self.study.dispatched}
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

    def _legend(self, block: str, quantity: str) -> Legend:
        """In the report's language. A flow that declares none is drawn under its own name."""
        owners = (each.block for each in self._system.equipment if each.name == block)
        legends = {key: x for owner in owners for key, x in getattr(owner, "legends", {}).items()}
        if declared := legends.get(quantity):
            taking = declared.taking or declared.giving
            return Legend(declared.colour, _(declared.giving), _(taking))
        name = f"{block}: {spelled_out(quantity).lower()}"
        return Legend(_GREY, name, f"{name} (−)")

    def through(self, case: str, *balances: Balance, only_new: bool = False) -> list[Flow]:
        """They add up to the demand on these balances."""
        flows: dict[tuple[str, str], Flow] = {}
        for block, quantity, factor in (term for each in balances for term in self._terms(each)):
            if only_new and block not in self._system.new_blocks:
                continue
            values = factor * self.total([f"{case}.{block}.{quantity}_mw"])
            legend = self._legend(block, quantity)
            parts = {
                (legend.giving, "given"): values.clip(lower=0),
                (legend.taking, "taken"): values.clip(upper=0),
            }
            for key, part in parts.items():
                earlier = flows[key].values if key in flows else 0
                flows[key] = Flow(key[0], legend.colour, earlier + part)
        return [flow for flow in flows.values() if np.abs(flow.values).max() > _NEGLIGIBLE_MW]

    def levels(self) -> dict[LevelChart, dict[str, pd.Series]]:
        """What each store that is used holds in each case, by the chart that it declares."""
        charts: dict[LevelChart, dict[str, pd.Series]] = {}
        for case, case_name in self.cases.items():
            for name, block in self._blocks.items():
                for quantity, chart in getattr(block, "level_charts", {}).items():
                    values = self.total([f"{case}.{name}.{quantity}_mwh"])
                    if values.any():
                        line = _("{name}: {case}", name=name, case=case_name.lower())
                        charts.setdefault(chart, {})[line] = values
        return charts

    def prices(self) -> pd.DataFrame:
        prices = {market.name: market.price for market in self.study.markets}
        return pd.DataFrame(prices, index=self.schedule.index)

    def by_month(self, power: pd.Series) -> pd.Series:
        """MWh."""
        months = pd.DatetimeIndex(self.schedule.index).strftime("%Y-%m")
        return power.groupby(months).sum() * self.study.season.step

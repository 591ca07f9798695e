"""Yearly totals of a schedule, in the accounts that its equipment keeps."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any, TypeAlias

import attrs
import numpy as np

from ted_dsl.dispatch.equipment.base import COST, FUEL
from ted_dsl.dispatch.schedule import Key, Schedule
from ted_dsl.dispatch.system import System, simplest
from ted_dsl.study.parameter import Floats

Totals: TypeAlias = dict[Key, float]  # by block and account

MISSED = ""  # stands for the block in the totals of how far each rule was missed
_CURTAILMENT_COST = (" ", "curtailment")  # it belongs to no block
# The JSON has these in every result. Any other cost follows them where a study's equipment has it.
_STANDING_COST_ITEMS = (
    "fuel_on_power",
    "fuel_on_heat",
    "carbon",
    "curtailment",
    "market",
    "running_costs",
    "fuel_no_load",
    "starts",
    "peak_regulation",
)
_PLANT_ACCOUNTS = ("power_mwh", "heat_mwh", "starts", "hours_on")
_CURTAILED = {"wind_available_mwh": 1, "wind_used_mwh": -1}
_CURTAILED |= {"solar_available_mwh": 1, "solar_used_mwh": -1}


@attrs.frozen
class Operation:
    """A year of running the region, as a mean over the samples."""

    operating_cost: float
    cost_items: Mapping[str, float]
    wind_available_mwh: float
    wind_used_mwh: float
    solar_available_mwh: float
    solar_used_mwh: float
    surplus_mwh: float  # that could not be shed, on forecasts
    import_mwh: float
    export_mwh: float
    heat_dumped_mwh: (
        float  # by coolers, by pipes in a ring, and by tanks that run both ways at once
    )
    unserved_heat_mwh: float
    unserved_power_mwh: float
    co2_t: float  # of the region's own plants
    fuel: Mapping[str, float]  # by name, in `fuel_units`
    fuel_units: Mapping[str, str]
    blocks: Mapping[str, Mapping[str, float]]  # each block's own accounts
    missed: Mapping[str, float]  # on forecasts, by rule: as `horizon.shares_missed` gives it

    @property
    def available_mwh(self) -> float:
        """Of wind and solar power together."""
        return self.wind_available_mwh + self.solar_available_mwh

    @property
    def curtailed_mwh(self) -> float:
        return self.available_mwh - self.wind_used_mwh - self.solar_used_mwh

    @property
    def curtailment_rate(self) -> float:
        return max(self.curtailed_mwh / self.available_mwh, 0.0) if self.available_mwh else 0.0

    def to_dict(self) -> dict[str, Any]:
        return {
            "operating_cost": self.operating_cost,
            "curtailment_rate": self.curtailment_rate,
            "wind_available_mwh": self.wind_available_mwh,
            "wind_used_mwh": self.wind_used_mwh,
            "solar_available_mwh": self.solar_available_mwh,
            "solar_used_mwh": self.solar_used_mwh,
            "heat_dumped_mwh": self.heat_dumped_mwh,
            "unserved_heat_mwh": self.unserved_heat_mwh,
            "unserved_power_mwh": self.unserved_power_mwh,
            "import_mwh": self.import_mwh,
            "export_mwh": self.export_mwh,
            "co2_t": self.co2_t,
            "plants": {
                name: {key: accounts.get(key, 0.0) for key in _PLANT_ACCOUNTS}
                for name, accounts in self.blocks.items()
                if accounts.keys() >= {"hours_on", "co2_t"}
            },
            "modes": {
                name: dict(accounts)
                for name, accounts in self.blocks.items()
                if accounts.keys() == {"hours_on"}
            },
            "equipment": {
                name: {key: amount for key, amount in accounts.items() if key.endswith("_mwh")}
                for name, accounts in self.blocks.items()
                if "hours_on" not in accounts and name != "economics"
            },
            "fuel": {
                name: {"amount": amount, "unit": self.fuel_units[name]}
                for name, amount in self.fuel.items()
            },
        }


class Ledger:
    """Adds up the schedules of one system."""

    def __init__(self, system: System) -> None:
        self._system = system
        rates = {
            (key, account): simplest(rate)
            for key, variable in system.variables.items()
            for account, rate in variable.accounts.items()
        }
        self._keys = list(dict.fromkeys(key for key, _ in rates))
        self._accounts = list(dict.fromkeys((key[0], account) for key, account in rates))
        # Most rates are constant, and one sum of each variable serves them all.
        self._constant = np.zeros((len(self._accounts), len(self._keys)))
        self._varying = []
        for (key, account), rate in rates.items():
            row = self._accounts.index((key[0], account))
            if np.ndim(rate):
                self._varying.append((row, key, rate))
            else:
                self._constant[row, self._keys.index(key)] = rate

    def totals(self, schedule: Schedule, samples: int) -> dict[Key, Floats]:
        """Each account's total in each sample of a schedule."""
        by_key = np.empty((len(self._keys), samples))
        for row, key in enumerate(self._keys):
            by_key[row] = schedule[key].sum(axis=-1)
        sums = self._constant @ by_key
        for row, key, rate in self._varying:
            sums[row] += (schedule[key] * rate).sum(axis=-1)
        totals = dict(zip(self._accounts, sums, strict=True))
        for equipment in self._system.equipment:
            for account, amounts in equipment.amounts(schedule).items():
                key = equipment.name, account
                totals[key] = totals.get(key, np.zeros(samples)) + amounts.sum(axis=-1)
        price = self._system.curtailment_price
        totals[_CURTAILMENT_COST] = price * curtailed(totals) + np.zeros(samples)
        return {key: self._system.season.yearly_weight * total for key, total in totals.items()}


def curtailed(totals: Mapping[Key, Any]) -> Any:
    """MWh a year: one number, or one for each sample, as the totals are."""
    return sum(
        _CURTAILED[account] * amount
        for (_block, account), amount in totals.items()
        if account in _CURTAILED
    )


def operation_of(system: System, operating_cost: float, totals: Totals) -> Operation:
    """The region's figures, from those of its blocks."""
    blocks: dict[str, dict[str, float]] = {}
    region: defaultdict[str, float] = defaultdict(float)
    missed = {rule: share for (block, rule), share in totals.items() if block == MISSED}
    for (block, account), amount in totals.items():
        if block not in (MISSED, _CURTAILMENT_COST[0]):
            blocks.setdefault(block, {})[account] = amount
            region[account] += amount
    items = dict.fromkeys(_STANDING_COST_ITEMS, 0.0)
    for account, amount in region.items():
        if account.startswith(COST):
            items[account.removeprefix(COST)] = float(amount)
    items["curtailment"] = totals[_CURTAILMENT_COST]
    fields = attrs.fields_dict(Operation)
    return Operation(
        operating_cost=operating_cost,
        cost_items=items,
        fuel={fuel.name: float(region[FUEL + fuel.name]) for fuel in system.study.fuels},
        fuel_units={fuel.name: fuel.counted_in for fuel in system.study.fuels},
        blocks=blocks,
        missed=missed,
        **{name: float(region[name]) for name in fields if name.endswith(("_mwh", "_t"))},
    )

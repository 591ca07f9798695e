"""Words for the keys of sizes, accounts and items. A key that has none here is spelled out."""

import re
from typing import Any, NamedTuple

from ted_dsl.dispatch.equipment import KINDS
from ted_dsl.dispatch.equipment.base import FUEL
from ted_dsl.report.text.numbers import headed, per_year
from ted_dsl.report.text.translation import _, later
from ted_dsl.study.sizes import SIZE_UNITS
from ted_dsl.study.study import Study

_SIZES = {
    "boiler_power": later("boiler, electric input"),
    "storage_power": later("tank, heat in or out"),
    "storage_energy": later("tank, heat held"),
    "power": later("heat pump, electric input"),
    "heat": later("heat boiler, heat output"),
    "built": later("bought"),
}
_ACCOUNTS = {
    "power_mwh": later("Power made"),
    "heat_mwh": later("Heat made"),
    "power_taken_mwh": later("Power taken"),
    "heat_from_tank_mwh": later("Heat from the tank"),
    "heat_dumped_mwh": later("Heat dumped"),
    "heat_sent_mwh": later("Heat sent"),
    "import_mwh": later("Power bought"),
    "export_mwh": later("Power sold"),
    "wind_used_mwh": later("Wind used"),
    "solar_used_mwh": later("Solar power used"),
    "starts": later("Starts"),
    "hours_on": later("Hours on"),
}
_ITEMS = {
    # Of the income.
    "fuel_on_power": later("Fuel on power"),
    "fuel_on_heat": later("Fuel on heat"),
    "fuel_no_load": later("Fuel at no load"),
    "carbon": later("Carbon"),
    "curtailment": later("Curtailment"),
    "market": later("Market"),
    "running_costs": later("Running costs"),
    "starts": later("Starts"),
    "peak_regulation": later("Peak regulation"),
    # Of the investment and the annual cost.
    "capital": later("Capital"),
    "boiler": later("Boiler"),
    "boiler_power": later("Boiler power"),
    "tank": later("Tank"),
    "storage_power": later("Storage power"),
    "storage_energy": later("Storage energy"),
    "accessories": later("Accessories"),
    "installation": later("Installation"),
    "pumps": later("Pumps"),
    "heat_exchanger": later("Heat exchanger"),
    "transformer": later("Transformer"),
    "building": later("Building"),
    "heat_pump": later("Heat pump"),
    "heat_boiler": later("Heat boiler"),
    "mode": later("Plant option"),
    "labour": later("Labour"),
    "maintenance": later("Maintenance"),
    "capacity_tariff": later("Capacity tariff"),
    "fixed_om": later("Fixed O&M"),
}
_ALTERNATIVES = {
    "boiler_only": later("Boiler only"),
    "tank_only": later("Tank only"),
    "heat_pump_only": later("Heat pump only"),
    "options_only": later("Plant options only"),
    "best_npv": later("Best NPV"),
}


class Measure(NamedTuple):
    name: str
    unit: str


def spelled_out(key: str) -> str:
    return key.replace("_", " ").capitalize()


def kind_of(block: Any) -> str:
    """The word that starts its block in a spec."""
    return next((kind for kind, (each, _) in KINDS.items() if type(block) is each), "wind")


def of_block(block: str, words: str) -> str:
    return _("{block}: {words}", block=block, words=words)


def size_label(block: str, key: str) -> Measure:
    return Measure(of_block(block, _(_SIZES.get(key, key))), SIZE_UNITS[key])


def size_axis(name: str) -> str:
    """For a size that is named as `block.key`."""
    return headed(*size_label(*name.split(".")))


def item_label(item: str) -> str:
    if item in _ITEMS:
        return _(_ITEMS[item])
    if item.endswith("_avoided"):
        return _("{item}, avoided", item=item_label(item.removesuffix("_avoided")))
    if item.endswith("_om"):
        return _("{item} O&M", item=item_label(item.removesuffix("_om")))
    return spelled_out(item)


def account_label(study: Study, account: str) -> Measure:
    """For a yearly total of `Operation.blocks`. Its key ends in its unit."""
    if account.startswith(FUEL):
        fuel = next(each for each in study.fuels if FUEL + each.name == account)
        return Measure(_("Fuel: {name}", name=fuel.name), per_year(fuel.counted_in))
    stem = re.sub(r"_(mwh|t)$", "", account)
    unit = {"_mwh": "MWh", "_t": "t"}.get(account.removeprefix(stem), "1")
    name = _(_ACCOUNTS[account]) if account in _ACCOUNTS else spelled_out(stem)
    return Measure(name, per_year("h" if account.startswith("hours") else unit))


def alternative_label(name: str) -> str:
    return _(_ALTERNATIVES[name])


def curtailed_label(study: Study) -> str:
    if len(study.renewables) == len(study.farms):
        return _("Wind curtailed")
    return _("Wind and solar curtailed") if study.farms else _("Solar curtailed")

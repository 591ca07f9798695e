"""Words for sizes, accounts and items, as blocks declare them. Any other key is spelled out."""

import re
from typing import Any, NamedTuple

from ted_dsl.analysis.alternatives import BEST_NPV, FIRST_YEAR_ONLY
from ted_dsl.analysis.restrictions import restrictions
from ted_dsl.dispatch.equipment import KINDS, equipment_classes
from ted_dsl.dispatch.equipment.base import COMMON_ACCOUNT_LABELS, COST, FUEL
from ted_dsl.report.text.numbers import headed, per_year
from ted_dsl.report.text.translation import _
from ted_dsl.study.labels import later
from ted_dsl.study.retrofit import all_sizes, sizes_of_kind
from ted_dsl.study.sizes import Size
from ted_dsl.study.study import Study

# The parts of the investment and the annual cost that no block declares, such as a cost model's.
_ITEMS = {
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
    "labour": later("Labour"),
    "maintenance": later("Maintenance"),
    "capacity_tariff": later("Capacity tariff"),
    "fixed_om": later("Fixed O&M"),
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


def size_label(block: str, size: Size) -> Measure:
    return Measure(of_block(block, _(size.label)), size.unit)


def size_named(study: Study, name: str) -> Size:
    """The declaration of a size that is named as `block.key`."""
    block, key = name.split(".")
    return all_sizes(study.dispatched)[block, key]


def size_axis(study: Study, name: str) -> str:
    """For a size that is named as `block.key`."""
    return headed(*size_label(name.partition(".")[0], size_named(study, name)))


def _account_labels() -> dict[str, str]:
    labels = dict(COMMON_ACCOUNT_LABELS)
    for equipment_class in equipment_classes().values():
        labels |= equipment_class.account_labels
    return labels


def _item_labels() -> dict[str, str]:
    accounts = _account_labels().items()
    income = {key.removeprefix(COST): text for key, text in accounts if key.startswith(COST)}
    sizes = (size for kind in equipment_classes() for _key, size in sizes_of_kind(kind))
    return _ITEMS | income | dict(size.price.item for size in sizes if size.price)


def item_label(item: str) -> str:
    """For a part of the investment, the annual cost or the income."""
    if label := _item_labels().get(item):
        return _(label)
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
    label = _account_labels().get(account)
    name = _(label) if label else spelled_out(stem)
    return Measure(name, per_year("h" if account.startswith("hours") else unit))


def alternative_label(name: str) -> str:
    others = {BEST_NPV: later("Best NPV"), FIRST_YEAR_ONLY: later("First year only")}
    return _((others | restrictions())[name])


def curtailed_label(study: Study) -> str:
    is_wind = [block in study.farms for block in study.renewables]
    if all(is_wind):
        return _("Wind curtailed")
    return _("Wind and solar curtailed") if any(is_wind) else _("Solar curtailed")

"""A battery, which follows the equations of any store on the power grid."""

from typing import ClassVar

from ted_dsl.dispatch.equipment.base import GRID, Balance, Sum
from ted_dsl.dispatch.equipment.store import StoreEquipment
from ted_dsl.study.blocks.battery import Battery
from ted_dsl.study.labels import later


class BatteryEquipment(StoreEquipment[Battery]):
    account_labels: ClassVar[dict[str, str]] = {"discharged_mwh": later("Power from the battery")}
    discharge_account = "discharged_mwh"
    carrier = "power"

    def supplies(self) -> dict[Balance, Sum]:
        return {GRID: {"storage_flow": 1.0}}

"""One file for each kind of equipment: its variables, equations, costs and totals."""

from typing import Any

from ted_dsl.dispatch.equipment import (
    battery,
    cooler,
    heat_pump,
    heat_source,
    market,
    peak_regulation,
    pipe,
    plant,
    renewable,
    reserve,
    ted,
    unserved,
)
from ted_dsl.dispatch.equipment.base import Equipment
from ted_dsl.study.blocks.plants import Chp, Condensing, HeatBoiler
from ted_dsl.study.blocks.wind import Farm
from ted_dsl.study.study import Study, kind_order

# Each kind of block that is dispatched, by its word in a spec.
KINDS: dict[str, tuple[type, type[Equipment[Any]]]] = {
    "chp": (Chp, plant.PlantEquipment),
    "condensing": (Condensing, plant.PlantEquipment),
    "heat_boiler": (HeatBoiler, plant.PlantEquipment),
    "mode": (plant.Mode, plant.ModeEquipment),
    "solar": (renewable.Solar, renewable.SolarEquipment),
    "ted": (ted.Ted, ted.TedEquipment),
    "heat_pump": (heat_pump.HeatPump, heat_pump.HeatPumpEquipment),
    "pipe": (pipe.Pipe, pipe.PipeEquipment),
    "market": (market.Market, market.MarketEquipment),
    "peak_regulation": (peak_regulation.PeakRegulation, peak_regulation.PeakRegulationEquipment),
    "cooler": (cooler.Cooler, cooler.CoolerEquipment),
    "reserve": (reserve.Reserve, reserve.ReserveEquipment),
    "battery": (battery.Battery, battery.BatteryEquipment),
    "heat_source": (heat_source.HeatSource, heat_source.HeatSourceEquipment),
}


def equipment_classes() -> dict[type, type[Equipment[Any]]]:
    """By the class of their block, in the order that a study's blocks are dispatched."""
    classes = dict(KINDS.values()) | {Farm: renewable.WindEquipment}
    classes[unserved.Unserved] = unserved.UnservedEquipment
    return {kind: classes[kind] for kind in sorted(classes, key=kind_order)}


def equipment_of(study: Study) -> list[Equipment[Any]]:
    """All that the study dispatches."""
    classes = equipment_classes()
    blocks = *study.dispatched, *unserved.unserved_in(study)
    return [classes[type(block)](block, study) for block in blocks]

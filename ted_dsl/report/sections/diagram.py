"""The layout of a region's diagram: the grid on the left, the heat networks on the right."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ted_dsl.dispatch.equipment.base import GRID, Balance
from ted_dsl.dispatch.system import System
from ted_dsl.report.text.numbers import number
from ted_dsl.report.text.translation import _, language
from ted_dsl.study.blocks.plants import Plant
from ted_dsl.study.labels import later
from ted_dsl.study.region import HEAT, POWER
from ted_dsl.study.study import Study
from ted_dsl.study.winters import fleets_of

# A kind that is not named here is shown as a spec writes it.
_KINDS = {
    "chp": later("CHP plant"),
    "condensing": later("Condensing plant"),
    "heat_boiler": later("Heat boiler"),
    "wind": later("Wind farm"),
    "solar": later("Solar plant"),
    "ted": later("Electric boiler and heat tank"),
    "heat_pump": later("Heat pump"),
    "battery": later("Battery"),
    "market": later("Market"),
    "pipe": later("Pipe"),
    "cooler": later("Cooler"),
    "heat_source": later("Heat source"),
    "demand": later("Demand"),
}


class Link(NamedTuple):
    bus: int  # 0 is the grid
    gives: bool
    takes: bool


class Box(NamedTuple):
    name: str
    detail: str
    links: list[Link]
    is_new: bool = False
    stores: bool = False


class Diagram(NamedTuple):
    buses: list[str]  # the grid, and then each heat network
    boxes: list[Box]


def _detail(kind: str, power: float = 0.0, heat: float = 0.0) -> str:
    amounts = [f"{number(mw)} {unit}" for mw, unit in ((power, "MWe"), (heat, "MWth")) if mw]
    return language().comma.join([_(_KINDS.get(kind, kind)), *amounts])


def _links(system: System, name: str) -> Iterator[Link]:
    for bus, equation in enumerate(system.balances.values()):
        signs = set()
        for term, factor in equation.terms.items():
            for key, share in system.parts_of(term).items() if term.block == name else ():
                variable = system.variables[key]
                for bound in (variable.lower, variable.upper):
                    signs |= set(np.ravel(np.sign(factor * share) * np.sign(bound)))
        if signs - {0}:
            yield Link(bus, 1 in signs, -1 in signs)


def _box(system: System, block: Any, kind: str) -> Box:
    detail = _detail(kind)
    if isinstance(block, Plant):
        greatest = block.corners.reshape(-1, 2).max(axis=0)
        detail = _detail(kind, greatest[POWER], greatest[HEAT])
    is_new, stores = block in system.study.retrofits, hasattr(block, "level_charts")
    return Box(block.name, detail, list(_links(system, block.name)), is_new, stores)


def _demands(system: System) -> Iterator[Box]:
    buses = list(system.balances)
    for demand in system.study.demands:
        power, heat = (0.0 if x is None else float(x.max()) for x in (demand.power, demand.heat))
        used = [GRID] if power else []
        used += [Balance("heat", demand.network or "")] if heat else []
        links = [Link(buses.index(balance), gives=False, takes=True) for balance in used]
        yield Box(demand.name, _detail("demand", power, heat), links)


def diagram(study: Study) -> Diagram:
    system = System(fleets_of(study)[0])
    titles = (each.block.split() for each in study.assumptions)
    kinds = {words[1]: words[0] for words in titles if len(words) > 1}
    boxes = [_box(system, block, kinds.get(block.name, "")) for block in system.study.dispatched]
    absent = {
        b.name for b in system.study.dispatched if getattr(b, "existing", 0) and not any(b.largest)
    }
    shown = [box for box in boxes if box.links and box.name not in absent]
    networks = [
        _("Heat in {network}", network=name) if name else _("Heat") for name in system.networks
    ]
    shown.sort(key=lambda box: (box.is_new, [link.bus for link in reversed(box.links)]))
    return Diagram([_("Power"), *networks], [*shown, *_demands(system)])

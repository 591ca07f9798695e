"""Warnings for values that are legal but absurd. The bounds are wide, and assumed."""

from collections.abc import Iterator

import numpy as np

from ted_dsl.errors import Diagnostic, warning
from ted_dsl.study.blocks.reserve import Reserve
from ted_dsl.study.parameter import Floats
from ted_dsl.study.study import Study

# Roughly how many make a euro; only the order of magnitude matters.
_PER_EURO = {"EUR": 1, "USD": 1, "GBP": 1, "CHF": 1, "CAD": 1.5, "CNY": 8, "RMB": 8, "DKK": 7.5}
_PER_EURO |= {"SEK": 11, "NOK": 11, "PLN": 4, "CZK": 25, "RUB": 100, "JPY": 160, "KRW": 1500}
COMMON_CURRENCIES = tuple(_PER_EURO)
_SHORTEST_YEAR = 30 * 24  # hours
_FUEL_EUROS = {"t": (1, 5000), "MWh": (0.5, 1000), "m^3": (0.01, 3000)}
_FUEL_FOR_A_MWH = {"t": (0.02, 5), "MWh": (0.5, 20), "m^3": (0.05, 3000)}
_POWER_EUROS, _PUMP_EUROS = (0.1, 2000), (3e4, 3e7)
_CO2_AT_MOST = {"t": 4, "MWh": 1, "m^3": 4}
_EQUIPMENT_EUROS = {
    "boiler": (3e3, 3e6),
    "boiler_power": (3e3, 3e6),
    "storage_energy": (100, 3e5),
    "tank": (5, 2e4),
    "transformer": (500, 1e6),
}


def absurdities(study: Study) -> Iterator[Diagnostic]:
    rate = _PER_EURO.get(study.currency)

    def outside(
        key: str, given: float | Floats, unit: str, low: float, high: float
    ) -> Iterator[Diagnostic]:
        """A series is judged by its mean size, and a list by that of each winter."""
        means = np.abs(np.atleast_2d(given)).mean(axis=1)
        if value := next((mean for mean in means if mean and not low <= mean <= high), None):
            hint = f"expect {low:,.10g} to {high:,.10g} {unit}; check the unit"
            yield warning(f"{key} comes to {value:,.10g} {unit}", study.places.get(key), hint)

    def in_currency(euros: tuple[float, float]) -> Iterator[float]:
        return ((rate or 1) * limit for limit in euros)

    counted_in = {fuel.name: fuel.counted_in for fuel in study.fuels}
    for fuel in study.fuels:
        amount = fuel.counted_in
        if rate:
            limits = in_currency(_FUEL_EUROS[amount])
            unit = f"{study.currency}/{amount}"
            yield from outside(f"{fuel.name}.price", fuel.price, unit, *limits)
        yield from outside(
            f"{fuel.name}.emissions", fuel.emissions, f"t/{amount}", 0, _CO2_AT_MOST[amount]
        )
    if rate and study.economics:
        price, unit = study.economics.carbon_price, f"{study.currency}/t"
        yield from outside("economics.carbon_price", price, unit, 0, 2000 * rate)
    for market in study.markets if rate else ():
        for key in ("price", "import_fee"):
            price, unit = getattr(market, key), f"{study.currency}/MWh"
            yield from outside(f"{market.name}.{key}", price, unit, *in_currency(_POWER_EUROS))
    for reserve in study.of_kind(Reserve) if rate else ():
        most = 2000 * (rate or 1)
        yield from outside(
            f"{reserve.name}.price", reserve.price, f"{study.currency}/MW/h", 0, most
        )
    for pump in study.heat_pumps:
        yield from outside(f"{pump.name}.cop", pump.cop, "MW/MW", 1, 10)
        if rate and pump.price:
            unit = f"{study.currency}/MW"
            yield from outside(f"{pump.name}.price", pump.price, unit, *in_currency(_PUMP_EUROS))
    for plant in study.plants:
        key = "fuel_per_power" if hasattr(plant, "power") else "fuel_per_heat"
        amount = counted_in[plant.fuel]
        yield from outside(
            f"{plant.name}.{key}", getattr(plant, key), f"{amount}/MWh", *_FUEL_FOR_A_MWH[amount]
        )
    for each in study.assumptions:
        kind, _, rest = each.block.partition(" ")
        priced = kind == "prices" and each.key in _EQUIPMENT_EUROS
        if (
            rate
            and priced
            and isinstance(each.value, float)
            and each.unit.endswith(("/MW", "/MVA", "/MWh", "/m^3"))
        ):
            limits = in_currency(_EQUIPMENT_EUROS[each.key])
            yield from outside(f"{rest.split()[0]}.{each.key}", each.value, each.unit, *limits)
    heated = {demand.network for demand in study.demands if demand.heat is not None}
    heated |= {end for pipe in study.pipes for end in (pipe.source, pipe.target)}
    for network in study.networks:
        if network.name not in heated:
            message = f"network {network.name} has no heat demand and no pipe"
            yield warning(message, study.places.get(network.name), "is a network key missing?")
    if study.curtailment_target and not study.renewables:
        message = "curtailment_rate is always 0, since the spec has no wind or solar power"
        yield warning(message, study.curtailment_target.place)
    yield from _odd_year(study)
    yield from _idle_parts(study)


def _idle_parts(study: Study) -> Iterator[Diagnostic]:
    """Equipment that can do nothing, since a size was left out."""
    places = study.places
    for ted in study.teds:
        flow_key = "storage_power" if ted.storage_to_boiler is None else "storage_to_boiler"
        for key, other in ((flow_key, "storage_energy"), ("storage_energy", "storage_power")):
            if f"{ted.name}.{key}" not in places and getattr(ted.largest, other):
                message = f"the tank of {ted.name} can do nothing, since its {key} is left at 0"
                yield warning(message, places.get(ted.name), f"give {key} too")
    without_boiler = {ted.name for ted in study.teds if not ted.largest.boiler_power}
    for reserve in study.of_kind(Reserve):
        if without_boiler.issuperset(reserve.providers):
            message = f"no provider of reserve {reserve.name} has a boiler"
            hint = "a tank takes no power, so name a ted with a boiler_power, or a heat_pump"
            yield warning(message, places.get(f"{reserve.name}.providers"), hint)


def _odd_year(study: Study) -> Iterator[Diagnostic]:
    season = study.season
    place = study.places.get("season.per_year") or study.places.get("season.length")
    hours = season.length * season.per_year
    year = f"length times per_year makes a year of {hours:,.0f} h"
    if hours > 8784 * 1.01:
        hint = "set per_year so that they make at most one year"
        yield warning(f"{year}, so yearly figures are too high", place, hint)
    # Before solving, since so short a year usually gives the false answer to build nothing.
    elif hours < _SHORTEST_YEAR and study.retrofits:
        example = f"per_year = {150 * 24 / season.length:.4g}"
        hint = f"say how many such spans make a year's operation: {example} for 150 days"
        yield warning(f"{year}, whose income must bear a whole year's cost", place, hint)

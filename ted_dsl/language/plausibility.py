"""Warnings for values that are legal but absurd. The bounds are wide, and assumed."""

from collections.abc import Iterator

from ted_dsl.errors import Diagnostic, warning
from ted_dsl.study.study import Study

# Roughly how many make a euro; only the order of magnitude matters.
_PER_EURO = {"EUR": 1, "USD": 1, "GBP": 1, "CHF": 1, "CAD": 1.5, "CNY": 8, "RMB": 8, "DKK": 7.5}
_PER_EURO |= {"SEK": 11, "NOK": 11, "PLN": 4, "CZK": 25, "RUB": 100, "JPY": 160, "KRW": 1500}
_FUEL_EUROS = {"t": (1, 5000), "MWh": (0.5, 1000), "m^3": (0.01, 3000)}
_FUEL_FOR_A_MWH = {"t": (0.02, 5), "MWh": (0.5, 20), "m^3": (0.05, 3000)}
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

    def outside(key: str, value: float, unit: str, low: float, high: float) -> Iterator[Diagnostic]:
        if value and not low <= value <= high:
            hint = f"expect {low:,.10g} to {high:,.10g} {unit}; check the unit"
            yield warning(f"{key} comes to {value:,.10g} {unit}", study.places.get(key), hint)

    counted_in = {fuel.name: fuel.counted_in for fuel in study.fuels}
    for fuel in study.fuels:
        amount = fuel.counted_in
        if rate:
            limits = (rate * limit for limit in _FUEL_EUROS[amount])
            price, unit = float(fuel.price.mean()), f"{study.currency}/{amount}"
            yield from outside(f"{fuel.name}.price", price, unit, *limits)
        yield from outside(
            f"{fuel.name}.emissions", fuel.emissions, f"t/{amount}", 0, _CO2_AT_MOST[amount]
        )
    if rate and study.economics:
        price, unit = study.economics.carbon_price, f"{study.currency}/t"
        yield from outside("economics.carbon_price", price, unit, 0, 2000 * rate)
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
            limits = (rate * limit for limit in _EQUIPMENT_EUROS[each.key])
            yield from outside(f"{rest.split()[0]}.{each.key}", each.value, each.unit, *limits)
    if (hours := study.season.length * study.season.per_year) > 8784 * 1.01:
        place = study.places.get("season.per_year") or study.places.get("season.length")
        message = (
            f"length times per_year makes a year of {hours:,.0f} h, so yearly figures are too high"
        )
        yield warning(message, place, "set per_year so that they make at most one year")
